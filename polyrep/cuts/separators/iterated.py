"""{0, 1/2}-cuts of higher Chvátal rank: `zero-half`, with the LP's cuts as rows beside the windows.

Those cuts are valid and have integer entries, so any rounding of them is valid (proofs/cuts.md).
"""

from collections.abc import Iterator
from dataclasses import replace

from polyrep.cuts.separator import Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.geometry.inequality import Inequality
from polyrep.lp.rows import SparseRow


def iterated_cuts(point: Point) -> Iterator[SparseRow]:
    # It loads numba, which an easy instance that `counts` and `run` settle need not wait for.
    from polyrep.cuts.separators.zero_half import eliminated_cuts

    return eliminated_cuts(WindowTable(point, _small_cuts(point)))


def _iterated_model_cuts(point: Point) -> Iterator[Inequality]:
    from polyrep.cuts.separators.model_halves import model_half_cuts

    return model_half_cuts(point, _small_cuts(point))


def _small_cuts(point: Point) -> list[SparseRow]:
    limit = point.settings.max_iterated_coefficient
    return [cut for cut in point.lp_cuts if abs(cut.values).max(initial=0) <= limit]


SEPARATOR = replace(on_each_level(iterated_cuts), on_models=_iterated_model_cuts)
