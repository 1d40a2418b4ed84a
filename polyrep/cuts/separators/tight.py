"""Window sums for the kernels of the families' separators. Parts and steps count from 0."""

import numpy as np

from polyrep.cuts.separators.sums import Sums
from polyrep.runtime.compiling import compiled


@compiled
def tightest_window(sums: Sums, part: int, first: int, last: int) -> tuple[float, int]:
    """The least slack among the part's windows that hold both steps, and that window's start."""
    least, start = np.inf, -1
    for t in range(max(0, last - sums.lives[part] + 1), first + 1):
        if sums.slack[part, t] < least:
            least, start = sums.slack[part, t], t
    return least, start


@compiled
def link_gain(sums: Sums, part: int, start: int) -> float:
    """How far the x inside the part's link from `start` fall short of 1."""
    inside: float = sums.running[part, start + sums.lives[part]] - sums.running[part, start + 1]
    return 1 - inside
