"""The kernels, gaps and partners of a run of steps, and its ties by windows (proofs/runs.md)."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Gaps(NamedTuple):
    """A run of `kernels * life + width` steps from `start`: gaps of `width` steps, a life apart.

    The first `head` steps of the run pass their weight to the steps one life later, and the last
    `tail` steps pass theirs to the steps one life earlier.
    """

    life: int
    start: int
    kernels: int
    width: int
    head: int = 0
    tail: int = 0

    @property
    def stop(self) -> int:
        return self.start + self.kernels * self.life + self.width

    @property
    def steps(self) -> range:
        """The steps that have weight."""
        return range(self.start + self.head, self.stop - self.tail)

    @property
    def early(self) -> range:
        return range(self.start + self.life, self.start + self.life + self.head)

    @property
    def late(self) -> range:
        return range(self.stop - self.life - self.tail, self.stop - self.life)

    def weights(self) -> dict[int, int]:
        return dict.fromkeys(self.steps, 1) | dict.fromkeys([*self.early, *self.late], 2)

    def gap_steps(self) -> list[int]:
        return [t for t in self.steps if (t - self.start) % self.life < self.width]

    def gap(self, step: int) -> int:
        """The number of a gap step's gap, from 0. Kernel k lies between gaps k and k + 1."""
        return (step - self.start) // self.life

    def are_partners(self, first: int, second: int) -> bool:
        """Whether a plan of weight `kernels + 1` can use both gap steps, in this order."""
        if first >= second or (second - self.start) % self.life > (first - self.start) % self.life:
            return False
        if not (self.head or self.tail):
            return True
        middle_is_doubled = self.kernels == 2 and self.head + self.tail == self.width
        if middle_is_doubled and self.gap(second) - self.gap(first) == 2:
            return False
        return first not in self.late and second not in self.early

    def partner_pairs(self, steps: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The partners among these gap steps, which are in rising order."""
        for place, first in enumerate(steps, 1):
            yield from ((first, t) for t in steps[place:] if self.are_partners(first, t))


def needed_windows(starts: Sequence[int], life: int, first: int, last: int) -> set[int] | None:
    """The starts of the windows that every tie of `first` and `last` uses; None without a tie.

    A tie is a cover of the steps from `first` to `last` by ceil((last - first) / life) of the
    windows. Greedy covers from the left and from the right are the two extreme ones.
    """
    count = -((first - last) // life)
    from_left, uncovered = [], first
    for _ in range(count):
        place = bisect_right(starts, uncovered) - 1
        if place < 0 or starts[place] + life <= uncovered:
            return None
        from_left.append(starts[place])
        uncovered = starts[place] + life
    if uncovered <= last:
        return None
    from_right, uncovered = set(), last
    for _ in range(count):
        start = starts[bisect_right(starts, uncovered - life)]
        from_right.add(start)
        uncovered = start - 1
    return from_right.intersection(from_left)
