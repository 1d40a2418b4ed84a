"""Plans from fractional occasions, improved by local search."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from polyrep.solvers.solution import Incumbent


def round_occasions(incumbent: Incumbent, z: NDArray[np.float64], offsets: Sequence[float]) -> None:
    """Hold an occasion wherever the running sum of z passes a whole number.

    Every window holds at least 1 of z, so it gets an occasion whatever the offset.
    """
    before, running = incumbent.weight, np.cumsum(z)
    for offset in offsets:
        passed = np.diff(np.floor(running + offset), prepend=0)
        _offer(incumbent, (np.flatnonzero(passed) + 1).tolist())
    if incumbent.weight < before:
        improve(incumbent)


def improve(incumbent: Incumbent) -> None:
    """Drop or move one occasion of the incumbent's plan for as long as that pays."""
    before = incumbent.weight + 1
    while incumbent.weight < before:
        before = incumbent.weight
        for occasions in _neighbours(incumbent.occasions, incumbent.instance.horizon):
            incumbent.budget.check()
            _offer(incumbent, occasions)


def _offer(incumbent: Incumbent, occasions: list[int]) -> None:
    instance = incumbent.instance
    incumbent.offer(sorted({*occasions, *instance.fixed_steps} - {*instance.closed_steps}))


def _neighbours(occasions: list[int], horizon: int) -> Iterator[list[int]]:
    for k, step in enumerate(occasions):
        earlier, later = occasions[:k], occasions[k + 1 :]
        yield earlier + later
        room = range(earlier[-1] + 1 if earlier else 1, later[0] if later else horizon + 1)
        for moved in (step - 2, step - 1, step + 1, step + 2):
            if moved in room:
                yield [*earlier, moved, *later]
