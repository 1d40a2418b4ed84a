"""Exact separation of the straddle family: each link against each pair of adjoining windows."""

from collections.abc import Iterator

from polyrep.cuts.families.links import Link, linked_cut
from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.cuts.separators.tight import link_gain
from polyrep.geometry.inequality import Inequality
from polyrep.runtime.compiling import compiled


def straddle_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated straddle on each pair of windows."""
    sums, lives = sums_at(point), point.instance.lives
    found = nothing_found(sums, 2)
    for inner in range(len(lives)):
        point.budget.check()
        _try_links(sums, inner, found)
    for outer, first, inner, start in found.ranked():
        link = Link(inner + 1, start + 1, start + 1 + lives[inner])
        yield linked_cut([link], outer + 1, range(first + 1, first + 1 + 2 * lives[outer]), 2)


@compiled
def _try_links(sums: Sums, inner: int, found: Deepest) -> None:
    lives, x, z, _, slack = sums
    for start in range(len(z) - lives[inner]):
        end, gain = start + lives[inner], link_gain(sums, inner, start)
        if gain <= MIN_VIOLATION:
            continue
        for outer, life in enumerate(lives):
            if life < lives[inner] < 2 * life:
                joints = z[start] - x[outer, start] + z[end] - x[outer, end]
                for t in range(max(0, end - 2 * life + 1), start + 1):
                    violation = gain - joints - slack[outer, t] - slack[outer, t + life]
                    if violation > found.violation[outer, t]:
                        found.violation[outer, t] = violation
                        found.parameters[outer, t] = inner, start


SEPARATOR = on_each_level(straddle_cuts)
