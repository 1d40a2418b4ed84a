"""Any rational polyhedron, converted between its two descriptions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from polyrep.geometry.engines import Cone
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.span import Vector
from polyrep.runtime.shown import Shown

Coordinates = tuple[Fraction, ...]


@dataclass(frozen=True)
class Description:
    """Homogeneous rows as a file gives them.

    Generators are `(1, point)` and `(0, ray)`; constraints `(b, a)` mean `b + a . x >= 0`.
    The cone's lines are lines or equations.
    """

    cone: Cone
    is_generators: bool


@dataclass(frozen=True, repr=False)
class Polyhedron(Shown):
    """A polyhedron over `x[1]` to `x[n]`, with its facets and equations.

    `points`, `rays` and `lines` are minimal if they were computed, and as given if not.
    An empty polyhedron has dimension -1 and the one equation `0 = 1`.
    """

    generators: Cone
    constraints: Cone
    given_generators: bool
    engines: tuple[str, ...]

    @property
    def variables(self) -> list[Variable]:
        return coordinates(self.constraints.size - 1)

    @property
    def dimension(self) -> int:
        return self.constraints.size - 1 - len(self.constraints.lines) if self.points else -1

    @property
    def facets(self) -> list[Inequality]:
        return [Inequality.from_vector(row, self.variables) for row in self.constraints.rays]

    @property
    def equations(self) -> list[Inequality]:
        return [Inequality.from_vector(row, self.variables, True) for row in self.constraints.lines]

    @property
    def points(self) -> list[Coordinates]:
        rows = (row for row in self.generators.rays if row[0])
        return [tuple(Fraction(entry, row[0]) for entry in row[1:]) for row in rows]

    @property
    def rays(self) -> list[Vector]:
        return [row[1:] for row in self.generators.rays if not row[0]]

    @property
    def lines(self) -> list[Vector]:
        return [row[1:] for row in self.generators.lines]


def coordinates(count: int) -> list[Variable]:
    return [Variable("x", (index,)) for index in range(1, count + 1)]


def convert(
    given: Description, dual: Callable[[Cone], Cone], engines: tuple[str, ...]
) -> Polyhedron:
    """Both descriptions. `dual` gives the canonical dual of a cone, by the `engines`."""
    size = given.cone.size
    unit = (1, *[0] * (size - 1))  # the origin, and also the constraint 1 >= 0
    generators = given.cone
    if not given.is_generators:
        generators = dual(Cone(size, [unit, *given.cone.rays], given.cone.lines))
    elif (generators.rays or generators.lines) and not any(row[0] for row in generators.rays):
        generators = Cone(size, [unit, *generators.rays], generators.lines)  # a cone, by custom
    if not any(row[0] for row in generators.rays):
        return Polyhedron(Cone(size, []), Cone(size, [], [unit]), given.is_generators, engines)
    constraints = dual(generators)
    facets = [row for row in constraints.rays if row != unit]
    return Polyhedron(
        generators, Cone(size, facets, constraints.lines), given.is_generators, engines
    )
