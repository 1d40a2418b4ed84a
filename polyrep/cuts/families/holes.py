"""The terms in which the theorem on run inequalities is stated (proofs/runs.md).

Take a part of life 4 and the steps 1 to 10. Two replacements are enough there only if one is at
step 3 or 4, and the other at step 7 or 8. These two runs are the *kernels*. The steps 1-2, 5-6 and
9-10 around them are the *holes*, and a plan that uses a hole step needs a third replacement. Two
hole steps are *partners* if one plan with just three replacements can use both. Windows of another
part *couple* two steps if a plan of that part through both must meet one of the windows twice.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Holes(NamedTuple):
    """A run of `kernels * life + width` steps from `start`: holes of `width` steps, a life apart.

    The first `head` steps of the run pass their weight to the steps one life later, and the last
    `tail` steps pass theirs to the steps one life earlier. A step's weight is what a replacement
    there adds to the left side, and it starts as 1.
    """

    life: int
    start: int
    kernels: int
    width: int
    head: int = 0
    tail: int = 0

    @property
    def stop(self) -> int:
        """The step after the run."""
        return self.start + self.kernels * self.life + self.width

    @property
    def steps(self) -> range:
        """The steps that have weight."""
        return range(self.start + self.head, self.stop - self.tail)

    @property
    def early(self) -> range:
        """The steps that get the weight of the head."""
        return range(self.start + self.life, self.start + self.life + self.head)

    @property
    def late(self) -> range:
        """The steps that get the weight of the tail."""
        return range(self.stop - self.life - self.tail, self.stop - self.life)

    def weights(self) -> dict[int, int]:
        return dict.fromkeys(self.steps, 1) | dict.fromkeys([*self.early, *self.late], 2)

    def hole_steps(self) -> list[int]:
        return [t for t in self.steps if self.offset(t) < self.width]

    def offset(self, step: int) -> int:
        """How far a step is from the start of the last hole that has begun."""
        return (step - self.start) % self.life

    def hole(self, step: int) -> int:
        """The number of a hole step's hole, from 0. Kernel k lies between holes k and k + 1."""
        return (step - self.start) // self.life

    def are_partners(self, first: int, second: int) -> bool:
        """Whether a plan of weight `kernels + 1` can use both hole steps, in this order."""
        if first >= second or self.offset(second) > self.offset(first):
            return False
        if not (self.head or self.tail):
            return True
        # From the first hole to the third, a plan needs a step of weight 1 in the second.
        middle_is_doubled = self.kernels == 2 and self.head + self.tail == self.width
        if middle_is_doubled and self.hole(second) - self.hole(first) == 2:
            return False
        return first not in self.late and second not in self.early

    def partner_pairs(self, steps: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The partners among these hole steps, which are in rising order."""
        for place, first in enumerate(steps, 1):
            yield from ((first, t) for t in steps[place:] if self.are_partners(first, t))


def needed_windows(starts: Sequence[int], life: int, first: int, last: int) -> set[int] | None:
    """The starts of the windows that every coupling of `first` and `last` uses, or None.

    A coupling is a cover of the steps from `first` to `last` by ceil((last - first) / life) of the
    windows, whose `starts` are in rising order. The greedy covers from the left and from the right
    are the two extreme couplings, so a window of both is in all.
    """
    count = -((first - last) // life)
    from_left = []
    uncovered = first
    for _ in range(count):
        place = bisect_right(starts, uncovered) - 1
        if place < 0 or starts[place] + life <= uncovered:
            return None
        from_left.append(starts[place])
        uncovered = starts[place] + life
    if uncovered <= last:
        return None
    from_right = set()
    uncovered = last
    for _ in range(count):
        start = starts[bisect_right(starts, uncovered - life)]
        from_right.add(start)
        uncovered = start - 1
    return from_right.intersection(from_left)
