"""The complete linear description of a replacement polytope."""

import sys
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from polyrep.geometry.engines import (
    ENGINES,
    FASTEST_ENGINE,
    Cone,
    cross_checked,
    dual_cone,
    engine_names,
)
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.span import echelon, reduced
from polyrep.polytope.classes import FacetClass, facet_classes
from polyrep.polytope.enumeration import all_masks, count_minimal, count_within, minimal_masks
from polyrep.polytope.hull.dominant import Dominant, homogeneous, tangled_parts, time_major
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, Row
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import InputError, LimitReached, unknown
from polyrep.runtime.limits import Budget, Progress
from polyrep.runtime.shown import Shown

MAX_HULL_VARIABLES = 120
MAX_MINIMAL_SCHEDULES = 2_500
MAX_FEASIBLE_POINTS = 10_000_000
MAX_PLAIN_POINTS = 50_000
NATIVE = "native"

# In minimal schedules.
_QUICK_IN_PPL = 110
_ALWAYS_IN_REACH = 200


@dataclass(frozen=True, repr=False)
class Hull(Shown):
    """Every facet and equation of the polytope, proved in exact arithmetic.

    Facets are reduced by the equations, so each has one form. `engines` all gave this answer.
    """

    instance: Instance
    facets: tuple[Inequality, ...]
    equations: tuple[Inequality, ...]
    engines: tuple[str, ...]

    @property
    def dimension(self) -> int:
        return self.instance.variable_count - len(self.equations)

    @cached_property
    def model_rows(self) -> dict[Row, Inequality]:
        """The rows of the model that define a facet, each with that facet."""
        model = Model(self.instance)
        basis = echelon(equation.vector(model.variables) for equation in self.equations)
        facets = {facet.vector(model.variables): facet for facet in self.facets}
        forms = (
            (row, reduced(row.inequality.vector(model.variables), basis)) for row in model.rows
        )
        return {row: facets[form] for row, form in forms if form in facets}

    @cached_property
    def new_facets(self) -> tuple[Inequality, ...]:
        """The facets that are no row of model (1)."""
        known = set(self.model_rows.values())
        return tuple(facet for facet in self.facets if facet not in known)

    @cached_property
    def classes(self) -> tuple[FacetClass, ...]:
        """The facets' orbits under time reversal and exchanges of like parts."""
        return facet_classes(self.instance, self.facets)


@supports(Dismounting)
def hull(
    instance: Instance,
    *,
    engine: str | None = None,
    all_points: bool = False,
    cross_check: bool = False,
    force: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Hull:
    """The facets of the convex hull of all feasible points (Almgren et al. 2011, section 6).

    `engine` is `native`, `ppl` or `cdd`; the default is the fastest. `all_points` takes the
    plain path over every feasible point. `cross_check` also runs PPL and cddlib, and raises
    `CrossCheckError` if any differ. Raises `LimitReached` at the time limit, and at once for an
    instance past the size limits unless `force` is set.

    >>> found = hull(Instance(lives=[3, 4], horizon=4))
    >>> found.dimension, len(found.facets), found.new_facets
    (12, 24, (Inequality('z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2'),))
    """
    budget = Budget(time_limit, progress)
    if engine not in (None, NATIVE, *ENGINES):
        raise unknown("engine", engine, [NATIVE, *ENGINES])
    if all_points and engine == NATIVE:
        raise InputError("the native engine starts from the minimal schedules; choose cdd or ppl")
    if instance.has_dismounting and engine == NATIVE:
        raise InputError("the native engine does not know dismounting; choose cdd or ppl")
    if not force:
        _refuse_if_out_of_reach(instance, all_points, budget)
    engines = engine_names(engine or _fastest_engine(instance, all_points), cross_check)
    path = _from_all_points if all_points else _from_minimal_schedules
    variables = Model(instance).variables
    found = cross_checked(engines, lambda name: path(instance, name, budget), variables, budget)
    facets = (Inequality.from_vector(ray, variables) for ray in found.rays)
    equations = (Inequality.from_vector(line, variables, True) for line in found.lines)
    return Hull(instance, tuple(sorted(facets, key=simplicity)), tuple(equations), engines)


def simplicity(facet: Inequality) -> tuple[object, ...]:
    """The order in which facets are listed."""
    return facet.rhs, len(facet.terms), facet.terms


def _fastest_engine(instance: Instance, all_points: bool) -> str:
    """The native one, unless PPL is done before its kernels have loaded."""
    is_loaded = f"{__package__}.insertion" in sys.modules
    is_small = (
        instance.variable_count <= MAX_HULL_VARIABLES and count_minimal(instance) <= _QUICK_IN_PPL
    )
    is_plain = not (all_points or instance.has_dismounting)
    return NATIVE if is_plain and (is_loaded or not is_small) else FASTEST_ENGINE


def _from_minimal_schedules(instance: Instance, engine: str, budget: Budget) -> Cone:
    dominant = Dominant(instance, budget)
    if engine == NATIVE:
        from polyrep.polytope.hull.insertion import facets_by_insertion

        try:
            return dominant.polytope(facets_by_insertion(dominant, budget))
        except OverflowError:
            engine = FASTEST_ENGINE  # its integers are unbounded
    return dominant.polytope(dual_cone(dominant.cone(), engine, budget))


def _from_all_points(instance: Instance, engine: str, budget: Budget) -> Cone:
    size = instance.variable_count
    points = time_major(instance, all_masks(instance), budget)
    dual = dual_cone(Cone(size + 1, [homogeneous(p, size) for p in points]), engine, budget)
    # The cone over a single point has the facet 1 >= 0, which the point itself has not.
    return Cone(dual.size, tuple(ray for ray in dual.rays if any(ray[1:])), dual.lines)


def _refuse_if_out_of_reach(instance: Instance, all_points: bool, budget: Budget) -> None:
    def refuse(count: int, what: str, limit: int) -> None:
        if count > limit:
            raise LimitReached(
                "size limit",
                f"this hull is out of reach, with {count:,} {what} (the limit is {limit:,}); "
                "--force (force=True) tries it anyway",
            )

    refuse(instance.variable_count, "variables", MAX_HULL_VARIABLES)
    minimal = count_minimal(instance)
    refuse(minimal, "minimal schedules", MAX_MINIMAL_SCHEDULES)
    if tangled := tangled_parts(instance):
        starts = islice(minimal_masks(instance, tangled), MAX_MINIMAL_SCHEDULES + 1)
        minimal = sum(1 for _ in starts)
        refuse(minimal, "or more points to start from", MAX_MINIMAL_SCHEDULES)
    # Optional dismounts multiply the points, but not the fast path's work.
    if all_points or (minimal > _ALWAYS_IN_REACH and not instance.has_dismounting):
        limit = MAX_PLAIN_POINTS if all_points else MAX_FEASIBLE_POINTS
        refuse(count_within(instance, budget), "feasible points", limit)
