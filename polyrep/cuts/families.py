"""The families of facets that proofs/families.md proves.

A link of part i from step s is the steps strictly between s and s + life. The part is replaced
there, or else at both ends. The ends of all links are the joints.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from polyrep.cuts.family import Family
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.problem.instance import Instance
from polyrep.problem.model import x_at, z_at


class Link(NamedTuple):
    part: int
    start: int
    end: int


def linked_cut(links: Sequence[Link], outer: int, steps: range, needed: int = 1) -> Inequality:
    """z at the joints, each link's x, and the outer part's x on the rest of `steps`."""
    joints = {step for link in links for step in (link.start, link.end)}
    left: list[Variable] = [z_at(t) if t in joints else x_at(outer, t) for t in steps]
    left += [x_at(part, t) for part, start, end in links for t in range(start + 1, end)]
    return Inequality(dict.fromkeys(left, 1), len(links) + needed)


def _lives(instance: Instance) -> dict[int, int]:
    """Each part's life; none at all if the families' hypothesis fails."""
    applies = instance.starts_new and min(instance.lives) >= 2
    return dict(enumerate(instance.lives, 1)) if applies else {}


def _runs(instance: Instance, length: int) -> Iterator[range]:
    return (range(start, start + length) for start in range(1, instance.horizon - length + 2))


def _chains(instance: Instance) -> Iterator[Inequality]:
    lives = _lives(instance)
    for outer, length in lives.items():
        for window in _runs(instance, length):
            unfinished: list[tuple[int, list[Link]]] = [(start, []) for start in window]
            while unfinished:
                joint, links = unfinished.pop()
                for part, life in lives.items():
                    if joint + life in window:
                        longer = [*links, Link(part, joint, joint + life)]
                        unfinished.append((joint + life, longer))
                        yield linked_cut(longer, outer, window)


def _straddles(instance: Instance) -> Iterator[Inequality]:
    for (inner, a), (outer, b) in permutations(_lives(instance).items(), 2):
        for run in _runs(instance, 2 * b) if b < a < 2 * b else ():
            yield from (linked_cut([Link(inner, s, s + a)], outer, run, 2) for s in run[:-a])


def _fans(instance: Instance) -> Iterator[Inequality]:
    for (short, a), (long, c), (outer, b) in permutations(_lives(instance).items(), 3):
        for window in _runs(instance, b) if a + 2 <= c < b else ():
            for s in window[:-c]:
                for start in (s, s + c - a):
                    links = [Link(short, start, start + a), Link(long, s, s + c)]
                    yield linked_cut(links, outer, window)


_HYPOTHESIS = "all parts new, all lives at least 2"

FAMILIES = {
    family.name: family
    for family in (
        Family(
            "chain",
            _chains,
            status="proved",
            parameters="a window of one part, and links of other parts laid end to end",
            conditions=f"{_HYPOTHESIS}; every joint lies in the window",
            source="proofs/families.md; one link is inequality (12) of Svensson (2007), Paper A",
        ),
        Family(
            "straddle",
            _straddles,
            status="proved",
            parameters="2b consecutive steps of a part of life b, and a link of life a among them",
            conditions=f"{_HYPOTHESIS}; b < a < 2b",
            source="proofs/families.md",
        ),
        Family(
            "fan",
            _fans,
            status="proved",
            parameters="a window of life b, and links of lives a and c in it that share one end",
            conditions=f"{_HYPOTHESIS}; a + 2 <= c < b",
            source="proofs/families.md",
        ),
    )
}


def explanations(instance: Instance) -> dict[Inequality, str]:
    """Each member of a known family on this instance, with the family's name."""
    return {member: name for name, family in FAMILIES.items() for member in family.on(instance)}
