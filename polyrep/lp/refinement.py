"""Iterative refinement of an LP's multipliers, for costs that floating point cannot hold at once.

With slacks s = A x - b and any multipliers y, the objective c x equals
y b + (c - y A) x + y s. The reduced costs c - y A are computed in integers. If y is nearly
optimal, they are small wherever a choice is still open, so the solver can take them magnified,
with the large ones clipped. Its multipliers then correct y, and each round gains several digits.
The last round has small whole costs, as an ordinary instance has. Any y proves a bound, so
clipping can cost rounds but never correctness.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyrep.lp.rows import LpRow

# Multipliers and reduced costs count in weights times this.
FIXED_POINT = 1 << 64

_LARGEST_LP_COST = 1024
_FINEST_UNIT = 16  # in weights; it leaves room for the rounding of the multipliers
_SETTLED = FIXED_POINT >> 16
_OFF_BOUND = 1e-6


def needs_refinement(costs: Iterable[int]) -> bool:
    """Whether some cost, or some difference of two, drowns in the solver's tolerances."""
    sizes = sorted({0, *map(abs, costs)})
    closest = min((larger - smaller for smaller, larger in pairwise(sizes)), default=1)
    return len(sizes) > 1 and sizes[-1] > min(sizes[1] << 17, closest << 28)


class Refinement:
    """The solver's objective: the reduced costs under the rows' shifts, in multiples of `unit`."""

    def __init__(self, columns: list[Any], unit: int) -> None:
        self._columns, self.unit = columns, unit
        self.most_rounds = 20 + unit.bit_length() // 4

    def prices(self, rows: Iterable[LpRow]) -> dict[LpRow, int]:
        """The multipliers after a solve, in fixed point, without those that are 0."""
        prices = {}
        for row in rows:
            price = row.shift + int(row.constraint.pi * FIXED_POINT) * self.unit // row.largest
            if (price if row.source else abs(price)) * row.largest > self.unit * FIXED_POINT >> 36:
                prices[row] = price
        return prices

    def shift(
        self, rows: Sequence[LpRow], prices: Mapping[LpRow, int], misplaced: Iterable[int]
    ) -> bool:
        """Choose the next round's shifts and unit. False if the last solve was precise enough.

        `misplaced` are the reduced costs of the columns that are off their cheap bound.
        """
        slack = (p * row.largest for row, p in prices.items() if row.source and _is_slack(row))
        violation = max(map(abs, (0, *misplaced, *slack)))
        if violation < _SETTLED and self.unit <= _FINEST_UNIT:
            return False
        # The next power of two, but no further than the solver's digits can be trusted.
        self.unit = max(_FINEST_UNIT, 1 << (violation // FIXED_POINT).bit_length(), self.unit >> 32)
        for row in rows:
            grain = max(1, FIXED_POINT >> (row.largest.bit_length() - 1))
            row.shift = (prices.get(row, 0) + grain // 2) // grain * grain
        return True

    def set_objective(self, costs: NDArray[Any], rows: Iterable[LpRow]) -> None:
        reduced = costs.copy()
        for row in rows:
            if row.shift:
                reduced[row.columns] -= row.values.astype(object) * row.shift
            if row.source:
                row.slack.obj = self._clipped(row.shift * row.largest)
        for column, cost in zip(self._columns, reduced.tolist(), strict=True):
            column.obj = self._clipped(cost)

    def _clipped(self, cost: int) -> float:
        unit = self.unit * FIXED_POINT
        return max(-_LARGEST_LP_COST * unit, min(cost, _LARGEST_LP_COST * unit)) / unit


def off_bound(values: NDArray[np.float64], bounds: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values - bounds) > _OFF_BOUND)


def _is_slack(row: LpRow) -> bool:
    return bool(row.slack.x > _OFF_BOUND)
