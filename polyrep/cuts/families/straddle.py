"""Straddles: one link across two adjoining windows of another part (proofs/families.md)."""

from collections.abc import Iterator
from itertools import permutations
from typing import Self

from polyrep.cuts.families.links import HYPOTHESIS, Link, Linked
from polyrep.cuts.family import proved_family
from polyrep.cuts.member import LeftSide, runs_of
from polyrep.problem.instance import Instance


class Straddle(Linked):
    window_count = 2

    def failed_conditions(self) -> Iterator[str]:
        yield from super().failed_conditions()
        if len(self.links) > 1:
            yield "there must be one link only"
        if self.life(self.links[0][0]) <= self.life(self.outer):
            yield f"the link must be longer than the life of part {self.outer}"

    @classmethod
    def candidates(cls, instance: Instance) -> Iterator[Self]:
        for (inner, a), (outer, b) in permutations(enumerate(instance.lives, 1), 2):
            for run in runs_of(instance, 2 * b) if b < a < 2 * b else ():
                yield from (cls(instance, outer, run[0], [Link(inner, s, s + a)]) for s in run[:-a])

    @classmethod
    def readings(cls, left: LeftSide) -> Iterator[Self]:
        if len(left.z) == len(left.x) == 2:
            for inner, outer in permutations(left.x):
                yield cls(left.instance, outer, left.span.start, [Link(inner, *left.z)])


FAMILY = proved_family(
    "straddle",
    Straddle,
    parameters="2b consecutive steps of a part of life b, and a link of life a among them",
    conditions=f"{HYPOTHESIS}; b < a < 2b",
    source="proofs/families.md",
)
