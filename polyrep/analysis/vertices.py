"""The vertices of the LP relaxation, by the double description method on the model's rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from math import lcm

import numpy as np

from polyrep.geometry.double_description import DualCone
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.span import Vector
from polyrep.geometry.variable import variable_map
from polyrep.polytope.classes import symmetries
from polyrep.polytope.enumeration import all_masks
from polyrep.polytope.hull.facets import Hull, hull
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.variants import VARIANTS, supports
from polyrep.runtime.errors import CrossCheckError, LimitReached
from polyrep.runtime.limits import Budget, Progress
from polyrep.runtime.shown import Shown

MAX_VARIABLES = 60
MAX_SCHEDULES = 100_000
# Up to here, Python is done before the compiled kernel has loaded.
MOST_VARIABLES_INTERPRETED = 15

Point = dict[Variable, Fraction]


@dataclass(frozen=True)
class VertexClass:
    """An orbit of fractional vertices under time reversal and exchanges of like parts.

    Attributes
    ----------
    members
        The vertices, led by the `representative`, each without the variables that are 0.
    cut
        The facet of the polytope that the representative violates most, for the size of its
        coefficients. If it violates none, this is an equation of the polytope.
    """

    members: tuple[Point, ...]
    cut: Inequality

    @property
    def representative(self) -> Point:
        return self.members[0]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def denominator(self) -> int:
        """The least common denominator of a member's values."""
        return lcm(*(value.denominator for value in self.representative.values()))

    @property
    def violation(self) -> Fraction:
        """By how much the representative misses the right side of `cut`."""
        return abs(Fraction(self.cut.slack(self.representative)))


@dataclass(frozen=True, repr=False)
class Vertices(Shown):
    """The vertices of an LP relaxation, in exact arithmetic.

    Attributes
    ----------
    instance
        The instance whose relaxation is meant.
    vertex_count
        The number of all vertices. The integer ones are the schedules.
    classes
        The fractional vertices, by symmetry and in the order of their denominators. A class has
        `members`, `representative`, `size`, `denominator`, `cut` and `violation`.

    Examples
    --------
    >>> vertices(Instance(lives=[3, 4], horizon=4)).denominators
    {2: 8}
    """

    instance: Instance
    vertex_count: int
    classes: tuple[VertexClass, ...]

    @property
    def fractional_count(self) -> int:
        """The number of vertices that are no schedule."""
        return sum(each.size for each in self.classes)

    @property
    def denominators(self) -> dict[int, int]:
        """How many fractional vertices have each least common denominator."""
        return dict(Counter(each.denominator for each in self.classes for _ in each.members))


@supports(*VARIANTS)
def vertices(
    instance: Instance,
    *,
    force: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Vertices:
    """Enumerate the vertices of the LP relaxation, and cut off each fractional one by a facet.

    Parameters
    ----------
    instance
        The instance whose relaxation is meant. Its costs play no part.
    force
        Try an instance with over 60 variables or 100,000 schedules.
    time_limit
        In seconds.
    progress
        A function that receives a line of text from time to time.

    Returns
    -------
    Vertices
        Their number, and the fractional ones. An empty relaxation has none.

    Raises
    ------
    LimitReached
        At the time limit, and at once past the size limits.

    Examples
    --------
    >>> found = vertices(Instance(lives=[3, 4], horizon=4))
    >>> found.vertex_count, found.fractional_count
    (395, 8)
    >>> print(found.classes[0].cut, "is missed by", found.classes[0].violation)
    z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2 is missed by 1/2
    """
    model, budget = Model(instance), Budget(time_limit, progress)
    if not force:
        _refuse_if_too_large(instance)
    polytope = hull(instance, force=force, **budget.as_options())
    found = _enumerated(model, budget)
    orbits = list(_orbits(model, sorted(vertex for vertex in found if vertex[0] > 1), budget))
    cuts = _deepest_cuts(polytope, [orbit[0] for orbit in orbits], budget)
    classes = (
        VertexClass(tuple(_point(model, vertex) for vertex in orbit), cut)
        for orbit, cut in zip(orbits, cuts, strict=True)
    )
    return Vertices(instance, len(found), tuple(classes))


def _refuse_if_too_large(instance: Instance) -> None:
    if instance.variable_count > MAX_VARIABLES:
        excess = f"{instance.variable_count:,} variables (the limit is {MAX_VARIABLES})"
    elif next(islice(all_masks(instance), MAX_SCHEDULES, None), None) is not None:
        excess = f"over {MAX_SCHEDULES:,} integer ones"
    else:
        return
    raise LimitReached(
        "size limit",
        f"these vertices are out of reach, with {excess}; --force (force=True) tries it anyway",
    )


def _enumerated(model: Model, budget: Budget) -> list[Vector]:
    """The rows imply the bounds 0 and 1, so the rays of their cone are the vertices."""
    cone_type = DualCone
    if len(model.variables) > MOST_VARIABLES_INTERPRETED:
        from polyrep.geometry.adjacency import CompiledDualCone

        cone_type = CompiledDualCone
    cone = cone_type(len(model.variables) + 1, budget)
    rows = sorted((row.inequality for row in model.rows), key=_insertion_order)
    for number, row in enumerate(rows, 1):
        budget.check(f"row {number:,} of {len(rows):,}, {len(cone.rays):,} vertices")
        cone.insert(row.vector(model.variables))
    return cone.rays


def _insertion_order(row: Inequality) -> tuple[int, bool]:
    """Step by step, with the upper bounds last. That keeps the polyhedra on the way small."""
    last_step = max((variable.indices[-1] for variable, _ in row.terms), default=0)
    return last_step, row.rhs < 0


def _point(model: Model, vertex: Vector) -> Point:
    """A vertex is held as its denominator and then its numerators."""
    values = zip(model.variables, vertex[1:], strict=True)
    return variable_map({v: Fraction(n, vertex[0]) for v, n in values if n}, model.objection)


def _orbits(model: Model, found: Sequence[Vector], budget: Budget) -> Iterator[list[Vector]]:
    permutations = [
        [0, *(1 + model.column[move(variable)] for variable in model.variables)]
        for move in symmetries(model.instance)
    ]
    seen: set[Vector] = set()
    for leader in found:
        if leader not in seen:
            budget.check("sorting the vertices into classes")
            seen.add(leader)
            orbit = [leader]
            for member in orbit:
                images = {tuple(member[k] for k in order) for order in permutations}
                orbit += sorted(images - seen)
                seen |= images
            yield orbit


def _deepest_cuts(polytope: Hull, found: Sequence[Vector], budget: Budget) -> Iterator[Inequality]:
    """Floating point ranks the facets. Whether one is violated is decided in integers."""
    model = Model(polytope.instance)
    facets = polytope.facets
    matrix = np.array([facet.vector(model.variables) for facet in facets], float)
    if facets:
        matrix /= np.abs(matrix[:, 1:]).sum(axis=1, keepdims=True)
    for vertex in found:
        budget.check("finding a facet that cuts off each vertex")
        point = _point(model, vertex)
        values = np.array([n / vertex[0] for n in vertex])  # its integers may fit no float
        ranked = np.argsort((matrix @ values).round(9), kind="stable") if facets else ()
        candidates = chain((facets[k] for k in ranked), polytope.equations)
        if (cut := next((each for each in candidates if not each.holds_at(point)), None)) is None:
            raise CrossCheckError("the hull holds a fractional vertex of the relaxation")
        yield cut
