"""A sweep over labels that are sequences of open gates (proofs/dismounting.md).

It serves instances with dismounting, and fronts. It does not use the prefix rule.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polyrep.labeling import gate_kernels, staircases
from polyrep.labeling.shares import SHARE_SCALE
from polyrep.labeling.tariff import Tariff
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import for_numbers
from polyrep.runtime.errors import LimitReached

_CHILDREN_PER_LABEL = 12
_CHUNK_ENTRIES = 500_000
_RIVAL_ENTRIES = 200_000


@dataclass(frozen=True)
class Labels:
    """A state is the parts' staircases, and a last entry that grows with each counted occasion."""

    states: Array
    costs: Array
    bounds: Array
    steps: Array
    numbers: Array

    def __getitem__(self, chosen: Array | slice) -> "Labels":
        return Labels(*(column[chosen] for column in vars(self).values()))

    def __add__(self, other: "Labels") -> "Labels":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Labels(*map(np.concatenate, pairs))


class GatedSweep:
    """All plans whose price under the tariff is at most `ceiling`, but for those that others beat.

    Only `width` labels are kept at a step. So the sweep answers for the plans priced below
    `proved`, which holds at any moment. `report` is called often, and may raise.
    """

    def __init__(
        self,
        tariff: Tariff,
        width: int,
        ceiling: int,
        memory: int,
        report: Callable[[], None],
    ) -> None:
        self._tariff, self._width, self._ceiling = tariff, width, ceiling
        self._memory, self._report = memory, report
        gates = self._gates = tariff.gates
        # What `proved` becomes once the labels at the end have been taken into account.
        self.complete_below = ceiling + 1
        self._scaled_tolls = gates.fees * SHARE_SCALE
        self._scaled_tolls[:, 0] = 0  # a label has paid for its occasion
        self.proved = self.label_count = 0
        # For each step with labels: the first label's number, and each one's parent, and the gates
        # that the parent opened.
        self._trail: list[tuple[int, int, Array, Array]] = []
        self._chunk = max(16, _CHUNK_ENTRIES // int(gates.lives.sum()))
        self._chunk = 16 if gates.number_type is object else self._chunk

    def run(self) -> Labels:
        """The labels at the end. Entry k of a part's staircase is for k + 1 steps left, or more."""
        gates, live = self._gates, self._root()
        for step in range(1, gates.horizon + 2):
            live = live[np.searchsorted(live.steps, step - gates.lives.min()) :]
            if not len(live.costs):
                return live
            self.proved = max(self.proved, min(self.complete_below, int(live.bounds.min())))
            self._report()
            if step in gates.steps:
                live += self._children(live, step)
        return self._children(live, gates.horizon + 1)

    def _root(self) -> Labels:
        gates = self._gates
        state = np.full((1, gates.starts[-1] + 1), gates.never, gates.state_type)
        for start, first in zip(gates.starts, [*gates.firsts, 0], strict=True):
            state[0, start : start + first + 1] = 0
        zero: Array = np.zeros(1, gates.number_type)
        return Labels(state, zero, zero, np.zeros(1, np.int64), np.zeros(1, np.int64))

    def _candidates(self, live: Labels, step: int) -> tuple[Array, Array, Array]:
        """The best children's bounds, parents and open gates, in the order of their bounds."""
        gates, kind = self._gates, self._gates.number_type
        room, size = 2 * _CHILDREN_PER_LABEL * self._width + 16, min(self._chunk, len(live.costs))
        numbers: Array = np.empty((2, room), kind)
        scratch: Array = np.empty((5, len(gates.parents)), kind)
        bounds: Array = np.empty((size, 3, len(gates.lives)), kind)
        opened, labels = np.empty((room, len(gates.parents)), np.int8), np.empty(size, np.int64)
        counted = (live.states[:, -1] // gates.per_count + (step <= gates.horizon)).astype(kind)
        bases = (
            live.costs + gates.fees[step, 0]
        ) * SHARE_SCALE + counted * self._tariff.per_occasion
        patient_from = gates.barriers[bisect_left(gates.barriers, step) - 1] + 1
        ahead, count, ceiling = self._tariff.ahead(step), 0, self._ceiling
        for first in range(0, len(bases), size):
            found = for_numbers(gate_kernels.outlooks, kind)(
                live.states[first : first + size], live.steps[first : first + size], step,
                step not in gates.needs_no_deadline, gates.lives, gates.reaches, gates.prices,
                ahead, SHARE_SCALE, gates.never, bounds, labels,
            )  # fmt: skip
            count, ceiling = for_numbers(gate_kernels.choose, kind)(
                bounds, labels[:found] + first, bases, live.steps, patient_from, gates.can_wait,
                gates.of_part, self._scaled_tolls, gates.needs, gates.parents, count, ceiling,
                numbers, opened, scratch,
            )  # fmt: skip
            self._report()
        self.complete_below = min(self.complete_below, ceiling + 1)
        order = np.argsort(numbers[0, :count], kind="stable")
        return numbers[0, order], numbers[1, order].astype(np.int64), opened[order]

    def _children(self, live: Labels, step: int) -> Labels:
        gates = self._gates
        trail = self.label_count * (8 + len(gates.parents))
        children = self._width * (live.states[0].nbytes + 1000 + 50 * len(gates.parents))
        if 2 * live.states.nbytes + trail + min(children, self._memory // 2) > self._memory:
            raise LimitReached("memory limit")
        bounds, parents, opened = self._candidates(live, step)
        counted = gates.per_count * (gates.counts_occasions and step <= gates.horizon)

        def made(chunk: slice) -> tuple[Array, Array]:
            labels = parents[chunk]
            states: Array = np.empty((len(labels), live.states.shape[1]), gates.state_type)
            states[:, -1] = live.states[labels, -1] + counted
            tolls = (opened[chunk] * gates.fees[live.steps[labels]])[:, 1:].sum(axis=1)
            costs = live.costs[labels] + tolls + gates.fees[step, 0]
            for_numbers(gate_kernels.advance, gates.number_type)(
                live.states, labels, opened[chunk], live.steps, step, gates.lives, gates.floors,
                gates.reaches, gates.prices, gates.of_part, gates.never, states, costs,
            )  # fmt: skip
            return states, costs

        kept, states, costs = self._sifted(made, bounds)
        first, self.label_count = self.label_count + 1, self.label_count + len(kept)
        self._trail.append((step, first, live.numbers[parents[kept]], opened[kept]))
        numbers = np.arange(first, first + len(kept))
        return Labels(states, costs, bounds[kept], np.full(len(kept), step), numbers)

    def _sifted(
        self, made: Callable[[slice], tuple[Array, Array]], bounds: Array
    ) -> tuple[Array, Array, Array]:
        """The first `width` candidates, by rising bound, that no other is seen to beat."""
        gates, room = self._gates, min(len(bounds), self._width + 1)
        entries = int(gates.starts[-1]) + 1
        rivals: Array = np.empty((room, entries), gates.state_type)
        costs: Array = np.empty(room, gates.number_type)
        kept, count, size = np.empty(room, np.int64), 0, min(self._chunk, 2 * room, 512)
        for first in range(0, len(bounds), size or 1):
            states, new_costs = made(slice(first, first + size))
            before, count = count, for_numbers(staircases.sift, gates.number_type)(
                states, new_costs, np.arange(len(states)), gates.sizes, gates.prices[0], rivals,
                costs, kept, count, 16 * _RIVAL_ENTRIES // entries,
            )  # fmt: skip
            kept[before:count] += first
            if count == room:
                break
            self._report()
        if count > self._width:
            count -= 1
            self.complete_below = min(self.complete_below, int(bounds[kept[count]]))
        return kept[:count], rivals[:count], costs[:count]

    def chances(self, label: int) -> list[list[int]]:
        """For each part, the steps at which its gate is open on the way to this label."""
        steps, choices = [], []
        for step, first, parents, opened in reversed(self._trail):
            if label >= first:
                steps.append(step)
                choices.append(opened[label - first])
                label = int(parents[label - first])
        history = list(zip(steps[1:], choices, strict=False))[::-1]
        return [[step for step, opened in history if opened[g]] for g in self._gates.of_part]
