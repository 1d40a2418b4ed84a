"""Separation of exclusion inequalities (proofs/right-side-2.md) on windows of three parts.

Sharing a step that all three windows hold gains the two larger x there, less z. Sharing it
partly gains half of what all three x exceed z by. The violation is the sum of these gains, less 1
and the windows' slacks. So it is enough to try each run of common steps with the tightest windows
that hold it. No such member is more violated than the first cut.

A cut is valid, but it is a facet only if each part is excluded somewhere.
"""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.families.exclusion import Exclusion
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.cuts.separators.tight import tightest_window
from polyrep.geometry.inequality import Inequality
from polyrep.runtime.compiling import compiled


def exclusion_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated cuts, one at most for each window of the part that lives shortest."""
    sums, lives = sums_at(point), point.instance.lives
    found = nothing_found(sums, 4)
    for shortest in np.flatnonzero(np.isfinite(sums.slack[:, 0])).tolist():
        point.budget.check()
        _try_triples(sums, shortest, found)
    for row in found.ranked():
        parts, starts = row[::2], row[1::2]
        runs = {i + 1: (t + 1, t + lives[i]) for i, t in zip(parts, starts, strict=True)}
        x = sums.x[parts]
        surplus, least = x.sum(axis=0) - sums.z, x.argmin(axis=0)
        wholly = surplus - x.min(axis=0) >= surplus / 2 - TOLERANCE
        common = range(max(starts), min(last for _, last in runs.values()))
        gaining = [t for t in common if surplus[t] > TOLERANCE]
        excluded = {t + 1: parts[least[t]] + 1 for t in gaining if wholly[t]}
        partly = [t + 1 for t in gaining if not wholly[t]]
        yield Exclusion(point.instance, runs, [*excluded], excluded, partly).inequality()


@compiled
def _try_triples(sums: Sums, a: int, found: Deepest) -> None:
    lives, x, z, _, _ = sums
    horizon, gains = len(z), np.zeros(len(z) + 1)
    longer = [i for i, life in enumerate(lives) if (life, i) > (lives[a], a) and life <= horizon]
    for place, b in enumerate(longer):
        for c in longer[:place]:
            for t in range(horizon):
                surplus = x[a, t] + x[b, t] + x[c, t] - z[t]
                gain = max(0.0, surplus / 2, surplus - min(x[a, t], x[b, t], x[c, t]))
                gains[t + 1] = gains[t] + gain
            for first in range(horizon):
                if gains[first + 1] == gains[first]:
                    continue
                for last in range(min(horizon, first + lives[a]) - 1, first, -1):
                    violation = gains[last + 1] - gains[first] - 1
                    if violation <= MIN_VIOLATION:
                        break
                    if gains[last + 1] == gains[last]:
                        continue
                    slack_a, start_a = tightest_window(sums, a, first, last)
                    slack_b, start_b = tightest_window(sums, b, first, last)
                    slack_c, start_c = tightest_window(sums, c, first, last)
                    violation -= slack_a + slack_b + slack_c
                    if violation > found.violation[a, start_a]:
                        found.violation[a, start_a] = violation
                        found.parameters[a, start_a] = b, start_b, c, start_c


SEPARATOR = on_each_level(exclusion_cuts)
