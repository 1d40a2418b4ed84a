"""One step of Bellman's recursion from a whole cone of value functions (proofs/automaton.md).

Rays come from the double description method. A face is the bit set of its rays.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from heapq import heappop, heappush
from operator import mul

from polyrep.geometry.cone import Cone
from polyrep.geometry.double_description import DualCone, dual_cone, maximal_sets
from polyrep.geometry.numbers import primitive
from polyrep.geometry.span import Vector, bits, echelon, reduced
from polyrep.polytope.automaton.network import Layer, Move, Numbers, vanishing_at
from polyrep.runtime.limits import Budget

Rays = frozenset[Vector]


def _dot(one: Sequence[int], other: Sequence[int]) -> int:
    return sum(map(mul, one, other))


def _divided(entries: Sequence[int], scale: int) -> Numbers:
    return tuple(Fraction(n, scale) if n % scale else n // scale for n in entries)


class ValueCone:
    """A cone of value functions, from its extreme rays."""

    def __init__(self, rays: Rays, size: int, budget: Budget) -> None:
        self.rays = rays
        dual = dual_cone(Cone(size, sorted(rays)), budget.quiet())
        self.equations, self.inequalities = dual.lines, dual.rays
        self._facets = [{ray for ray in rays if not _dot(ray, row)} for row in dual.rays]

    def has_face(self, rays: Rays) -> bool:
        """Whether these are all the rays of one of its faces."""
        return rays <= self.rays and rays == self.rays.intersection(
            *(facet for facet in self._facets if rays <= facet)
        )


class InjectiveFace:
    """A cone of moves (before, column, after) on which `after` determines the rest."""

    def __init__(self, source: ValueCone, size: int, rays: Sequence[Vector]) -> None:
        self.image: Rays = frozenset(primitive(ray[-size:]) for ray in rays)
        self._source, self._size, self._rays = source, size, rays

    @cached_property
    def _basis(self) -> tuple[Vector, ...]:
        return echelon((0, *ray) for ray in self._rays)  # its pivots all lie in `after`

    def preimage(self, after: Numbers) -> tuple[Numbers, Numbers] | None:
        """The `before` and `column` that go with `after` in the span; None if they lie outside."""
        size, length = self._size, len(self._rays[0])
        target = primitive((1, *[0] * (length - size), *(-value for value in after)))
        scale, *rest = reduced(target, self._basis)
        if any(rest[-size:]) or min(rest) < 0:
            return None
        if any(_dot(rest, row) < 0 for row in self._source.inequalities):
            return None
        move = _divided(rest[:-size], scale)
        return move[:size], move[size:]


class StepCone:
    """The (before, column, potentials) that meet Bellman's inequalities, with `before` in a cone.

    Only the faces with a tight arc into each node and in each of the layer's required sets matter,
    so only the rays of such faces are kept.
    """

    def __init__(self, source: ValueCone, layer: Layer, budget: Budget) -> None:
        self._source, self._layer, self._budget = source, layer, budget
        size, length = layer.size, 2 * layer.size + layer.width
        places = range(layer.width)

        def row(*entries: tuple[int, int]) -> Vector:
            values = dict(entries)
            return tuple([values.get(k, 0) for k in range(length)])

        def padded(vector: Vector) -> Vector:
            return vector + (0,) * (length - size)

        cone = DualCone(length, budget)
        for equation in source.equations:
            cone.insert_equation(padded(equation))
        for place in set(places) - set(layer.free):
            cone.insert_equation(row((size + place, 1)))
        rows = [*map(padded, source.inequalities), *(row((size + p, 1)) for p in layer.free)]
        first_arc = len(rows)
        for tail, head, ones in layer.arcs:
            rows.append(row((tail, 1), (length - size + head, -1), *((size + p, 1) for p in ones)))
        # The directions that leave the new value function as it is, by their value in each row.
        self._kernel = [
            [_dot(direction, each) for each in rows]
            for direction in (
                *map(padded, echelon(source.rays)),
                *(row((size + p, 1)) for p in layer.free),
                row(*((length - size + node, 1) for node in range(size))),
            )
        ]
        for each in rows:
            cone.insert(each)
        self._needs = [arcs << first_arc for arcs in (*layer.required, *layer.into)]
        zeros = [sum(1 << k for k, r in enumerate(rows) if not _dot(ray, r)) for ray in cone.rays]
        kept = [k for k, tight in enumerate(zeros) if all(tight & n for n in self._needs)]
        self._rays = [self._normalised(cone.rays[k]) for k in kept]
        self._on_row = [
            sum(1 << ray for ray, k in enumerate(kept) if zeros[k] >> number & 1)
            for number in range(len(rows))
        ]

    def _normalised(self, ray: Vector) -> Vector:
        size = self._layer.size
        return ray[:-size] + tuple(value - ray[-size] for value in ray[-size:])

    def extreme_moves(self) -> Iterator[Move]:
        """The rays whose column is not zero, scaled so that it is primitive."""
        size = self._layer.size
        for ray in self._rays:
            if any(column := primitive(ray[size:-size])):
                scale = max(ray[size:-size]) // max(column)
                yield self._layer.move(_divided(ray[:size], scale), column)

    def injective_faces(self) -> list[InjectiveFace]:
        """The maximal ones, by branching on the rows of which one more must be tight."""
        size, on_row = self._layer.size, self._on_row
        needs = [{on_row[row] for row in bits(rows)} for rows in self._needs]
        moving = sum(1 << k for k, ray in enumerate(self._rays) if any(ray[-size:]))
        waiting = [(0, moving, self._kernel)] if moving else []
        seen, found = {moving}, list[int]()
        while waiting:
            self._budget.check()
            _, face, kernel = heappop(waiting)
            if any(face & larger == face for larger in found):
                continue
            needs_left = (need for need in needs if not any(face & f == face for f in need))
            if (choices := next(needs_left, None)) is None:
                for row, rays in enumerate(on_row):
                    if face & rays == face:
                        kernel = vanishing_at(kernel, [direction[row] for direction in kernel])
                if not kernel:
                    found.append(face)
                    continue
                sparsest = max(kernel, key=lambda direction: direction.count(0))
                choices = {rays for rays, value in zip(on_row, sparsest, strict=True) if value}
            for smaller in maximal_sets({face & rays for rays in choices} - {0}):
                if smaller not in seen:
                    seen.add(smaller)
                    heappush(waiting, (-smaller.bit_count(), smaller, kernel))
        return [
            InjectiveFace(self._source, size, [self._rays[k] for k in bits(face)]) for face in found
        ]
