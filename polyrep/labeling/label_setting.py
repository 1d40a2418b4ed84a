"""Exact search over the occasions alone, in Python's unbounded integers (proofs/search.md).

With the occasions fixed each part is a shortest path. So a label is a sequence of occasions,
and keeps for each part a staircase: the cheapest plan so far for each deadline worth having.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice
from operator import getitem
from typing import NamedTuple

from polyrep.labeling.shares import SHARE_SCALE, shared_costs_to_go
from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_LABELS = 500_000

_RIVALS = 32  # a label is compared with this many of the best at its step

# (deadline, weight beyond the cheapest), both rising. Staircases recur, so work on them is cached.
Staircase = tuple[tuple[int, int], ...]


class Label(NamedTuple):
    bound: int
    paid: int  # the occasions, and each part's cheapest plan that outlasts `step`
    stairs: tuple[Staircase, ...]
    step: int
    parent: "Label | None"


class _Moves(dict[Staircase, tuple[Staircase, int, int]]):
    """For one part and one occasion: a staircase's successor, its price, and a bound."""

    def __init__(self, part: Component, step: int, price: int, to_go: list[int]) -> None:
        self._step, self._price = step, price
        self._deadline = min(step + part.life, len(to_go) - 1)
        self._ahead = [0, *accumulate(to_go[step + 1 : self._deadline + 1], min)]

    def __missing__(self, stair: Staircase) -> tuple[Staircase, int, int]:
        renewing = next(weight for due, weight in stair if due >= self._step) + self._price
        entries = [(due, weight) for due, weight in stair if due > self._step and weight < renewing]
        if not entries or entries[-1][0] < self._deadline:
            entries.append((self._deadline, renewing))
        paid = entries[0][1]
        following = tuple([(due, weight - paid) for due, weight in entries])
        rest = min([w * SHARE_SCALE + self._ahead[due - self._step] for due, w in following])
        self[stair] = following, paid, rest
        return following, paid, rest


class OccasionSearch:
    """`occasions` and `weight` are the best found so far, and `bound` is proved, at all times.

    `late` allows only deadlines as occasions, which is right if no weight rises with time.
    """

    def __init__(
        self, parts: Sequence[Component], weights: Weights, budget: Budget, late: bool = False
    ) -> None:
        self._parts, self._weights, self._budget, self._late = parts, weights, budget, late
        self._end = len(weights.occasions) + 1
        self.occasions = list(range(1, self._end))
        self.weight = sum(map(sum, weights.rows))
        self.bound = 0
        self.label_count = 0

    def run(self, max_labels: int = MAX_LABELS, shares: list[list[int]] | None = None) -> None:
        """Search to the end, or raise `LimitReached`."""
        self._to_go = shared_costs_to_go(self._parts, self._weights, self._budget, shares)
        self._moves: dict[int, list[_Moves]] = {}
        firsts = [min(part.remaining_life, self._end) for part in self._parts]
        rest = sum(
            min(to_go[1 : first + 1]) for to_go, first in zip(self._to_go, firsts, strict=True)
        )
        root = Label(-(-rest // SHARE_SCALE), 0, tuple(((first, 0),) for first in firsts), 0, None)
        self.bound = max(self.bound, root.bound)
        for width in (2, 12, max_labels):
            if self.bound < self.weight:
                self._sweep(root, width, max_labels)

    def _sweep(self, root: Label, width: int, max_labels: int) -> None:
        """Expand step by step, at most `width` labels at each."""
        waiting: list[list[Label]] = [[] for _ in range(self._end)]
        waiting[0].append(root)
        lowest_dropped = self.weight
        for step, labels in enumerate(waiting):
            kept: list[Label] = []
            for label in sorted(labels, key=lambda label: label.bound):
                if label.bound >= self.weight or len(kept) == width:
                    lowest_dropped = min(lowest_dropped, label.bound)
                    break
                self._budget.check()
                if not _is_beaten(label, islice(kept, _RIVALS)):
                    kept.append(label)
                    for child in self._children(label):
                        waiting[child.step].append(child)
            labels.clear()
            self._moves.pop(step, None)
            if self.label_count > max_labels:
                raise LimitReached("memory limit", f"the search needs over {max_labels:,} labels")
        self.bound = max(self.bound, min(lowest_dropped, self.weight))

    def _next_steps(self, label: Label) -> Iterator[int]:
        last = min(stair[-1][0] for stair in label.stairs)
        if self._late:
            yield from sorted({d for stair in label.stairs for d, _ in stair if d <= last})
            return
        for step in range(label.step + 1, last + 1):
            yield step
            if step < self._end and self._weights.occasions[step - 1] == 0:
                return  # to skip a free occasion never pays

    def _children(self, label: Label) -> Iterator[Label]:
        for step in self._next_steps(label):
            if step == self._end:
                self._finish(label)
                continue
            if step not in self._moves:
                rows = zip(self._parts, self._weights.parts, self._to_go, strict=True)
                self._moves[step] = [
                    _Moves(p, step, row[step - 1], to_go) for p, row, to_go in rows
                ]
            stairs, paying, rests = zip(*map(getitem, self._moves[step], label.stairs), strict=True)
            paid = label.paid + self._weights.occasions[step - 1] + sum(paying)
            self.label_count += 1
            if (bound := paid - (-sum(rests) // SHARE_SCALE)) < self.weight:
                yield Label(bound, paid, stairs, step, label)

    def _finish(self, last: Label) -> None:
        weight = last.paid + sum(stair[-1][1] for stair in last.stairs)
        if weight < self.weight:
            occasions = []
            while last.parent:
                occasions.append(last.step)
                last = last.parent
            self.occasions, self.weight = occasions[::-1], weight


def _is_beaten(label: Label, rivals: Iterable[Label]) -> bool:
    """Whether a rival is no dearer, however the two go on."""
    for rival in rivals:
        lead = label.paid - rival.paid
        for ours, theirs in zip(label.stairs, rival.stairs, strict=True):
            if lead < 0:
                break
            if ours is not theirs:
                lead -= _catching_up(theirs, ours)
        if lead >= 0:
            return True
    return False


@lru_cache(maxsize=4096)
def _catching_up(behind: Staircase, ahead: Staircase) -> int:
    """The most that `behind` pays beyond `ahead` for the same deadline."""
    return max([behind[bisect_left(behind, (due,))][1] - weight for due, weight in ahead])
