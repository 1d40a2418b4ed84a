"""One step of Bellman's recursion, from a whole cone of value functions at once.

Schedules are the paths of a layered graph (see `layers`). An inequality's coefficients at one step
are a *column*, which gives each arc a cost: the sum of its entries at the arc's `ones`. A *value
function* holds the lengths of the shortest paths to all vertices, less that to vertex 0. A *move*
takes the value function `before`, by a column, to the value function `after`.

There are infinitely many moves, but a facet has no freedom except its scale. This module uses that
to find finitely many candidates ("Candidates for all facets" in proofs/automaton.md).

The *step cone* over a cone C has the vectors (before, column, lengths), laid end to end, with
`before` in C, `column >= 0`, and for each arc `before[tail] + column . ones >= lengths[head]`.

- A face of it is *good* if the arcs that are tight on all of it include one into each vertex, and
  one of each of the layer's required sets. The first makes `lengths` the shortest lengths, and the
  second rules out `x <= z` and `z <= 1`. Its points are then moves that a facet may have, and
  `after` is `lengths` less its entry at vertex 0.
- A good face is *injective* if on its span `after` determines the whole vector.

By Theorem 3, a facet's last move whose column is not 0 lies on a good extreme ray, and each earlier
move lies in a maximal injective face. So a facet can be rebuilt backwards from its last move, with
at most one `preimage` in each such face at each step.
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
from polyrep.polytope.automaton.layers import Layer, Move, Numbers
from polyrep.polytope.automaton.potentials import vanishing_at
from polyrep.runtime.limits import Budget

# A cone, as its extreme rays in coprime integers.
Rays = frozenset[Vector]


def _dot(one: Sequence[int], other: Sequence[int]) -> int:
    return sum(map(mul, one, other))


def _divided(entries: Sequence[int], scale: int) -> Numbers:
    """Whole quotients stay integers, which are far quicker than fractions."""
    return tuple(Fraction(n, scale) if n % scale else n // scale for n in entries)


class ValueCone:
    """A cone of value functions, with its `rays`, and its `equations` and `inequalities`."""

    def __init__(self, rays: Rays, vertex_count: int, budget: Budget) -> None:
        dual = dual_cone(Cone(vertex_count, sorted(rays)), budget.quiet())
        self.rays = rays
        self.equations = dual.lines
        self.inequalities = dual.rays
        self._facets = [{ray for ray in rays if _dot(ray, row) == 0} for row in dual.rays]

    def has_face(self, rays: Rays) -> bool:
        """Whether these are all the rays of one of its faces."""
        if not rays <= self.rays:
            return False
        smallest_face = self.rays.intersection(*(facet for facet in self._facets if rays <= facet))
        return rays == smallest_face


class InjectiveFace:
    """A face of the step cone over `source`, by its rays (before, column, after).

    Its `image` is the cone of the value functions `after`.
    """

    def __init__(self, source: ValueCone, vertex_count: int, rays: Sequence[Vector]) -> None:
        self.image: Rays = frozenset(primitive(ray[-vertex_count:]) for ray in rays)
        self._source = source
        self._vertex_count = vertex_count
        self._rays = rays

    @cached_property
    def _basis(self) -> tuple[Vector, ...]:
        """Of the span. `echelon` takes pivots from the end, so here they all lie in `after`."""
        return echelon((0, *ray) for ray in self._rays)

    def preimage(self, after: Numbers) -> tuple[Numbers, Numbers] | None:
        """The `before` and `column` that go with `after` in the face's span.

        None if there are none, if `before` is not in the source cone, or if an entry is negative.
        """
        vertices = self._vertex_count
        # Eliminating `after` from (1, 0, 0, -after) leaves (1, before, column, 0), up to a scale.
        zeros = (0,) * (len(self._rays[0]) - vertices)
        target = primitive((1, *zeros, *(-value for value in after)))
        scale, *rest = reduced(target, self._basis)
        if any(rest[-vertices:]) or min(rest) < 0:
            return None
        if any(_dot(rest, row) < 0 for row in self._source.inequalities):
            return None
        found = _divided(rest[:-vertices], scale)
        return found[:vertices], found[vertices:]


class StepCone:
    """The good extreme rays of the step cone over `source`, from which its good faces are made.

    A face is held as the bit mask of its rays.
    """

    def __init__(self, source: ValueCone, layer: Layer, budget: Budget) -> None:
        self._source = source
        self._layer = layer
        self._budget = budget
        self._column_start = layer.vertex_count
        self._lengths_start = layer.vertex_count + layer.place_count
        self._size = self._lengths_start + layer.vertex_count

        rows = self._inequalities()
        cone = DualCone(self._size, budget)
        for equation in self._equations():
            cone.insert_equation(equation)
        for row in rows:
            cone.insert(row)

        # A good face is tight at a row of each of these sets. The arcs' rows are the last ones.
        first_arc_row = len(rows) - len(layer.arcs)
        self._required_rows = [arcs << first_arc_row for arcs in (*layer.required, *layer.into)]
        self._rays: list[Vector] = []
        self._rays_tight_at = [0] * len(rows)
        for ray in cone.rays:
            tight = sum(1 << number for number, row in enumerate(rows) if _dot(ray, row) == 0)
            if all(tight & required for required in self._required_rows):
                for number in bits(tight):
                    self._rays_tight_at[number] |= 1 << len(self._rays)
                self._rays.append(self._with_after(ray))

        # A face is injective if none of these directions lies in its span. Each is written as
        # its value in every row, since the span is where the face's tight rows are 0.
        self._kernel = [
            [_dot(direction, row) for row in rows] for direction in self._directions_keeping_after()
        ]

    def extreme_moves(self) -> Iterator[Move]:
        """The moves on the good extreme rays whose column is not 0, with that column coprime."""
        for ray in self._rays:
            column = ray[self._column_start : self._lengths_start]
            if any(column):
                coprime = primitive(column)
                scale = max(column) // max(coprime)
                yield self._layer.move(_divided(ray[: self._column_start], scale), coprime)

    def injective_faces(self) -> list[InjectiveFace]:
        """The maximal good injective faces, by a branching search over sets of rays.

        A set that is not yet such a face has rows of which at least one more must be tight. Each
        branch keeps the rays that are tight at one of these. Larger sets are taken first, so a set
        that lies in no face found so far is maximal.
        """
        # A ray whose `after` is 0 lies in no injective face.
        start = sum(1 << k for k, ray in enumerate(self._rays) if any(ray[self._lengths_start :]))
        requirements = [
            {self._rays_tight_at[row] for row in bits(rows)} for rows in self._required_rows
        ]
        waiting = [(0, start, self._kernel)] if start else []
        seen = {start}
        found: list[int] = []
        while waiting:
            self._budget.check()
            _, face, kernel = heappop(waiting)
            if any(face & larger == face for larger in found):
                continue
            branches = _first_unmet(requirements, face)
            if branches is None:  # the face is good
                kernel = self._kernel_within(face, kernel)
                if not kernel:
                    found.append(face)
                    continue
                # An injective face is tight at a row that this direction breaks.
                sparsest = max(kernel, key=lambda direction: direction.count(0))
                pairs = zip(self._rays_tight_at, sparsest, strict=True)
                branches = {rays for rays, value in pairs if value}
            for smaller in maximal_sets({face & rays for rays in branches} - {0}):
                if smaller not in seen:
                    seen.add(smaller)
                    heappush(waiting, (-smaller.bit_count(), smaller, kernel))
        vertices = self._layer.vertex_count
        return [
            InjectiveFace(self._source, vertices, [self._rays[k] for k in bits(face)])
            for face in found
        ]

    def _kernel_within(self, face: int, kernel: list[list[int]]) -> list[list[int]]:
        """A basis of those directions of the kernel that lie in the face's span."""
        for row, rays in enumerate(self._rays_tight_at):
            if face & rays == face:
                kernel = vanishing_at(kernel, [direction[row] for direction in kernel])
        return kernel

    def _equations(self) -> list[Vector]:
        """Those of the source cone, and the coefficient 0 at each place that is not free."""
        equations = [self._padded(equation) for equation in self._source.equations]
        for place in range(self._layer.place_count):
            if place not in self._layer.free_places:
                equations.append(self._unit_column(place))
        return equations

    def _inequalities(self) -> list[Vector]:
        """Those of the source cone, then `column >= 0`, then Bellman's inequality for each arc."""
        rows = [self._padded(row) for row in self._source.inequalities]
        rows += map(self._unit_column, self._layer.free_places)
        for arc in self._layer.arcs:
            entries = {self._column_start + place: 1 for place in arc.ones}
            entries[arc.tail] = 1
            entries[self._lengths_start + arc.head] = -1
            rows.append(self._vector(entries))
        return rows

    def _directions_keeping_after(self) -> list[Vector]:
        """A basis of them: any change of `before` or `column`, and one constant on all lengths."""
        directions = [self._padded(vector) for vector in echelon(self._source.rays)]
        directions += map(self._unit_column, self._layer.free_places)
        directions.append(self._vector(dict.fromkeys(range(self._lengths_start, self._size), 1)))
        return directions

    def _with_after(self, ray: Vector) -> Vector:
        """The ray with `after` in the place of its lengths."""
        lengths = ray[self._lengths_start :]
        return ray[: self._lengths_start] + tuple(length - lengths[0] for length in lengths)

    def _vector(self, entries: dict[int, int]) -> Vector:
        return tuple([entries.get(k, 0) for k in range(self._size)])

    def _unit_column(self, place: int) -> Vector:
        return self._vector({self._column_start + place: 1})

    def _padded(self, on_before: Vector) -> Vector:
        return on_before + (0,) * (self._size - len(on_before))


def _first_unmet(requirements: list[set[int]], face: int) -> set[int] | None:
    """The first requirement that the face does not meet, or None if it meets all.

    A requirement is a choice of sets of rays, and is met if the face lies in one of them.
    """
    for choices in requirements:
        if not any(face & rays == face for rays in choices):
            return choices
    return None
