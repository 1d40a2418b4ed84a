"""A violated facet without the hull: the separators' deepest cut, tilted to a facet."""

from collections.abc import Iterator
from fractions import Fraction

from polyrep.cuts.separator import Point, Separator
from polyrep.cuts.separators import built_in
from polyrep.cuts.separators.subsets import whole_polytope_cuts
from polyrep.faces.face import Face
from polyrep.faces.point_list import PointList
from polyrep.faces.polytope import Polytope
from polyrep.faces.separation import Values, broken_equation, cut_by_oracle, violated_facet
from polyrep.geometry.expression import Expression
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Number, exact
from polyrep.geometry.variable import ByVariable
from polyrep.lp.relaxation import Relaxation
from polyrep.polytope.formulations import formulation_of, require_integer_point
from polyrep.polytope.optima import expression_in
from polyrep.polytope.subjects import Subject, as_polytope
from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.variants import KEEP_DEADLINES, SideConstraints, supports
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget, Progress


@supports(*KEEP_DEADLINES, SideConstraints, models=True)
def separate(
    instance: Subject,
    point: ByVariable[Number] | None = None,
    *,
    objective: str | Expression | ByVariable[Number] | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Face | None:
    """Find a facet that cuts off a point of the LP relaxation, without the hull.

    A separator finds a violated cut, which is then tilted to a facet.

    Parameters
    ----------
    instance
        The instance or the model whose polytope is meant.
    point
        Variables with their values; any other is 0. By default it is the LP's optimum. A list of
        points has no LP, so it needs this.
    objective
        In the place of `point`: what that LP minimises. By default, the LP has the instance's costs
        or the model's objective.
    time_limit
        In seconds.
    progress
        A function that receives a line of text now and then.

    Returns
    -------
    Face or None
        The facet and its violation are exact. None is a floating-point finding: no cut is deeper
        than about 1e-4. If side constraints leave the point outside the polytope's affine hull, the
        result is no facet, but the half of an equation that cuts it off.

    Examples
    --------
    >>> separate(Instance(lives=[2, 3], horizon=8)).verdict
    'facet'
    """
    if point is not None and objective is not None:
        raise InputError("give a point or an objective, not both")
    polytope = as_polytope(instance)
    budget = Budget(time_limit, progress)
    if not isinstance(instance, Instance):
        require_integer_point(polytope, budget)
    if point is None:
        values = _lp_optimum(polytope, objective, budget)
    else:
        values = _within_relaxation(polytope, point)
    # In an instance, only side constraints can force equations that the LP lacks.
    may_lack_equations = not isinstance(instance, Instance) or has_side_constraints(instance)
    if may_lack_equations and (half := broken_equation(polytope, values, budget)):
        return half
    for cuts in _cuts(polytope, values, budget):
        if facet := violated_facet(polytope, values, cuts, budget):
            return facet
    return None


def _lp_optimum(
    polytope: Polytope, objective: str | Expression | ByVariable[Number] | None, budget: Budget
) -> dict[Variable, Fraction]:
    if isinstance(polytope, PointList):
        raise InputError("a list of points has no LP, so give the point that is to be cut off")
    model = formulation_of(polytope.subject)
    costs = None
    if objective is not None:
        left = Inequality(expression_in(model, objective).coefficients, 0)
        costs = model.inequality(left).vector(model.variables)[1:]
    relaxation = Relaxation(model, budget, costs)
    found = relaxation.certified(relaxation.solve(budget))
    if not (found.is_exact or isinstance(polytope.subject, Instance)):
        raise LimitReached("size limit", "the LP's optimum is too fine to be made exact")
    return found.point


def _within_relaxation(polytope: Polytope, point: ByVariable[Number]) -> dict[Variable, Fraction]:
    values = polytope.columns.by_variable({key: exact(value) for key, value in point.items()})
    for row in polytope.rows:
        if not row.inequality.holds_at(values):
            raise InputError(f"the model's own row {row.name} cuts off the point: {row.inequality}")
    return values


def _cuts(polytope: Polytope, values: Values, budget: Budget) -> Iterator[list[Inequality]]:
    """The cuts of one method after another, from the quickest to one that misses none."""
    is_instance = isinstance(polytope.subject, Instance)
    if not isinstance(polytope, PointList):
        point = Point(polytope.subject, values)
        point.budget = budget
        separators: list[Separator] = [built_in("zero-half")]
        if is_instance:
            quick = map(built_in, ("chain", "window", "zero-half", "subsets"))
            separators = [*quick, whole_polytope_cuts]
        for separator in separators:
            budget.check("looking for a violated cut")
            yield [point.model.inequality(cut) for cut in separator(point)]
    if not is_instance and (cut := cut_by_oracle(polytope, values, budget)):
        yield [cut]
