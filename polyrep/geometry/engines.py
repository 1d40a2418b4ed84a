"""Exact hull engines behind one interface.

Points to facets and facets to points are the same computation on homogeneous cones, so an
engine has a single job: the dual of a cone.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import primitive
from polyrep.geometry.span import Vector, echelon, reduced
from polyrep.runtime.errors import CrossCheckError, InputError, unknown
from polyrep.runtime.limits import Budget, run_killable

MAX_COORDINATES = 1_000


@dataclass(frozen=True)
class Cone:
    """The non-negative combinations of `rays` plus the span of `lines`, in Q^size."""

    size: int
    rays: Sequence[Vector]
    lines: Sequence[Vector] = ()

    def canonical(self) -> "Cone":
        """A form in which minimal descriptions of one cone are equal."""
        lines = echelon(self.lines)
        rays = {reduced(ray, lines) for ray in self.rays}
        return Cone(self.size, tuple(sorted(ray for ray in rays if any(ray))), lines)


def dual_by_ppl(cone: Cone, most_in_order: float = 1_500) -> Cone:
    import ppl

    # PPL sorts the rows that it is given together. Asking it a question after each keeps our
    # order, which is better for minimal schedules, but with many rows the questions cost more.
    in_order = len(cone.rays) <= most_in_order
    dual, together = ppl.C_Polyhedron(cone.size, "universe"), ppl.Constraint_System()
    for line in cone.lines:
        dual.add_constraint(ppl.Linear_Expression(line, 0) == 0)
    for ray in cone.rays:
        if in_order:
            dual.add_constraint(ppl.Linear_Expression(ray, 0) >= 0)
            dual.is_empty()
        else:
            together.insert(ppl.Linear_Expression(ray, 0) >= 0)
    dual.add_constraints(together)
    rays: list[Vector] = []
    lines: list[Vector] = []
    for generator in dual.minimized_generators():
        if not generator.is_point():
            vector = tuple(map(int, generator.coefficients()))
            (lines if generator.is_line() else rays).append(vector)
    return Cone(cone.size, rays, lines)


def _dual_by_cdd(cone: Cone) -> Cone:
    import cdd
    import cdd.gmp  # plain `cdd` is floating point and loses facets

    # The row 0 >= 0 keeps the matrix from being empty, which cddlib cannot take.
    rows = [(0, *row) for row in (*cone.lines, *cone.rays)] or [(0,) * (cone.size + 1)]
    matrix = cdd.gmp.matrix_from_array(
        rows, lin_set=range(len(cone.lines)), rep_type=cdd.RepType.INEQUALITY
    )
    polyhedron = cdd.gmp.polyhedron_from_matrix(matrix, row_order=cdd.RowOrderType.MIN_INDEX)
    dual = cdd.gmp.copy_generators(polyhedron)
    line_numbers = dual.lin_set
    rays: list[Vector] = []
    lines: list[Vector] = []
    for number, row in enumerate(dual.array):
        if row[0] == 0:
            (lines if number in line_numbers else rays).append(primitive(row[1:]))
    return Cone(cone.size, rays, lines)


class Engine(NamedTuple):
    module: str
    how_to_install: str
    dual: Callable[[Cone], Cone]


ENGINES = {
    "ppl": Engine("ppl", "pip install passagemath-ppl", dual_by_ppl),
    "cdd": Engine(
        "cdd",
        "install libcdd-dev and libgmp-dev (Debian: apt-get install), then pip install pycddlib",
        _dual_by_cdd,
    ),
}
FASTEST_ENGINE = "ppl"


def installed_engine(name: str) -> Engine:
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    engine = ENGINES[name]
    if find_spec(engine.module) is None:
        raise InputError(f"the engine {name} is not installed: {engine.how_to_install}")
    return engine


def dual_cone(cone: Cone, engine: str, budget: Budget) -> Cone:
    """The canonical generators of `{a : a . r >= 0 for each ray, a . l = 0 for each line}`."""
    chosen = installed_engine(engine)
    # Loaded once here, not in every child. PPL sets signal handlers, which needs the main thread.
    if threading.current_thread() is threading.main_thread():
        import_module(chosen.module)
    return run_killable(lambda: chosen.dual(cone), budget).canonical()


def engine_names(first: str, cross_check: bool) -> tuple[str, ...]:
    return tuple(dict.fromkeys([first, *(ENGINES if cross_check else ())]))


def cross_checked(
    names: Sequence[str], run: Callable[[str], Cone], variables: Sequence[Variable], budget: Budget
) -> Cone:
    """The canonical cone that each of the engines gives. Raises if they differ."""
    for name in set(names) & set(ENGINES):
        installed_engine(name)
    answers = []
    for name in names:
        budget.check(f"computing the hull with {name}")
        answers.append(run(name))
        one, other = answers[0], answers[-1]
        if one != other:
            odd = min({*one.rays, *one.lines} ^ {*other.rays, *other.lines})
            raise CrossCheckError(
                f"the engines differ: {names[0]} finds {len(one.rays)} facets and {name} finds "
                f"{len(other.rays)}; only one has {Inequality.from_vector(odd, variables)}"
            )
    return answers[0]
