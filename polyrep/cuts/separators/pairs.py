"""The separator `pairs`: the one row "the cost is at least the pair bound" (proofs/cuts.md).

This is a bound from a relaxation (proofs/pairs.md), written as a row. It is no cutting plane in the
usual sense: it is parallel to the objective, and says nothing about any other costs. `gap` and
branch-and-cut therefore use the bound without the row. The row serves callers that take only rows,
such as `cut_generator`.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, BuiltIn, Point
from polyrep.cuts.settings import SeparatorSettings
from polyrep.lp.rows import SparseRow
from polyrep.pairs.graph import PairGraph, Sites
from polyrep.pairs.relaxation import PairRelaxation
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance
from polyrep.problem.variants import KEEP_DEADLINES, SideConstraints
from polyrep.runtime.errors import LimitReached

# A larger right side is divided down, since LP solvers cope badly with huge coefficients.
_RIGHT_SIDE_BITS = 16


def pair_cuts(point: Point) -> Iterator[SparseRow]:
    """The row, if the point costs clearly less than the pair bound. It is computed once a run."""
    row = point.kept(_cost_row)
    if row is None:
        return
    violation = row.rhs - row.values @ point.values[row.columns]
    # Large coefficients magnify the point's rounding errors, so the threshold grows with them.
    if violation > MIN_VIOLATION * max(1, row.rhs / 100):
        yield row


def sites_within_memory(
    instance: Instance, settings: SeparatorSettings, steps: Sequence[int] | None = None
) -> Sites:
    """The sites of the pair graph, or a refusal if the relaxation would take too much memory."""
    sites = Sites.of(instance, steps)
    if sites.megabytes > settings.pair_megabytes:
        need = f"the separator pairs needs about {sites.megabytes:,} MB"
        raise LimitReached("memory limit", f"{need}; the limit is {settings.pair_megabytes:,} MB")
    return sites


def _cost_row(point: Point) -> SparseRow | None:
    """The scaled costs of x and z sum to at least the pair bound. None if there is no schedule."""
    instance = point.instance
    sites = sites_within_memory(instance, point.settings, point.steps)
    graph = PairGraph.of(sites, instance.fixed_steps)
    if not len(graph.tails):
        return None
    costs = ScaledCosts.of(instance)
    relaxation = PairRelaxation(graph, costs)
    for passes in point.settings.pair_stages:
        relaxation.improve(passes, point.budget)

    # Dividing and rounding up is a Chvátal-Gomory rounding, so the row stays valid.
    bound = max(relaxation.bound, 0)
    divisor = 1 << max(0, bound.bit_length() - _RIGHT_SIDE_BITS)
    rhs = ceil(Fraction(bound, divisor))

    def coefficient(cost: int) -> int:
        return min(ceil(Fraction(cost, divisor)), rhs)

    left = np.zeros(len(point.values), np.int64).reshape(-1, instance.horizon)
    # The bound holds for the schedules whose occasions are all in the graph. Any other occasion
    # meets the row by itself.
    left[-1] = rhs
    for step in graph.steps[1:-1].tolist():
        left[-1, step - 1] = coefficient(costs.occasions[step - 1])
        for part, part_costs in enumerate(costs.parts):
            left[part, step - 1] = coefficient(part_costs[step - 1])
    return SparseRow.from_dense(left, rhs)


SEPARATOR = BuiltIn(pair_cuts, supports=(*KEEP_DEADLINES, SideConstraints))
