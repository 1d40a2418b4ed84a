"""The native hull engine: double description modulo `x <= z` (proofs/hull.md).

Most facets of the dominant are a true facet with some x written as z, and they outnumber the
true ones exponentially. A new point can tell x from z only where it has z but not x. So the
engine holds those variants alone, and adds and drops them as the points go by.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from polyrep.geometry.cone import Cone
from polyrep.polytope.hull import insertion_kernels as kernels
from polyrep.polytope.hull.dominant import Dominant, homogeneous
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget, core_count

MAX_RAYS = 3_000_000
MAX_COEFFICIENT = 2**24  # then no slack, and no sum of two products, leaves 64 bits

_PAIRS_PER_TASK = 2_000_000
_PAIRS_WORTH_A_THREAD = 100_000


def facets_by_insertion(dominant: Dominant, budget: Budget) -> Cone:
    """A set of the dominant's facets that holds all those of the polytope."""
    cores = core_count()
    with ThreadPoolExecutor(cores) as threads:
        cone = _Cone(dominant, threads, cores, budget)
        for number in range(1, len(dominant.points)):
            budget.check(
                f"schedule {number:,} of {len(dominant.points):,}, {len(cone.rays):,} rays"
            )
            cone.insert(number)
    cone.forget(cone.is_open.copy())
    return Cone(dominant.size + 1, list(map(tuple, cone.rays.tolist())))


class _Cone:
    """The inequalities `b + a . v >= 0`, `a >= 0`, that hold at the points so far.

    Moves are numbered as the x columns. The rays are those extreme ones from which weight can
    go back from z to x only by an open move.
    """

    def __init__(
        self, dominant: Dominant, threads: ThreadPoolExecutor, cores: int, budget: Budget
    ) -> None:
        size = self._size = dominant.size
        self._threads, self._cores, self._budget = threads, cores, budget
        self._points = np.array([homogeneous(point, size) for point in dominant.points], np.int64)
        moves = np.arange(size - dominant.instance.horizon)
        self._z_bit = np.array([dominant.occasion_of(move) for move in moves.tolist()])
        self._is_apart = self._points[:, self._z_bit + 1] > self._points[:, moves + 1]
        self._apart = _packed(np.pad(self._is_apart.T, ((0, 0), (size, 0))))
        self.is_open = np.ones(len(moves), bool)
        # One point: each coordinate is at least the point's, and 1 >= 0.
        self.rays = np.eye(size + 1, dtype=np.int64)
        self.rays[1:, 0] = -self._points[0, 1:]
        tight = np.column_stack([self.rays[:, 1:] == 0, self.rays @ self._points[0] == 0])
        self._zeros = np.ascontiguousarray(_packed(tight).T)

    def insert(self, number: int) -> None:
        self.forget(self.is_open & ~self._is_apart[number])
        for move in np.flatnonzero(self._is_apart[number] & ~self.is_open).tolist():
            self._open(move)
        slack = self.rays @ self._points[number]
        low, high = self._spread(kernels.edges, slack < 0, slack).reshape(-1, 2).T
        new = self.rays[low] * slack[high, None] - self.rays[high] * slack[low, None]
        self._replace(slack >= 0, new, self._zeros[:, low] & self._zeros[:, high])
        word, bit = divmod(self._size + number, 64)
        if word == len(self._zeros):
            self._zeros = np.pad(self._zeros, ((0, 1), (0, 0)))
        is_tight = np.append(slack[slack >= 0] == 0, np.ones(len(new), bool))
        self._zeros[word] |= is_tight.astype(np.int64) << bit

    def forget(self, moves: Array) -> None:
        if moves.any():
            self.is_open &= ~moves
            keep = kernels.irreducible(self._zeros, self._apart, self._z_bit, np.flatnonzero(moves))
            self.rays, self._zeros = self.rays[keep], self._zeros.compress(keep, axis=1)

    def _open(self, move: int) -> None:
        self.is_open[move] = True
        parents = self._spread(kernels.movable, self.rays[:, move + 1] > 0, move)
        new, z_bit = self.rays[parents], int(self._z_bit[move])
        new[:, z_bit + 1] += new[:, move + 1]
        new[:, move + 1] = 0
        zeros = self._zeros[:, parents] & ~self._apart[move, : len(self._zeros), None]
        zeros[z_bit // 64] &= ~(np.int64(1) << z_bit % 64)
        zeros[move // 64] |= np.int64(1) << move % 64
        self._replace(np.ones(len(self.rays), bool), new, zeros)

    def _replace(self, keep: Array, new: Array, new_zeros: Array) -> None:
        new //= np.gcd.reduce(new, axis=1, keepdims=True)
        if np.abs(new).max(initial=0) > MAX_COEFFICIENT:
            raise OverflowError("a coefficient has outgrown the native engine")
        if len(self.rays) + len(new) > MAX_RAYS:
            raise LimitReached("memory limit", f"the hull needs more than {MAX_RAYS:,} rays")
        self.rays = np.concatenate([self.rays[keep], new])
        self._zeros = np.ascontiguousarray(
            np.hstack([self._zeros.compress(keep, axis=1), new_zeros])
        )

    def _spread(self, kernel: Callable[..., Array], chosen: Array, argument: Any) -> Array:
        """Run a kernel on the chosen rays, on all cores, in pieces short enough to interrupt."""
        rays, closed = np.flatnonzero(chosen), np.flatnonzero(~self.is_open)

        def run(piece: Array) -> Array:
            least = self._size - 1
            return kernel(piece, self._zeros, self._apart, self._z_bit, closed, argument, least)

        pairs = len(rays) * len(self.rays)
        if pairs < _PAIRS_WORTH_A_THREAD:
            return run(rays)
        count = self._cores * (1 + pairs // (_PAIRS_PER_TASK * self._cores))
        found = []
        for result in self._threads.map(run, (rays[k::count].copy() for k in range(count))):
            self._budget.check()
            found.append(result)
        return np.concatenate(found)


def _packed(rows: Array) -> Array:
    """Each row of booleans as 64-bit words."""
    padded = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64))))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")
