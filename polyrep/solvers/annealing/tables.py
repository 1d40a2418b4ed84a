"""An instance as the arrays that the compiled annealing reads.

A *block* is one kind of variable at all steps, numbered as in `Layout`: the parts' x, any y, and z.
Block b at step t is the *column* `b * stride + t`. The stride leaves room for the steps 0 and
`horizon + 1`, between which each part's path runs.
"""

from collections.abc import Sequence
from math import isqrt
from statistics import median_low
from typing import NamedTuple

import numpy as np

from polyrep.geometry.span import bits
from polyrep.oracle.constrained.program import ProgramRow, program_of
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.model import Model
from polyrep.problem.variants import SideConstraints
from polyrep.runtime.arrays import Array

_DEAREST = 10**6  # higher costs count as this many typical ones, so that sums stay accurate
_ROW_BITS = 52  # a row's sums must fit 64 bits, and be exact as floats


class Lists(NamedTuple):
    """Lists of pairs. List k has the places from `starts[k]` up to `starts[k + 1]`."""

    starts: Array
    indices: Array
    values: Array


class Tables(NamedTuple):
    """What does not change during the search.

    Attributes
    ----------
    horizon, part_count, stride
        The sizes.
    z
        The column of z at step 0.
    costs
        By column, as floats, in units of a typical cost. Temperatures and weights have that unit.
    is_allowed
        By step: whether it is not closed.
    deadlines
        By part and step, the deadline after a replacement. Step 0 has the first deadline.
    needs
        For each block, the blocks that must be 1 where it is, by their columns at step 0. The block
        itself comes last.
    by_column, by_row
        The side constraints' coefficients. Each row reads `left . v >= rhs`.
    right_sides, largest
        By row: its right side, and the largest size of a coefficient.
    """

    horizon: int
    part_count: int
    stride: int
    z: int
    costs: Array
    is_allowed: Array
    deadlines: Array
    needs: Lists
    by_column: Lists
    by_row: Lists
    right_sides: Array
    largest: Array


def tables_of(instance: Instance) -> Tables:
    layout = layout_of(instance)
    horizon = instance.horizon
    stride = horizon + 2

    scaled = ScaledCosts.of(instance)
    typical = _typical_cost(scaled)
    costs = np.zeros((layout.block_count, stride))
    for block, row_of_costs in enumerate(scaled.rows):
        costs[block, 1:-1] = [min(cost, _DEAREST * typical) / typical for cost in row_of_costs]

    is_allowed = np.ones(stride, np.uint8)
    is_allowed[[0, *instance.closed_steps, horizon + 1]] = 0

    needs = []
    for block, above in enumerate(layout.order.above):
        others = [other for other in bits(above) if other != block]
        needs.append([(other * stride, 1) for other in [*others, block]])

    rows = [_shortened(row) for row in _side_constraints(instance)]
    by_row: list[list[tuple[int, int]]] = [[] for _ in rows]
    by_column: list[list[tuple[int, int]]] = [[] for _ in range(costs.size)]
    for index, row in enumerate(rows):
        for model_column, value in row.left.items():
            block, offset = divmod(model_column, horizon)
            column = block * stride + offset + 1
            by_row[index].append((column, value))
            by_column[column].append((index, value))

    return Tables(
        horizon=horizon,
        part_count=len(instance.components),
        stride=stride,
        z=(layout.block_count - 1) * stride,
        costs=costs.ravel(),
        is_allowed=is_allowed,
        deadlines=np.array(program_of(instance).deadlines, np.int64).T.copy(),
        needs=_lists(needs),
        by_column=_lists(by_column),
        by_row=_lists(by_row),
        right_sides=np.array([row.rhs for row in rows], np.int64),
        largest=np.array([max([1, *map(abs, row.left.values())]) for row in rows], float),
    )


def _typical_cost(costs: ScaledCosts) -> int:
    """The geometric mean of what a part and an occasion cost. Medians ignore prohibitive costs."""
    of_parts = [cost for row in (*costs.parts, *costs.dismounts) for cost in row if cost]
    of_occasions = [cost for cost in costs.occasions if cost]
    part = median_low(of_parts or of_occasions or [1])
    occasion = median_low(of_occasions or of_parts or [1])
    return isqrt(part * occasion)


def _side_constraints(instance: Instance) -> list[ProgramRow]:
    """The rows that the moves do not keep by themselves."""
    model = Model(instance)
    rows = []
    for variant in layout_of(instance).variants:
        if isinstance(variant, SideConstraints):
            for row in variant.inequality_rows():
                rows.append(ProgramRow(model.sparse(row.inequality), row.inequality.rhs))
    return rows


def _shortened(row: ProgramRow) -> ProgramRow:
    """The row, or if its numbers are too long, a slightly stricter one with shorter numbers."""
    norm = abs(row.rhs) + sum(map(abs, row.left.values()))
    excess = max(0, norm.bit_length() - _ROW_BITS)
    left = {column: value >> excess for column, value in row.left.items()}
    return ProgramRow(left, -(-row.rhs >> excess))


def _lists(lists: Sequence[Sequence[tuple[int, int]]]) -> Lists:
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    indices = [index for pairs in lists for index, _ in pairs]
    values = [value for pairs in lists for _, value in pairs]
    return Lists(starts, np.array(indices, np.int64), np.array(values, np.int64))
