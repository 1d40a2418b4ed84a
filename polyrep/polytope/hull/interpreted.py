"""The method of `insertion` in Python's integers: nothing to load, and nothing to overflow.

Move m shifts weight from the x of column m to the z of its step (proofs/hull.md). The rows
are the signs of the coefficients, numbered as the columns, and then the points.
"""

from collections.abc import Iterable

from polyrep.geometry.cone import Cone
from polyrep.geometry.double_description import DualCone, maximal_sets
from polyrep.geometry.numbers import primitive
from polyrep.polytope.hull.dominant import Dominant, homogeneous
from polyrep.runtime.limits import Budget


def facets_interpreted(dominant: Dominant, budget: Budget) -> Cone:
    """A set of the dominant's facets that holds all those of the polytope."""
    size, points = dominant.size, dominant.points
    cone = _Cone(dominant, budget)
    for column in range(1, size + 1):
        cone.insert(tuple(int(k == column) for k in range(size + 1)))
    cone.insert(homogeneous(points[0], size))
    for number in range(1, len(points)):
        budget.check(f"schedule {number:,} of {len(points):,}, {len(cone.rays):,} rays")
        cone.open_only({m for m, apart in enumerate(cone.apart) if apart >> size + number & 1})
        cone.insert(homogeneous(points[number], size), cone.has_no_closed_move)
    cone.open_only(set())
    return Cone(size + 1, cone.rays)


class _Cone(DualCone):
    """Holds only the extreme rays from which no closed move can be subtracted."""

    def __init__(self, dominant: Dominant, budget: Budget) -> None:
        size = self._size = dominant.size
        super().__init__(size + 1, budget)
        self._z = [dominant.occasion_of(m) for m in range(size - dominant.instance.horizon)]
        # For each move, the points that have its z without its x.
        self.apart = [
            sum((p >> z & ~p >> move & 1) << size + k for k, p in enumerate(dominant.points))
            for move, z in enumerate(self._z)
        ]
        # For each closed move, the rows at which it has a positive slack.
        self._closed: dict[int, int] = {}

    def has_no_closed_move(self, face: int) -> bool:
        return _blocks(self._closed.values(), face)

    def open_only(self, moves: set[int]) -> None:
        closing = {
            move: apart | 1 << self._z[move]
            for move, apart in enumerate(self.apart)
            if move not in moves and move not in self._closed
        }
        if closing:
            self._closed |= closing
            kept = [k for k, zeros in enumerate(self.zeros) if _blocks(closing.values(), zeros)]
            self.rays, self.zeros = [self.rays[k] for k in kept], [self.zeros[k] for k in kept]
        for move in sorted(moves & self._closed.keys()):
            self._open(move)

    def _open(self, move: int) -> None:
        """Add each ray that is adjacent to the move, with its weight moved from x to z."""
        loose, z = self._closed.pop(move), self._z[move]
        tight, least = ~loose, self._size - 1
        near = {
            face: ray
            for ray, zeros in zip(self.rays, self.zeros, strict=True)
            if (face := zeros & tight).bit_count() >= least
        }
        for face in maximal_sets(near):
            if near[face][move + 1] and self.has_no_closed_move(face):
                ray = list(near[face])
                ray[z + 1] += ray[move + 1]
                ray[move + 1] = 0
                self.rays.append(primitive(ray))
                self.zeros.append(face | 1 << move)


def _blocks(moves: Iterable[int], face: int) -> bool:
    """Whether each move is loose at one of the face's tight rows."""
    return all(map(face.__and__, moves))
