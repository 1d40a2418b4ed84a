"""Exact separation of the fan family: each two links with a common end, in their best window."""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.families.links import Link, linked_cut
from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.cuts.separators.tight import link_gain, tightest_window
from polyrep.geometry.inequality import Inequality
from polyrep.runtime.compiling import compiled


def fan_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated fans, one at most to a window."""
    sums, lives = sums_at(point), point.instance.lives
    found = nothing_found(sums, 4)
    for long in range(len(lives)):
        point.budget.check()
        _try_links(sums, long, found)
    for outer, first, short, short_start, long, long_start in found.ranked():
        starts = (short, short_start + 1), (long, long_start + 1)
        links = [Link(part + 1, start, start + lives[part]) for part, start in starts]
        yield linked_cut(links, outer + 1, range(first + 1, first + 1 + lives[outer]))


@compiled
def _try_links(sums: Sums, long: int, found: Deepest) -> None:
    lives, x, z, _, _ = sums
    costs, windows = np.empty(len(lives)), np.empty(len(lives), np.int64)
    for start in range(len(z) - lives[long]):
        end = start + lives[long]
        for outer in range(len(lives)):
            slack, windows[outer] = tightest_window(sums, outer, start, end)
            costs[outer] = slack + z[start] - x[outer, start] + z[end] - x[outer, end]
        room = link_gain(sums, long, start) - costs.min()
        for short, life in enumerate(lives):
            if not 2 <= life <= lives[long] - 2:
                continue
            for short_start, joint in ((start, start + life), (end - life, end - life)):
                gain = link_gain(sums, short, short_start)
                if gain + room <= MIN_VIOLATION:
                    continue
                gain += link_gain(sums, long, start)
                for outer, t in enumerate(windows):
                    violation = gain - costs[outer] - z[joint] + x[outer, joint]
                    if violation > found.violation[outer, t]:
                        found.violation[outer, t] = violation
                        found.parameters[outer, t] = short, short_start, long, start


SEPARATOR = on_each_level(fan_cuts)
