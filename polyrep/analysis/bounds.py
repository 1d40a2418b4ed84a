"""Proved lower bounds on the cost: the LP relaxation, and the pair relaxation (proofs/pairs.md)."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from operator import mul

from polyrep.lp.relaxation import MAX_LP_ENTRIES, Relaxation, lp_entries
from polyrep.models.conversion import from_formulation
from polyrep.pairs.graph import PairGraph, Sites, interval_table
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.feasibility import require_schedule
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.variants import (
    KEEP_DEADLINES,
    ClosedSteps,
    FinalLives,
    FixedSteps,
    IntervalCosts,
    SideConstraints,
    refuse_unsupported,
    supports,
    variants_in,
)
from polyrep.problem.variants.interval_costs import FLOW
from polyrep.runtime.errors import InputError, LimitReached, unknown
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT, Budget, Progress, memory_bytes, stoppable
from polyrep.runtime.shown import Shown
from polyrep.solvers.search import simple_bound
from polyrep.solvers.solution import Incumbent

RELAXATIONS = ("lp", "pairs")
PAIR_VARIANTS = (ClosedSteps, FixedSteps, FinalLives, IntervalCosts)

# Rounds of passes triple in length. Past the usual ones, another is run only if the last one's
# relative gain is above _GAIN_PER_WORK for each unit of the work that it would take.
_FIRST_ROUND = 24
_LAST_USUAL_ROUND = 216
_GAIN_PER_WORK = 5e-13
_WORK_OF_EMPTY_PASS = 10_000

_QUICK_LP_ENTRIES = 150_000  # a larger LP takes longer than the pairs
# The flow formulation has about one column for each entry of model (1), so its limit is lower.
_QUICK_FLOW_LP_ENTRIES = 5_000

_NEARLY_WHOLE = Fraction(1, 5000)  # relative; about as close as the passes come to the optimum
_PLACES = 10**6


@dataclass(repr=False)
class Bound(Shown):
    """A cost that no schedule is below, proved in exact arithmetic.

    Attributes
    ----------
    instance
        The instance that is bounded.
    relaxation
        `lp` or `pairs`.
    bound
        The bound. It is proved whatever the status.
    status
        `complete`, or the limit that stopped the work before the bound had settled.
    lp_bound
        The LP bound, which `bound` is never below. None if the LP was stopped, or is large
        and was left out.
    passes
        The number of passes that looked for the multipliers of the pairs.
    lp_bound_is_exact
        Whether `lp_bound` is proved to be the LP's optimum. Otherwise it may lie below that.

    Examples
    --------
    >>> found = bound(Instance(lives=[2, 3], horizon=8), "lp")
    >>> found.bound, found.status
    (Fraction(21, 2), 'complete')
    """

    instance: Instance
    relaxation: str
    bound: Fraction = Fraction()
    status: str = "complete"
    lp_bound: Fraction | None = None
    passes: int = 0
    lp_bound_is_exact: bool | None = None


@supports(*KEEP_DEADLINES, SideConstraints, IntervalCosts)
def bound(
    instance: Instance,
    relaxation: str = "pairs",
    *,
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Progress | None = None,
) -> Bound:
    """A proved lower bound on the cost of every schedule, without a search.

    The LP makes the parts agree on each occasion. The pair relaxation makes them agree on each
    pair of consecutive occasions, which closes most of the LP gap. Floating point finds its
    multipliers, and integers evaluate them, so the result lies a little below the relaxation's
    optimum. The proofs are in proofs/pairs.md.

    Parameters
    ----------
    instance
        Costs may have any shape, and parts may be worn. Only `lp` covers dismounting and
        side constraints. With interval costs, the LP is that of the flow formulation.
    relaxation
        `lp` or `pairs`.
    time_limit
        In seconds. At the limit, or on Ctrl-C, the result is the bound reached so far.
    memory_limit
        In MB, for the pairs. If they need more, `LimitReached` is raised at once.
    progress
        Called with a line of text now and then.

    Returns
    -------
    Bound
        The bound, and whether a limit stopped it.

    Examples
    --------
    >>> found = bound(Instance(lives=[2, 3], horizon=8))
    >>> found.lp_bound, found.bound
    (Fraction(21, 2), Fraction(11, 1))
    """
    if relaxation not in RELAXATIONS:
        raise unknown("relaxation", relaxation, RELAXATIONS)
    budget = Budget(time_limit, progress)
    memory = memory_bytes(memory_limit)
    found = Bound(instance, relaxation)
    if relaxation == "pairs":
        _refuse_what_only_the_lp_covers(instance)
    sites = pair_sites(instance, memory) if relaxation == "pairs" else None
    incumbent = Incumbent(instance, budget)
    found.bound = incumbent.scaled_costs.true_cost(simple_bound(incumbent))
    with stoppable() as stop:
        if sites and _is_lp_quick(instance):
            with suppress(LimitReached):
                _raise_by_lp(found, budget.share(1 / 2))
        if sites:
            raise_by_pairs(found, sites, budget)
        if found.lp_bound is None and (not sites or _needs_lp(found)):
            _raise_by_lp(found, budget)
    if stop.reason == "size limit" and not sites:
        raise LimitReached(stop.reason, stop.detail)
    found.status = stop.reason or found.status
    return found


def _refuse_what_only_the_lp_covers(instance: Instance) -> None:
    try:
        refuse_unsupported(instance, PAIR_VARIANTS, "the pair relaxation")
    except InputError as error:
        raise InputError(f'{error}; --relaxation lp (relaxation="lp") does') from None


def pair_sites(instance: Instance, memory: int) -> Sites:
    """The sites of the pair relaxation, or a refusal if it does not apply or does not fit."""
    refuse_unsupported(instance, PAIR_VARIANTS, "the pair relaxation")
    require_schedule(instance)
    sites = Sites.of(instance)
    if sites.memory > memory:
        need = f"the {sites.pair_count:,} pairs need about {sites.megabytes:,} MB"
        raise LimitReached("memory limit", f"{need}; the limit is {memory / 2**20:,.0f} MB")
    return sites


def raise_by_pairs(found: Bound, sites: Sites, budget: Budget) -> None:
    """Deepen the pair relaxation while that pays. `found` is up to date even if a limit ends it."""
    budget.check("loading the kernels")
    from polyrep.pairs.relaxation import PairRelaxation

    scaled_costs = ScaledCosts.of(found.instance)
    graph = PairGraph.of(sites, found.instance.fixed_steps)
    intervals = interval_table(found.instance, scaled_costs, sites.steps, sites.reach.max(), object)
    pairs = PairRelaxation(graph, scaled_costs, interval_costs=intervals)
    passes = _FIRST_ROUND
    while True:
        before = pairs.value
        try:
            budget.check(f"passes up to {pairs.passes + passes}, bound {float(found.bound):.8g}")
            pairs.improve(passes, budget)
        finally:
            found.bound = max(found.bound, scaled_costs.true_cost(_tidied(pairs.value)))
            found.passes = pairs.passes
        is_usual = passes < _LAST_USUAL_ROUND
        passes = 3 * passes
        worthwhile = Fraction(_GAIN_PER_WORK * passes * (sites.work + _WORK_OF_EMPTY_PASS))
        if not is_usual and pairs.value - before <= worthwhile * abs(pairs.value):
            return


def _is_lp_quick(instance: Instance) -> bool:
    if IntervalCosts.occurs_in(instance):
        return lp_entries(instance) <= _QUICK_FLOW_LP_ENTRIES
    return lp_entries(instance) <= _QUICK_LP_ENTRIES


def _needs_lp(found: Bound) -> bool:
    """Whether the LP is quick, or is that of model (1), within its limit, and may be higher."""
    instance = found.instance
    if _is_lp_quick(instance):
        return True
    if IntervalCosts.occurs_in(instance) or lp_entries(instance) > MAX_LP_ENTRIES:
        return False
    return bool(variants_in(instance)) or found.bound < even_cost(instance)


def even_cost(instance: Instance) -> Fraction:
    """The cost of a point of the LP, which spreads each replacement evenly over a life."""
    rates = [
        [Fraction(1, p.remaining_life if t <= p.remaining_life else p.life) for t in instance.steps]
        for p in instance.components
    ]
    scaled_costs = ScaledCosts.of(instance)
    rows = zip([*rates, list(map(max, zip(*rates, strict=True)))], scaled_costs.rows, strict=True)
    return scaled_costs.unit * sum(sum(map(mul, rate, row)) for rate, row in rows)


def _raise_by_lp(found: Bound, budget: Budget) -> None:
    budget.check("solving the LP")
    if IntervalCosts.occurs_in(found.instance):
        relaxation = Relaxation(from_formulation(Model(found.instance, FLOW)), budget)
    else:
        relaxation = Relaxation(Model(found.instance), budget)
    lp = relaxation.certified(relaxation.solve(budget))
    found.lp_bound = lp.value
    found.lp_bound_is_exact = lp.is_exact
    found.bound = max(found.bound, lp.value)


def _tidied(cost: Fraction) -> Fraction:
    """A short decimal below a scaled cost, or the whole number just above, as plans have."""
    if ceil(cost) - cost <= _NEARLY_WHOLE * cost:
        return Fraction(ceil(cost))
    return Fraction(floor(cost * _PLACES), _PLACES)
