"""Affinely independent points of a face, found by the oracle and without enumeration.

This is the method of Edmonds, Lovász and Pulleyblank (1982) for the affine hull. It takes an
equation that holds at the points found so far, and asks for a point of the face that breaks it.
Either that point raises the dimension, or the equation is proved (proofs/oracle.md).

Most points come from small changes to known ones, each checked for feasibility. The basis is kept
in integers, and no rank is taken modulo a prime.
"""

from itertools import islice
from typing import NamedTuple, Self

from polyrep.faces.point import ExactPoint
from polyrep.faces.polytope import WHOLE_SPACE, Hyperplane, Polytope
from polyrep.geometry.span import Span
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_CHECK_VARIABLES = 30_000

# Each equation that is tested along with others makes the oracle's numbers longer.
_MOST_EQUATIONS_AT_ONCE = 256


class BasisPoint(NamedTuple):
    """A point, and the place in the basis of an earlier one from which it differs little."""

    point: ExactPoint
    base: int | None


class AffineBasis:
    """A growing list of affinely independent points of a polytope.

    `directions` is the span of their differences. Its normals are the left sides of the
    equations that hold at all of them.
    """

    def __init__(self, polytope: Polytope, budget: Budget) -> None:
        size = len(polytope.variables)
        if size > MAX_CHECK_VARIABLES:
            cause = f"{size:,} variables; faces are computed up to {MAX_CHECK_VARIABLES:,}"
            raise LimitReached("size limit", cause)
        self.polytope = polytope
        self.budget = budget
        self.directions = Span(size)
        self.points: list[BasisPoint] = []

    @property
    def dimension(self) -> int:
        return len(self.points) - 1

    def add(self, point: ExactPoint, base: int = 0) -> bool:
        """Keep a point of the polytope if it is independent of those kept."""
        if not self.points:
            self.points.append(BasisPoint(point, None))
            return True
        if not self.directions.add(point.direction_from(self.points[base].point)):
            return False
        self.points.append(BasisPoint(point, base))
        return True

    def add_with_neighbours(self, point: ExactPoint, face: Hyperplane) -> None:
        """Add a point and its neighbours on the face, which spares most calls of the oracle."""
        if not self.add(point):
            return
        base = self.dimension
        for neighbour in self.polytope.neighbours(point, face, self.directions, self.budget):
            self.add(neighbour, base)

    def equations(self) -> list[Hyperplane]:
        """A basis of the equations that hold at the points, the sparsest first."""
        normals = self.directions.normals
        return [self._equation(key) for key in sorted(normals, key=lambda key: len(normals[key]))]

    def _equation(self, key: int) -> Hyperplane:
        normal = self.directions.normals[key]
        return Hyperplane(normal, self.points[0].point.value(normal))

    def complete(self, face: Hyperplane, start: ExactPoint) -> None:
        """Grow to a basis of a face, which must hold `start` and all points so far."""
        self.add_with_neighbours(start, face)
        normals = self.directions.normals
        # A new point satisfies the proved equations, so their normals never change again.
        proved: set[int] = set()
        batch_size = 1
        while undecided := [key for key in normals if key not in proved]:
            self.budget.check(f"dimension {self.dimension:,} or more, {len(undecided):,} to decide")
            undecided.sort(key=lambda key: len(normals[key]))
            places = self.polytope.tested_together(face, [normals[key] for key in undecided])
            batch = [undecided[place] for place in islice(places, batch_size)]
            equations = [self._equation(key) for key in batch]
            point = self.polytope.point_off(face, equations, self.budget)
            # True equations come in runs, so more are tested at once while they do.
            if point is None:
                proved.update(batch)
                batch_size = min(4 * batch_size, _MOST_EQUATIONS_AT_ONCE)
            else:
                self.add_with_neighbours(point, face)
                batch_size = max(1, batch_size // 2)

    def complete_to_polytope(self) -> Self:
        """Grow to a basis of the whole polytope. That of an empty polytope has no point."""
        start = self.polytope.minimise({}, self.budget)
        if start is not None:
            self.complete(WHOLE_SPACE, start)
        return self
