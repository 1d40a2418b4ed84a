"""Exact separation over the polytope of two or three parts (proofs/cuts.md).

Beyond the model's rows, facets have no negative coefficient. So the deepest cut `a . v >= 1`
solves an LP with one row for each schedule, and the oracle supplies the rows that matter.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from math import comb

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.lifting import lowered
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.ages import cheapest_occasions
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Component
from polyrep.problem.plans import cheapest_plan
from polyrep.solve.lp import linear, new_cbc_model, silenced

_MOST_CUTS = 8
_ONE = 720_720 * 16  # integers stand for fractions of this; small denominators divide it


def subset_cuts(point: Point) -> Iterator[Inequality]:
    """Cuts from the polytopes of two parts, or else of three. None only if none is violated."""
    instance = point.instance
    ageing = [i for i, left in enumerate(instance.remaining_lives) if left <= instance.horizon]
    # Short lives meet most often, so they come first, but not in the same order at each point.
    jitter = point.random.uniform(1, 3, len(instance.lives))
    ageing.sort(key=lambda i: instance.lives[i] * jitter[i])
    for size in (2, 3):
        if comb(len(ageing), size):
            subsets = (
                (*earlier, last)
                for count, last in enumerate(ageing)
                for earlier in combinations(ageing[:count], size - 1)
            )
            found = filter(None, (_separate(point, subset) for subset in subsets))
            if cuts := list(islice(found, _MOST_CUTS)):
                yield from cuts
                return


def _separate(point: Point, subset: tuple[int, ...]) -> Inequality | None:
    parts = [point.instance.components[i] for i in subset]
    values = np.vstack([point.x[list(subset)], point.z])
    used = values > TOLERANCE
    used[-1] &= used[:-1].any(axis=0)
    lp = new_cbc_model()
    columns = [lp.add_var(ub=1, obj=value) for value in values[used]]
    # A column that is 0 at the point can have any coefficient. It is lowered at the end.
    left = np.full(values.shape, _ONE)
    left[used] = 0
    while (schedule := _schedule_below(parts, left, _ONE - 200, point)) is not None:
        ones = [columns[column] for column in np.flatnonzero(schedule[used])]
        lp.add_constr(linear(ones, [1] * len(ones), 1))
        with silenced():
            lp.optimize(relax=True)
        if lp.objective_value is None or lp.objective_value > 1 - TOLERANCE:
            return None
        left[used] = [max(0, round(column.x * _ONE)) for column in columns]
    cheapest = _schedule_below(parts, left, _ONE, point)
    rhs = _ONE if cheapest is None else int(left[cheapest].sum())
    left = lowered(parts, np.minimum(left, rhs), rhs, ~used)
    full = np.zeros((len(point.x) + 1, len(point.z)), np.int64)
    full[[*subset, -1]] = left
    cut = point.model.from_sparse(dict(enumerate(full.ravel().tolist())), rhs)
    return cut if point.violation(cut) > MIN_VIOLATION * max(1, cut.rhs / 100) else None


def _schedule_below(
    parts: list[Component], left: NDArray[np.int64], below: int, point: Point
) -> NDArray[np.bool_] | None:
    """A cheapest schedule as a grid like `left`, if its left side is under `below`."""
    *rows, fees = left.tolist()
    occasions = cheapest_occasions(parts, Weights(rows, fees), point.budget, below)
    if occasions is None:
        return None
    grid = np.zeros(left.shape, bool)
    for number, (part, row) in enumerate(zip(parts, rows, strict=True)):
        plan = cheapest_plan(part, row, occasions)
        assert plan is not None
        grid[number, np.array(plan.steps, np.intp) - 1] = True
    grid[-1] = grid.any(axis=0)
    return grid
