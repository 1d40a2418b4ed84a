"""Alternating inequalities, for a part of life 2 and one of life 3 (proofs/alternating.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product
from typing import Self

from polyrep.cuts.families.idle import IDLE_CONDITION, AmongIdleParts
from polyrep.cuts.families.links import HYPOTHESIS
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide
from polyrep.geometry.inequality import Inequality
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at

LEAST_LENGTH = 7


@dataclass(frozen=True)
class Alternating(AmongIdleParts):
    """The steps `first` to `last`, for the parts `two` and `three` of those lives."""

    two: int
    three: int
    first: int
    last: int
    long_start: bool = False
    long_end: bool = False

    def _unshared(self) -> set[int]:
        """The steps that have the x of the part of life 2 in place of z."""
        after_first = range(self.first + 1, self.first + 2 + bool(self.long_start))
        return {*after_first, *range(self.last - 1 - bool(self.long_end), self.last)}

    def _span(self) -> range:
        return range(self.first - bool(self.long_start), self.last + 1 + bool(self.long_end))

    def z_steps(self) -> set[int]:
        return set(range(self.first, self.last + 1)) - self._unshared()

    def inequality(self) -> Inequality:
        left = [*map(z_at, self.z_steps()), *(x_at(self.two, t) for t in self._unshared())]
        left += [x_at(self.three, t) for t in self._span() if t not in (self.first, self.last)]
        return Inequality(dict.fromkeys(left, 1), self.last - self.first)

    def parts(self) -> set[int]:
        return {self.two, self.three}

    def own_failed_conditions(self) -> Iterator[str]:
        for part, life in ((self.two, 2), (self.three, 3)):
            if self.life(part) != life:
                yield f"part {part} must have life {life}"
        if self.last - self.first + 1 < LEAST_LENGTH:
            yield f"there must be at least {LEAST_LENGTH} steps from the first to the last"
        yield from self.within_horizon(self._span())

    def __str__(self) -> str:
        ends = ", long start" * bool(self.long_start) + ", long end" * bool(self.long_end)
        return f"steps {self.first}-{self.last} of parts {self.two} and {self.three}{ends}"

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        for (two, a), (three, b) in permutations(enumerate(instance.lives, 1), 2):
            for first, last in combinations(instance.steps, 2) if (a, b) == (2, 3) else ():
                for long_start, long_end in product((False, True), repeat=2):
                    yield cls(instance, two, three, first, last, long_start, long_end)

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        if left.z and len(left.x) == 2:
            two, three = sorted(left.x, key=left.lives.__getitem__)
            first, last = min(left.z), max(left.z)
            long_start, long_end = first - 1 in left.span, last + 1 in left.span
            yield cls(left.instance, two, three, first, last, long_start, long_end)


FAMILY = proved_family(
    "alternating",
    Alternating,
    parameters="parts of lives 2 and 3, a run of steps, and which of its two ends are long",
    conditions=f"{HYPOTHESIS}; the run has at least {LEAST_LENGTH} steps; {IDLE_CONDITION}",
    source="proofs/alternating.md",
)
