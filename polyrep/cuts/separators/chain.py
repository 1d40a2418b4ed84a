"""Separation of the chain family, as a shortest path over the joints."""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.families.links import Link, linked_cut
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.geometry.inequality import Inequality

_MOST_CUTS = 200


def chain_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated chain in each window, if it has one."""
    table, lives = WindowTable(point), point.instance.lives
    running = table.running.tolist()
    # A link is worth taking if its x sum to less than 1, and then both its ends have some z.
    arriving: list[list[tuple[Link, float]]] = [[] for _ in point.z]
    for i, life in enumerate(lives):
        for start in np.flatnonzero(point.z[: max(0, len(point.z) - life)] > TOLERANCE).tolist():
            if (gain := 1 - running[i][start + life] + running[i][start + 1]) > TOLERANCE:
                arriving[start + life].append((Link(i + 1, start + 1, start + life + 1), gain))
    joint_costs, found = (point.z - point.x).tolist(), []
    for w in np.flatnonzero(table.slack < 1 - MIN_VIOLATION).tolist():
        point.budget.check()
        outer, first, stop = int(table.part[w]), int(table.start[w]), int(table.stop[w])
        best: dict[int, tuple[float, list[Link]]] = {}
        for t in range(first, stop):
            options = [
                (best[link.start][0] - gain, [*best[link.start][1], link])
                for link, gain in arriving[t]
                if link.start in best
            ]
            cost, links = min([(0.0, []), *options])
            best[t + 1] = cost + joint_costs[outer][t], links
        cost, links = min(best.values())
        if links and cost + table.slack[w] < -MIN_VIOLATION:
            found.append((cost + table.slack[w], links, outer + 1, first + 1, stop + 1))
    for _, links, outer, first, stop in sorted(found)[:_MOST_CUTS]:
        yield linked_cut(links, outer, range(first, stop))


SEPARATOR = on_each_level(chain_cuts)
