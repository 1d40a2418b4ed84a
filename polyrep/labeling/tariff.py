"""Bounds on a plan's price: its cost, plus a rate for each occasion or each step of life lost.

Prices are integers, `SHARE_SCALE` to a weight, and are rounded down, so bounds stay true.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from polyrep.labeling import duals, gate_kernels
from polyrep.labeling.gates import Gates
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import for_numbers
from polyrep.runtime.limits import Budget


class Tariff:
    """`endings[i, k]`, which must not rise with k, is the price of k + 1 steps left at the end."""

    def __init__(self, gates: Gates, per_occasion: int = 0, endings: Array | None = None) -> None:
        self.gates, self.per_occasion = gates, per_occasion
        self._never = gates.never * SHARE_SCALE
        self._fees = np.ascontiguousarray(gates.fees[1:-1].T) * SHARE_SCALE
        self._fees[0] += per_occasion
        self._prices: Array = (
            np.ascontiguousarray(gates.prices[1:].T.astype(gates.number_type)) * SHARE_SCALE
        )
        banned = [t for t in range(gates.horizon) if t + 1 not in gates.steps]
        self._prices[:, banned] += gates.per_count * SHARE_SCALE
        shape = len(gates.lives), gates.horizon + 2 + int(gates.lives.max())
        self._endings: Array = np.zeros(shape, gates.number_type)
        if endings is not None:
            self._endings[:, gates.horizon + 1 : -1] = np.minimum(endings, self._never)
        sizes = [len(members) for members in gates.members]
        self._starts, self._members = np.cumsum([0, *sizes]), np.concatenate(gates.members)
        self._soft = np.repeat(self._fees.astype(float) / np.array(sizes)[:, None], sizes, axis=0)
        self._cooled: set[int] = set()
        self._take_shares()

    def cool(self, width: int, budget: Budget, report: Callable[[], None]) -> None:
        """Improve the shares as much as a sweep of this width deserves."""
        if width in self._cooled:
            return
        self._cooled.add(width)
        gates, fees, heat = self.gates, self._fees.astype(float), None
        deadlines = np.arange(gates.horizon + 1) + gates.lives[:, None]
        deadlines[:, 0] = gates.firsts
        endings = np.take_along_axis(self._endings, deadlines, 1).astype(float)
        paths = self._prices.astype(float), endings, gates.lives, gates.firsts
        for heat in duals.temperatures(width, float(fees.mean(axis=1).max()), budget):
            report()
            duals.balance(*paths, fees, self._starts, self._members, self._soft, heat)
        if heat:
            self._take_shares()

    def _take_shares(self) -> None:
        gates, prices = self.gates, self._prices.copy()
        spans = zip(self._fees, pairwise(self._starts), strict=True)
        shares = [duals.exact_shares(self._soft[start:stop], fees) for fees, (start, stop) in spans]
        for members, rows in zip(gates.members, shares, strict=True):
            prices[members] += rows
        self._to_go: Array = np.zeros((len(prices), gates.horizon + 1), gates.number_type)
        for_numbers(gate_kernels.costs_to_go, gates.number_type)(
            prices, self._endings, gates.lives, gates.once_at_end, self._never, self._to_go
        )
        # At an occasion that is already paid for, a renewal bears no share of it.
        self._renewals = np.pad(self._to_go[:, 1:] - shares[0], ((0, 0), (1, 1)), "edge")
        self._renewals[:, [0, -1]] = self._never
        self.bound = int(self.ahead(0)[np.arange(len(prices)), gates.firsts].sum())

    def ahead(self, step: int) -> Array:
        """Entry `[i, k]` bounds part i's price from an occasion at `step` on, with k steps left."""
        gates = self.gates
        ahead: Array = np.zeros((len(gates.lives), gates.lives.max() + 1), gates.number_type)
        ahead[:, 0] = self._renewals[:, step]
        for_numbers(gate_kernels.cheapest_next, gates.number_type)(
            self._to_go, self._endings, gates.lives, step, gates.once_at_end, ahead
        )
        return ahead
