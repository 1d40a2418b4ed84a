"""`pareto`: the exact trade-off between the cost and a second measure.

The measure is the number of occasions, or the life that the parts have left at the end. These are
the models M1 and M2 of Antunes et al. (2016). This module checks the arguments and the results. The
search itself is in `fronts`, or with side constraints in `constrained_fronts`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

from polyrep.geometry.numbers import Number, common_denominator
from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.schedule import Schedule
from polyrep.problem.values import amount
from polyrep.problem.variants import (
    KEEP_DEADLINES,
    Dismounting,
    FixedSteps,
    SideConstraints,
    refuse_unsupported,
    supports,
)
from polyrep.runtime.errors import CrossCheckError, InputError, unknown
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT, Budget, Progress, memory_bytes, stoppable
from polyrep.runtime.shown import Plotted, Shown
from polyrep.solvers.postponing import postponed

MEASURES = ("occasions", "remaining-life")
NAMED_WEIGHTS = ("equal", "1/life")

LifeWeights = str | Iterable[Number] | Mapping[str, Number]


@dataclass(frozen=True)
class FrontPoint:
    """One plan of a front.

    Its `value` is the number of occasions, or the weighted remaining life. If it `is_proved`, no
    plan is as good in both the cost and the value, and better in one.
    """

    cost: Fraction
    value: Fraction
    schedule: Schedule
    is_proved: bool


@dataclass(frozen=True, repr=False)
class Front(Shown, Plotted):
    """The plans that trade cost against a second measure.

    Attributes
    ----------
    instance
        What the costs are counted in. Against occasions, its occasion cost is 0.
    against
        `occasions` or `remaining-life`.
    weights
        Those of the parts' remaining lives, or None.
    once_at_end
        Whether each part is replaced exactly once within its last life span.
    points
        By rising cost. Each has a `cost`, the second measure as its `value`, and a `schedule`.
        If it `is_proved`, no plan beats it.
    status
        `complete` if the points are the whole nondominated set, or else what stopped the search.

    Examples
    --------
    >>> front = pareto(Instance(lives=[2, 3], horizon=8), "occasions")
    >>> front.status, [(int(point.cost), int(point.value)) for point in front.points]
    ('complete', [(6, 5), (7, 4)])
    """

    instance: Instance
    against: str
    weights: tuple[Fraction, ...] | None
    once_at_end: bool
    points: tuple[FrontPoint, ...]
    status: str


@supports(*KEEP_DEADLINES, SideConstraints)
def pareto(
    instance: Instance,
    against: str,
    *,
    weights: LifeWeights | None = None,
    once_at_end: bool = False,
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Progress | None = None,
) -> Front:
    """Every plan that no other beats both in cost and in a second measure.

    The search is exact (proofs/dismounting.md). In each point's plan, work is then put off for as
    long as that changes neither measure.

    Parameters
    ----------
    instance
        The parts, the horizon and the costs, with any variants.
    against
        `occasions`, and then the cost leaves the occasion cost out; or `remaining-life`, the
        parts' steps left after the horizon, times `weights`.
    weights
        `equal`, the default; `1/life`, scaled to sum to the number of parts as in the paper; or
        one number for each part, in order or by name.
    once_at_end
        Adds row (19): one replacement exactly within a part's last life span.
    time_limit
        In seconds.
    memory_limit
        In MB, for the search's own data.
    progress
        Called now and then with a line of text.

    Returns
    -------
    Front
        At a limit or Ctrl-C, it has the points found so far, and says which of them are proved.

    Examples
    --------
    >>> from polyrep import load
    >>> front = pareto(load("dismounting", horizon=20), "occasions")
    >>> [(int(point.cost), int(point.value)) for point in front.points]
    [(1490, 5), (1725, 4), (1910, 3)]
    """
    if against not in MEASURES:
        raise unknown("measure", against, MEASURES)
    if once_at_end:
        refuse_unsupported(instance, (Dismounting, FixedSteps), "once-at-end")
    budget = Budget(time_limit, progress)
    memory = memory_bytes(memory_limit)
    exact_weights = None
    whole_weights = None  # in the same proportions, as the searches work in integers
    if against == "remaining-life":
        exact_weights = _life_weights(instance, "equal" if weights is None else weights)
        scale = common_denominator(exact_weights)
        whole_weights = [int(weight * scale) for weight in exact_weights]
    elif weights is not None or once_at_end:
        raise InputError("weights and once-at-end belong to the front against remaining-life")
    else:
        instance = instance.changed(occasion_cost=0)

    from polyrep.solvers.constrained.fronts import RowFrontSearch
    from polyrep.solvers.fronts import FrontSearch

    search: RowFrontSearch | FrontSearch
    if has_side_constraints(instance):
        search = RowFrontSearch(instance, whole_weights, memory, budget)
    else:
        search = FrontSearch(instance, whole_weights, once_at_end, memory, budget)
    with stoppable() as stop:
        search.run()
    proved = search.proved_outcomes()
    points = [
        _point(plan, exact_weights, outcome in proved) for outcome, plan in search.plans.items()
    ]
    if not stop.reason:
        with stoppable():  # at a limit, the front is still complete, with some earlier plans
            for index, point in enumerate(points):
                budget.check()
                points[index] = _later_point(point, exact_weights, once_at_end, budget)
    status = stop.reason or "complete"
    return Front(instance, against, exact_weights, once_at_end, tuple(points), status)


def _point(plan: Schedule, weights: tuple[Fraction, ...] | None, is_proved: bool) -> FrontPoint:
    """The plan's point, worked out anew from the plan and not taken from the search."""
    if not plan.is_feasible:
        raise CrossCheckError("a plan of the front fails its exact check")
    if weights:
        value = sum(map(mul, weights, plan.remaining_lives.values()))
    else:
        value = len(plan.occasions)
    return FrontPoint(plan.cost, Fraction(value), plan, is_proved)


def _later_point(
    point: FrontPoint, weights: tuple[Fraction, ...] | None, once_at_end: bool, budget: Budget
) -> FrontPoint:
    """The same point of a complete front, with its work put off."""
    is_against_life = weights is not None
    plan = postponed(
        point.schedule,
        budget,
        keeps_lives=is_against_life,
        adds_occasions=is_against_life,
        allows=_is_once_at_end if once_at_end else None,
    )
    if plan is point.schedule:
        return point
    later = _point(plan, weights, point.is_proved)
    if (later.cost, later.value) != (point.cost, point.value):
        raise CrossCheckError("putting work off has changed a point of the front")
    return later


def _is_once_at_end(plan: Schedule) -> bool:
    """Whether each part is replaced exactly once within one life of the horizon."""
    for life, steps in zip(plan.instance.lives, plan.steps, strict=True):
        at_end = [step for step in steps if step > plan.instance.horizon - life]
        if len(at_end) != 1:
            return False
    return True


def _life_weights(instance: Instance, weights: LifeWeights) -> tuple[Fraction, ...]:
    """One weight for each part, from any of the forms that `pareto` takes."""
    names = [part.name for part in instance.components]
    if isinstance(weights, str) or not isinstance(weights, Iterable):
        if weights not in NAMED_WEIGHTS:
            raise unknown("weights", weights, NAMED_WEIGHTS)
        shares = [Fraction(1, 1 if weights == "equal" else life) for life in instance.lives]
        # A module that is only opened has no life to weigh.
        parts = instance.components
        shares = [s if part.has_life else Fraction() for s, part in zip(shares, parts, strict=True)]
        count = sum(part.has_life for part in parts)
        return tuple(share * count / (sum(shares) or 1) for share in shares)
    if isinstance(weights, Mapping):
        for name in weights:
            if name not in names:
                raise InputError(f"weights: {unknown('part', name, names)}")
        weights = [weights[name] for name in names if name in weights]
    listed = list(weights)
    if len(listed) != len(names):
        raise InputError(
            f"there are {len(listed)} weights for {len(names)} parts; give one for each"
        )
    return tuple(
        amount(f"the weight of {name!r}", weight)
        for name, weight in zip(names, listed, strict=True)
    )
