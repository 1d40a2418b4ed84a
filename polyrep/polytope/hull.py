"""The complete linear description of a replacement polytope."""

from dataclasses import dataclass
from functools import cached_property

from polyrep.errors import CrossCheckError, LimitReached
from polyrep.geometry.engines import ENGINES, FASTEST_ENGINE, Cone, dual_cone, installed_engine
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.span import echelon, reduced
from polyrep.limits import Budget, Progress, run_killable
from polyrep.polytope.dominant import Dominant, homogeneous, time_major
from polyrep.polytope.enumeration import all_masks, count_minimal, count_within
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, Row
from polyrep.problem.shown import Shown

MAX_HULL_VARIABLES = 120
MAX_MINIMAL_SCHEDULES = 1_000
MAX_PLAIN_POINTS = 50_000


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
        """The rows of model (1) that define a facet, each with that facet."""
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

    `engine` is `ppl` or `cdd`; the default is the fastest. `all_points` takes the plain path
    over every feasible point. `cross_check` runs every engine and raises `CrossCheckError` if
    they differ. Raises `LimitReached` at the time limit, and at once for an instance past the
    size limits unless `force` is set.

    >>> found = hull(Instance(lives=[3, 4], horizon=4))
    >>> found.dimension, len(found.facets), found.new_facets
    (12, 24, (Inequality('z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2'),))
    """
    budget = Budget(time_limit, progress)
    engines = [engine or FASTEST_ENGINE]
    if cross_check:
        engines += [other for other in ENGINES if other not in engines]
    for name in engines:
        installed_engine(name)
    if not force:
        _refuse_if_out_of_reach(instance, all_points, budget)
    path = _from_all_points if all_points else _from_minimal_schedules
    answers = []
    for name in engines:
        budget.check(f"computing the hull with {name}")
        answers.append(path(instance, name, budget))
        _require_agreement(instance, engines[0], answers[0], name, answers[-1])
    variables = Model(instance).variables
    facets = (Inequality.from_vector(ray, variables) for ray in answers[0].rays)
    equations = (Inequality.from_vector(line, variables, True) for line in answers[0].lines)
    return Hull(instance, tuple(sorted(facets, key=simplicity)), tuple(equations), tuple(engines))


def simplicity(facet: Inequality) -> tuple[object, ...]:
    """The order in which facets are listed."""
    return facet.rhs, len(facet.terms), facet.terms


def _from_minimal_schedules(instance: Instance, engine: str, budget: Budget) -> Cone:
    dominant = run_killable(lambda: Dominant(instance), budget)
    return dominant.polytope(dual_cone(dominant.cone(), engine, budget))


def _from_all_points(instance: Instance, engine: str, budget: Budget) -> Cone:
    size = instance.variable_count
    points = run_killable(lambda: time_major(instance, all_masks(instance)), budget)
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
    refuse(count_minimal(instance), "minimal schedules", MAX_MINIMAL_SCHEDULES)
    if all_points:
        refuse(count_within(instance, budget), "feasible points", MAX_PLAIN_POINTS)


def _require_agreement(instance: Instance, first: str, one: Cone, second: str, other: Cone) -> None:
    if one != other:
        odd = min({*one.rays, *one.lines} ^ {*other.rays, *other.lines})
        row = Inequality.from_vector(odd, Model(instance).variables)
        raise CrossCheckError(
            f"the engines differ: {first} finds {len(one.rays)} facets and {second} finds "
            f"{len(other.rays)}; only one has {row}"
        )
