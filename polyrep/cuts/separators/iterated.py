"""{0, 1/2}-cuts of higher rank: the cuts that are tight in the LP count as rows too."""

from collections.abc import Iterator

from polyrep.cuts.separator import Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.cuts.separators.zero_half import eliminated_cuts
from polyrep.lp.rows import SparseRow

_LARGEST_COEFFICIENT = 16  # rows with larger ones round to dense, shallow cuts


def iterated_cuts(point: Point) -> Iterator[SparseRow]:
    small = [cut for cut in point.lp_cuts if abs(cut.values).max(initial=0) <= _LARGEST_COEFFICIENT]
    return eliminated_cuts(WindowTable(point, small))


SEPARATOR = on_each_level(iterated_cuts)
