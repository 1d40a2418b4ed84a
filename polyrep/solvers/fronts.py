"""The search for a complete front of cost against a second measure (proofs/dismounting.md).

The plans found so far leave corners: a plan that none of them beats has at most some corner's
cost and loss. A sweep at any rate between the two clears every corner whose price it answers for.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

import numpy as np

from polyrep.labeling.duals import widths
from polyrep.labeling.gated import GatedSweep, Labels
from polyrep.labeling.gates import Gates
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.labeling.tariff import Tariff
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget


class Mark(NamedTuple):
    """A weight and a loss: the occasions, or the weighted steps of life short of the most."""

    cost: int
    loss: int


class FrontSearch:
    """`plans` holds the plans that no other found so far beats. `run` completes it.

    With `life_weights` the loss is in remaining life, and without them in occasions.
    """

    def __init__(
        self,
        instance: Instance,
        life_weights: Sequence[int] | None,
        once_at_end: bool,
        memory: int,
        budget: Budget,
    ) -> None:
        self._instance, self._life_weights = instance, life_weights
        self._memory, self._budget = memory, budget
        self._weights = Weights.of(instance)
        self._gates = Gates(
            instance,
            self._weights,
            counts_occasions=life_weights is None,
            keeps_lives=life_weights is not None,
            once_at_end=once_at_end,
        )
        self.plans: dict[Mark, Schedule] = {}
        self._marks: list[Mark] = []
        self._tariffs: dict[Fraction, Tariff] = {}
        # For each rate: no plan priced below this is better than all of `plans`.
        self._proved: dict[Fraction, int] = {}
        self._width = 0
        best = Schedule(instance, self._least_loss())
        self._most_left = list(best.remaining_lives.values())
        self._losses = self._loss_table()
        self._offer(best)

    def _least_loss(self) -> Iterator[Sequence[int]]:
        """The plan at the far end of the front, at whatever cost."""
        instance, horizon = self._instance, self._instance.horizon
        for part in instance.components:
            if self._life_weights is None:
                yield range(min(instance.remaining_lives), horizon + 1, min(instance.lives))
            elif self._gates.once_at_end and part.life >= horizon:
                yield [min(part.remaining_life, horizon)]
            else:
                steps = range(horizon, 0, -part.life)
                yield [*steps, *[1] * (steps[-1] > part.remaining_life)]

    def _loss_table(self) -> Array:
        """Entry `[i, k]` is part i's loss at entry k of its staircase at the end."""
        horizon, size = self._instance.horizon, int(self._gates.lives.max())
        table = []
        for i, part in enumerate(self._instance.components):
            weight, uncut = (
                self._life_weights[i] if self._life_weights else 0,
                part.life - horizon - 1,
            )
            lefts = [
                max(1, part.remaining_life - horizon),
                *(k + 1 + max(0, uncut) for k in range(1, size)),
            ]
            table.append([weight * max(0, self._most_left[i] - left) for left in lefts])
        return np.array(table, np.int64 if sum(row[0] for row in table) < 2**62 else object)

    def _is_beaten(self, mark: Mark) -> bool:
        place = bisect_right(self._marks, mark)
        return place > 0 and self._marks[place - 1].loss <= mark.loss

    def _offer(self, plan: Schedule) -> None:
        loss = len(plan.occasions)
        if self._life_weights is not None:
            lefts = zip(
                self._life_weights, self._most_left, plan.remaining_lives.values(), strict=True
            )
            loss = sum(weight * (most - left) for weight, most, left in lefts)
        new = Mark(self._weights.total(self._instance, plan.steps), loss)
        if not self._is_beaten(new):
            kept = {m: p for m, p in self.plans.items() if m.cost < new.cost or m.loss < new.loss}
            self.plans = dict(sorted((kept | {new: plan}).items(), key=lambda entry: entry[0]))
            self._marks = list(self.plans)

    def _corners(self) -> Iterator[tuple[Fraction, Mark]]:
        """Each corner, with the slope of the front's convex hull below it."""
        marks, hull = self._marks, list[int]()

        def slope(a: int, b: int) -> Fraction:
            return Fraction(marks[b].cost - marks[a].cost, marks[a].loss - marks[b].loss)

        for k in range(len(marks)):
            while len(hull) > 1 and slope(hull[-2], hull[-1]) >= slope(hull[-1], k):
                hull.pop()
            hull.append(k)
        yield Fraction(), Mark(marks[0].cost - 1, 0)
        for a, b in pairwise(hull):
            for one, other in pairwise(marks[a : b + 1]):
                yield slope(a, b), Mark(other.cost - 1, one.loss - 1)

    def _is_clear(self, corner: Mark, rates: Sequence[Fraction]) -> bool:
        return any(_price(corner, rate) < self._proved[rate] for rate in rates)

    def _open_corners(self) -> Iterator[tuple[Fraction, Mark]]:
        for rate, corner in self._corners():
            # The first corner stands for any loss, so only the rate 0 can clear it.
            if not self._is_clear(corner, [r for r in self._proved if rate or not r]):
                yield rate, corner

    def proved_marks(self) -> set[Mark]:
        """The plans that are known to be on the true front: both corners beside them are clear."""
        unsure = {corner for _, corner in self._open_corners()}
        is_open = [corner in unsure for _, corner in self._corners()] + [False]
        return {mark for k, mark in enumerate(self._marks) if not any(is_open[k : k + 2])}

    def run(self) -> None:
        for self._width in widths():
            tried: set[Fraction] = set()
            while True:
                corners = list(self._open_corners())
                if not corners:
                    return
                rate = next((rate for rate, _ in corners if rate not in tried), None)
                if rate is None:
                    break
                tried.add(rate)
                self._sweep(rate, max(_price(corner, r) for r, corner in corners if r == rate))

    def _report(self) -> None:
        self._budget.check(f"points so far: {len(self.plans):,}; beam {self._width:,}")

    def _tariff(self, rate: Fraction) -> Tariff:
        if rate not in self._tariffs:
            scaled = rate * SHARE_SCALE
            endings = self._losses.astype(object) * scaled.numerator // scaled.denominator
            per_occasion = floor(scaled) * self._gates.counts_occasions
            edges = {slope for slope, _ in self._corners()}
            self._tariffs = {r: tariff for r, tariff in self._tariffs.items() if r in edges}
            self._tariffs[rate] = Tariff(self._gates, per_occasion, endings)
        for width in (16, 1024):
            if width <= max(16, self._width):
                self._tariffs[rate].cool(width, self._budget.share(1 / 10), self._report)
        return self._tariffs[rate]

    def _sweep(self, rate: Fraction, ceiling: int) -> None:
        sweep = GatedSweep(self._tariff(rate), self._width, ceiling, self._memory, self._report)
        ended = sweep.run()
        for k, label in enumerate(ended.numbers):
            self._report()
            for mark, steps_left in self._outcomes(ended, k):
                if not self._is_beaten(mark):
                    plans = self._gates.plans(sweep.chances(label), steps_left)
                    self._offer(Schedule(self._instance, plans))
        self._proved[rate] = max(self._proved.get(rate, 0), sweep.complete_below)

    def _outcomes(self, ended: Labels, k: int) -> Iterator[tuple[Mark, list[int] | None]]:
        """One label's own front, with the steps that each part has left at each of its points."""
        gates, state, costs = self._gates, ended.states[k], ended.costs[k : k + 1]
        if self._life_weights is None:
            yield Mark(int(costs[0]), int(state[-1]) // gates.per_count), None
            return
        losses, picks = np.zeros(1, self._losses.dtype), np.zeros((1, 0), np.int64)
        for (start, stop), part_losses in zip(pairwise(gates.starts), self._losses, strict=True):
            stairs = state[start:stop]  # its last entry is `never`
            tops = np.flatnonzero(stairs[:-1] < stairs[1:])
            costs = np.add.outer(costs, stairs[tops]).ravel()
            losses = np.add.outer(losses, part_losses[tops]).ravel()
            order = np.lexsort((losses, costs))
            lowest = np.minimum.accumulate(losses[order])
            order = order[np.append(True, lowest[1:] < lowest[:-1])]
            costs, losses = costs[order], losses[order]
            picks = np.column_stack([picks[order // len(tops)], tops[order % len(tops)] + 1])
        for cost, loss, steps_left in zip(
            costs.tolist(), losses.tolist(), picks.tolist(), strict=True
        ):
            yield Mark(cost, loss), steps_left


def _price(mark: Mark, rate: Fraction) -> int:
    return SHARE_SCALE * mark.cost + SHARE_SCALE * rate.numerator * mark.loss // rate.denominator
