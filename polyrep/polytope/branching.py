"""Exact search over the occasions alone, in Python's unbounded integers (proofs/search.md).

With the occasions fixed each part is a shortest path. So a label is a sequence of occasions,
and keeps for each part a staircase: the cheapest plan so far for each deadline worth having.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from polyrep.errors import LimitReached
from polyrep.limits import Budget
from polyrep.polytope.shares import SHARE_SCALE, shared_costs_to_go
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Component

MAX_LABELS = 500_000

_RIVALS = 24  # a label is compared with this many of the best at its step

Staircase = tuple[tuple[int, int], ...]  # (deadline, weight), both rising


class Label(NamedTuple):
    bound: int
    paid: int  # for the occasions
    stairs: tuple[Staircase, ...]
    step: int
    parent: "Label | None"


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

    def run(self, passes: int = 3, max_labels: int = MAX_LABELS) -> None:
        """Search to the end, or raise `LimitReached`."""
        self._to_go = shared_costs_to_go(self._parts, self._weights, passes, self._budget)
        self._cheapest_next: dict[int, list[list[int]]] = {}
        stairs = tuple(((min(part.remaining_life, self._end), 0),) for part in self._parts)
        root = Label(self._bound(0, 0, stairs), 0, stairs, 0, None)
        self.bound = max(self.bound, root.bound)
        for width in (4, max_labels):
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
                if not any(_beats(rival, label) for rival in islice(kept, _RIVALS)):
                    kept.append(label)
                    for child in self._children(label):
                        waiting[child.step].append(child)
            labels.clear()
            self._cheapest_next.pop(step, None)
            if self.label_count > max_labels:
                raise LimitReached("size limit", f"the search needs over {max_labels:,} labels")
        self.bound = max(self.bound, min(lowest_dropped, self.weight))

    def _next_steps(self, label: Label) -> Iterator[int]:
        last = min(stair[-1][0] for stair in label.stairs)
        if self._late:
            yield from sorted(
                {d for stair in label.stairs for d, _ in stair if label.step < d <= last}
            )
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
            stairs = []
            for stair, part, row in zip(
                label.stairs, self._parts, self._weights.parts, strict=True
            ):
                alive = stair[bisect_left(stair, (step,)) :]
                deadline, weight = min(step + part.life, self._end), alive[0][1] + row[step - 1]
                cheaper = tuple([entry for entry in alive if entry[1] < weight])
                if not cheaper or cheaper[-1][0] < deadline:
                    cheaper += ((deadline, weight),)
                stairs.append(cheaper)
            paid = label.paid + self._weights.occasions[step - 1]
            self.label_count += 1
            if (bound := self._bound(step, paid, stairs)) < self.weight:
                yield Label(bound, paid, tuple(stairs), step, label)

    def _bound(self, step: int, paid: int, stairs: Sequence[Staircase]) -> int:
        if step not in self._cheapest_next:
            self._cheapest_next[step] = [
                [0, *accumulate(to_go[step + 1 : step + part.life + 1], min)]
                for part, to_go in zip(self._parts, self._to_go, strict=True)
            ]
        total = paid * SHARE_SCALE
        for stair, ahead in zip(stairs, self._cheapest_next[step], strict=True):
            total += min([w * SHARE_SCALE + ahead[d - step] for d, w in stair if d > step])
        return -(-total // SHARE_SCALE)

    def _finish(self, last: Label) -> None:
        weight = last.paid + sum(stair[-1][1] for stair in last.stairs)
        if weight < self.weight:
            occasions = []
            while last.parent:
                occasions.append(last.step)
                last = last.parent
            self.occasions, self.weight = occasions[::-1], weight


def _beats(rival: Label, label: Label) -> bool:
    """Whether `rival` is no dearer, however the two go on."""
    excess = rival.paid - label.paid
    for ours, theirs in zip(rival.stairs, label.stairs, strict=True):
        excess += max([ours[bisect_left(ours, (d,))][1] - w for d, w in theirs if d > label.step])
    return excess <= 0
