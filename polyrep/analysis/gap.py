"""How much of the LP gap cutting planes close at the root, and how much the pair relaxation does.

The two are kept apart. The separator `pairs` has just one row to offer: the cost is at least the
pair bound. That row is parallel to the objective, so in the LP it would hide what the cutting
planes gain. It therefore never enters the LP. Its bound is only compared with the LP's.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import isfinite

from polyrep.analysis.bounds import PAIR_VARIANTS, Bound, pair_sites, raise_by_pairs
from polyrep.cuts.pool import CutPool, FamilyWork, NamedSeparator, named
from polyrep.cuts.separator import Separator
from polyrep.cuts.separators import COMBINATORIAL
from polyrep.cuts.settings import ROOT_DEFAULTS, RootSettings
from polyrep.geometry.inequality import Inequality
from polyrep.lp.own_model import objective_value
from polyrep.lp.relaxation import LpBound, LpSolution, Relaxation
from polyrep.lp.rows import LpRow
from polyrep.models.integer_model import IntegerModel
from polyrep.pairs.graph import Sites
from polyrep.polytope.formulations import formulation_of, naming_emptiness, subject_of
from polyrep.polytope.optima import BestPoint, best_point
from polyrep.polytope.subjects import Subject
from polyrep.problem.instance import Instance
from polyrep.problem.variants import KEEP_DEADLINES, SideConstraints, supports, variants_in
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Plotted, Shown
from polyrep.solvers.methods import solve
from polyrep.solvers.solution import Solution

# Shares of the time that is left. They keep most of a time limit for the cutting planes.
_TIME_FOR_OPTIMUM = 1 / 3
_TIME_FOR_PAIRS = 1 / 4

# A bound in fixed point this close to the best plan's cost, relatively, may in truth equal it.
_NEARLY_CLOSED = Fraction(1, 10**7)

# These do well at the points of the first-order method. The {0, 1/2} separators alone do not.
_SEPARATORS_FOR_INNER_POINTS = ("counts", "run")

_TAILED_OFF = "the gain has tailed off"


@dataclass(frozen=True)
class Round:
    """One separator's turn.

    Attributes
    ----------
    separator, cuts
        Its name, and how many cuts it added.
    bound
        The best bound after the round. That may be the pair bound, if `pairs` is a separator.
    seconds
        The time since the start.
    cutting_plane_bound
        The LP's bound with the cuts so far. None for the round of `pairs`, which solves no LP.
    """

    separator: str
    cuts: int
    bound: Fraction
    seconds: float
    cutting_plane_bound: Fraction | None = None


@dataclass(repr=False)
class Gap(Shown, Plotted):
    """Proved bounds before and after cutting. If `status` is not `complete`, some may be None.

    Attributes
    ----------
    instance, formulation
        The model that was cut. If it is your own and is maximised, all bounds are upper bounds.
    status
        `complete`, or the limit that stopped the work.
    ending
        Why the rounds ended.
    lp, lp_bound
        The LP's optimum before any cut, and its value.
    cutting_plane_bound, cutting_planes
        The bound that cutting planes alone reach, and those that it rests on.
    cut_bound
        The bound after the last round. It is `cutting_plane_bound`, unless `pairs` is among the
        separators and the pair bound is higher.
    pairs, pair_bound
        The bound of the pair relaxation with its own status, and its value. None if the pairs do
        not fit in memory. Also None with dismounting or side constraints, which the relaxation
        ignores, unless `pairs` is among the separators.
    solution, optimum
        The best plan found, and its cost if that is proved optimal. For your own model, the former
        has a `point`, its `cost`, a `bound` and a `status`.
    rounds
        Each round that added cuts.
    cuts
        The rows that `cut_bound` rests on. For the pair bound, that is one row: the cost is at
        least this bound.
    families
        What each separator cost and gave.

    Examples
    --------
    >>> found = gap(Instance(lives=[2, 3], horizon=8), separators=[])
    >>> found.share_closed(), found.share_closed(found.pair_bound)
    (Fraction(0, 1), Fraction(1, 1))
    """

    instance: Subject
    formulation: str = "strong"
    status: str = "complete"
    ending: str = ""
    lp: LpBound | None = None
    cut_bound: Fraction | None = None
    solution: Solution | BestPoint | None = None
    rounds: list[Round] = field(default_factory=list)
    cuts: tuple[Inequality, ...] = ()
    pairs: Bound | None = None
    families: tuple[FamilyWork, ...] = ()
    cutting_plane_bound: Fraction | None = None
    cutting_planes: tuple[Inequality, ...] = ()

    @property
    def lp_bound(self) -> Fraction | None:
        return self.lp.value if self.lp else None

    @property
    def pair_bound(self) -> Fraction | None:
        return self.pairs.bound if self.pairs else None

    @property
    def optimum(self) -> Fraction | None:
        return self.solution.cost if self.solution and self.solution.is_optimal else None

    def share_closed(self, bound: Fraction | None = None) -> Fraction | None:
        """The share of the gap that a bound closes, by default `cut_bound`. None without a gap."""
        bound = self.cut_bound if bound is None else bound
        if bound is None or self.optimum is None or not self.lp or self.optimum == self.lp.value:
            return None
        return (bound - self.lp.value) / (self.optimum - self.lp.value)


@supports(*KEEP_DEADLINES, SideConstraints, models=True)
def gap(
    instance: Subject,
    *,
    separators: Iterable[str | Separator] | None = None,
    formulation: str = "strong",
    rounds: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Gap:
    """Cut at the root, one separator to a round, until no cut is found or the gain tails off.

    The optimum and the bound of the pair relaxation are computed too, for comparison.

    Parameters
    ----------
    instance
        The instance or the model whose LP is cut.
    separators
        Functions, and the names in docs/cuts.md, such as `run`, `zero-half` and `pairs`. The
        default is `window`, `zero-half` and `subsets` up to 200 variables, and `pairs` and
        `combinatorial` beyond. That word stands for the best set of separators that never read the
        costs. `pairs` is no cutting plane, but the bound of the pair relaxation. It takes the
        first round, and does not count in `Gap.cutting_plane_bound`. A model takes `zero-half`,
        `iterated`, `rank-1` and `oracle`. Its default is the first two, and up to 30 variables
        `oracle` too.
    formulation
        For an instance, one of the formulations of `Model`.
    rounds
        The most rounds. By default they go on while they gain, and on a large instance their LPs
        may be solved approximately. The bounds are proved either way.
    time_limit
        In seconds. A limit or Ctrl-C gives the bounds reached so far.
    progress
        Called with a line of text now and then.

    Returns
    -------
    Gap
        The bound after each round, and the share of the gap that it closes.

    Examples
    --------
    >>> found = gap(Instance(lives=[2, 3], horizon=8))
    >>> found.lp_bound, found.cut_bound, found.optimum
    (Fraction(21, 2), Fraction(11, 1), Fraction(11, 1))
    """
    budget = Budget(time_limit, progress)
    return root_gap(instance, separators, formulation, rounds, budget)


def root_gap(
    instance: Subject,
    separators: Iterable[str | Separator] | None,
    formulation: str,
    max_rounds: int | None,
    budget: Budget,
    settings: RootSettings = ROOT_DEFAULTS,
) -> Gap:
    """`gap`, under given settings."""
    model = formulation_of(instance, formulation)
    instance = subject_of(model)
    if separators is None:
        separators = _default_separators(instance, settings)
    chosen = named(separators, instance)
    found = Gap(instance, formulation)
    with stoppable() as stop, naming_emptiness(model, budget):
        budget.check("solving the LP")
        _RootLoop(found, Relaxation(model, budget), chosen, max_rounds, budget, settings).run()
    found.ending = found.ending or stop.detail or str(stop.reason)
    if stop.reason:
        found.status = stop.reason
    elif found.solution and not found.solution.is_optimal:
        found.status = found.solution.status
    if isinstance(model, IntegerModel):
        _restate_in_objective(found, model)
    return found


def _restate_in_objective(found: Gap, model: IntegerModel) -> None:
    """The rounds minimise, and leave the constant out. Turn their values into the model's own."""
    restated = partial(objective_value, model)
    if found.lp is None or found.cut_bound is None:
        return
    found.lp = replace(found.lp, value=restated(found.lp.value))
    found.cut_bound = restated(found.cut_bound)
    found.cutting_plane_bound = found.cut_bound  # a model has no pair bound to set them apart
    found.rounds = [
        replace(each, bound=restated(each.bound), cutting_plane_bound=restated(each.bound))
        for each in found.rounds
    ]
    if isinstance(best := found.solution, BestPoint):
        found.solution = replace(best, cost=restated(best.cost), bound=restated(best.bound))


def _default_separators(instance: Instance | IntegerModel, settings: RootSettings) -> list[str]:
    if isinstance(instance, IntegerModel):
        is_small = len(instance.variables) <= settings.max_variables_for_oracle
        return ["zero-half", "iterated", "oracle"] if is_small else ["zero-half", "iterated"]
    if instance.variable_count <= settings.max_variables_for_subsets:
        return ["window", "zero-half", "subsets"]
    if Sites.of(instance).megabytes <= settings.pool.separators.pair_megabytes:
        return ["pairs", COMBINATORIAL]
    return [COMBINATORIAL]


class _RootLoop:
    """The work of `gap`. It keeps `found` up to date, so that a limit may end it at any time."""

    def __init__(
        self,
        found: Gap,
        lp: Relaxation,
        separators: list[NamedSeparator],
        max_rounds: int | None,
        budget: Budget,
        settings: RootSettings,
    ) -> None:
        self._found = found
        self._lp = lp
        self._max_rounds = max_rounds
        self._budget = budget
        self._settings = settings
        self._pool = CutPool(lp, separators, budget, settings.pool)
        self._cutting_separators = [each for each in separators if not each.is_pairs]
        self._has_pair_round = any(each.is_pairs for each in separators) and max_rounds != 0
        # The LP's bound before any cut, and after each round of cutting planes.
        self._lp_bounds: list[Fraction] = []
        self._binding: list[LpRow] = []  # the cuts that the best of these rests on

    def run(self) -> None:
        found = self._found
        solution = self._lp.solve(self._budget)
        found.lp = self._lp.certified(solution)
        found.cut_bound = found.lp.value
        found.cutting_plane_bound = found.lp.value
        self._lp_bounds.append(found.lp.value)

        self._find_optimum(self._budget.share(_TIME_FOR_OPTIMUM))
        found.families = tuple(self._pool.work.values())

        # The rounds may use up a time limit, so under one the pair bound has to come before them.
        if self._has_pair_round:
            self._pair_round()
            self._cutting_rounds(solution)
        elif isfinite(self._budget.remaining):
            self._compare_with_pairs(self._budget.share(_TIME_FOR_PAIRS))
            self._cutting_rounds(solution)
        else:
            self._cutting_rounds(solution)
            self._compare_with_pairs(self._budget)

    def _find_optimum(self, budget: Budget) -> None:
        found = self._found
        if isinstance(found.instance, Instance):
            found.solution = solve(found.instance, **budget.as_options())
            status = found.solution.status
        else:
            found.solution, status = best_point(found.instance, self._lp_bounds[0], budget)
            if found.solution is None:
                found.status = status
        if status == "interrupted":
            raise KeyboardInterrupt

    def _compare_with_pairs(self, budget: Budget) -> None:
        """Compute the pair bound if the relaxation covers the instance and fits in memory."""
        instance = self._found.instance
        if not isinstance(instance, Instance):
            return
        if not all(kind in PAIR_VARIANTS for kind in variants_in(instance)):
            return
        try:
            sites = pair_sites(instance, self._settings.pool.separators.pair_megabytes * 2**20)
        except LimitReached:
            return
        self._bound_by_pairs(sites, budget)

    def _bound_by_pairs(self, sites: Sites, budget: Budget) -> Fraction:
        lp_bound = self._lp_bounds[0]
        pairs = Bound(self._found.instance, "pairs", lp_bound, lp_bound=lp_bound)
        self._found.pairs = pairs
        with stoppable() as stop:
            if lp_bound != self._found.optimum:
                raise_by_pairs(pairs, sites, budget)
        pairs.status = stop.reason or pairs.status
        if stop.reason == "interrupted":
            raise KeyboardInterrupt
        return pairs.bound

    def _pair_round(self) -> None:
        """Let the pair bound count in `cut_bound`, as the row that the cost is at least that."""
        from polyrep.cuts.separators.pairs import sites_within_memory

        found = self._found
        work = self._pool.work["pairs"]
        start = self._budget.elapsed
        sites = sites_within_memory(found.instance, self._settings.pool.separators)
        bound = self._bound_by_pairs(sites, self._budget.share(_TIME_FOR_PAIRS))
        work.calls = 1
        work.seconds = self._budget.elapsed - start
        if bound <= self._lp_bounds[0]:
            return
        model = self._lp.model
        found.cut_bound = bound
        found.cuts = (Inequality(dict(zip(model.variables, model.costs, strict=True)), bound),)
        found.rounds.append(Round("pairs", 1, bound, self._budget.elapsed))
        work.found = 1
        work.added = 1
        work.binding = 1

    def _cutting_rounds(self, solution: LpSolution) -> None:
        """All rounds of cutting planes, from the LP's first solution."""
        found = self._found
        try:
            if self._suits_first_order():
                self._first_order_rounds()
            else:
                self._take_turns(solution)
        finally:
            model = self._lp.model
            found.cutting_planes = tuple(cut.sparse.inequality(model) for cut in self._binding)
            if found.cut_bound == found.cutting_plane_bound and self._binding:
                found.cuts = found.cutting_planes

    def _suits_first_order(self) -> bool:
        """Counted rounds and a user's separators get true optima, so that they compare fairly."""
        separators = self._cutting_separators
        return (
            self._max_rounds is None
            and len(self._lp.model.variables) > self._settings.max_variables_always_simplex
            and all(each.is_built_in for each in separators)
            and any(each.name in _SEPARATORS_FOR_INNER_POINTS for each in separators)
        )

    def _first_order_rounds(self) -> None:
        """Cut at approximate optima, and leave to the simplex method what only it can decide.

        That is whether the gap is closed, and whether no separator finds a cut at an optimum.
        """
        found = self._found
        exact_lp = self._lp
        self._lp = Relaxation(exact_lp.model, self._budget, approximate=True)
        self._pool.move_to(self._lp, self._settings.first_order_pool)
        self._take_turns(self._lp.solve(self._budget))
        if found.ending == _TAILED_OFF and not self._is_almost_closed():
            return

        found.ending = ""
        self._lp = exact_lp
        self._pool.move_to(exact_lp, self._settings.pool)
        solution = exact_lp.solve(self._budget)
        if len(self._lp_bounds) > 1:
            # This solve completes the last round.
            last = found.rounds[-1]
            self._record_round(last.separator, last.cuts, self._proved_bound(solution))
            del found.rounds[-2]
            del self._lp_bounds[-2]
        self._take_turns(solution)

    def _is_almost_closed(self) -> bool:
        plan = self._found.solution
        first = self._lp_bounds[0]
        last = self._lp_bounds[-1]
        return plan is not None and plan.cost - last <= self._settings.tail_share * (last - first)

    def _take_turns(self, solution: LpSolution) -> None:
        """Give the separators their turns, and solve the LP again after each that adds a cut."""
        turns = deque(self._cutting_separators)
        turns_without_cut = 0
        while True:
            self._found.ending = self._ending(is_exhausted=turns_without_cut >= len(turns))
            if self._found.ending:
                return
            separator = turns[0]
            turns.rotate(-1)
            number = len(self._found.rounds) + 1
            bound = self._lp_bounds[-1]
            if isinstance(self._found.instance, IntegerModel):
                bound = objective_value(self._found.instance, bound)
            self._budget.check(f"round {number}, bound {float(bound):.8g}")
            added = self._pool.cut(solution, [separator])
            if added:
                turns_without_cut = 0
                solution = self._lp.solve(self._budget)
                self._record_round(separator.name, added, self._proved_bound(solution))
            else:
                turns_without_cut += 1

    def _proved_bound(self, solution: LpSolution) -> Fraction:
        """The LP's bound. Fixed point loses a hair, which fractions win back at a cost in time."""
        bound = solution.bound * self._lp.unit
        plan = self._found.solution
        is_small = len(self._lp.model.variables) <= self._settings.max_variables_always_exact
        may_be_closed = plan is not None and bound >= plan.cost - abs(plan.cost) * _NEARLY_CLOSED
        if (is_small or may_be_closed) and not self._lp.is_approximate:
            return self._lp.certified(solution).value
        return bound

    def _record_round(self, separator: str, added: int, lp_bound: Fraction) -> None:
        found = self._found
        # Rounding, or an approximate solve, can leave a bound below the one before, which stands.
        if lp_bound >= self._lp_bounds[-1]:
            self._binding = self._pool.binding()
            found.cutting_plane_bound = lp_bound
        best_lp_bound = max(lp_bound, self._lp_bounds[-1])
        self._lp_bounds.append(best_lp_bound)

        if found.cut_bound is None or best_lp_bound >= found.cut_bound:
            found.cut_bound = best_lp_bound
        elif self._has_pair_round:
            self._pool.work["pairs"].binding = 1  # the pool counts only the rows of the LP
        seconds = self._budget.elapsed
        found.rounds.append(Round(separator, added, found.cut_bound, seconds, best_lp_bound))

    def _ending(self, is_exhausted: bool) -> str:
        """Why the rounds end now, or the empty text if they go on."""
        found = self._found
        bounds = self._lp_bounds
        # Where the LP has no gap, the separators still get their turns at its optimum.
        has_tried = len(bounds) > 1 or is_exhausted
        # The pair bound ends the rounds only if no cutting plane is left to be measured.
        deciding_bound = found.cut_bound if is_exhausted else bounds[-1]
        if found.solution and deciding_bound == found.solution.cost and has_tried:
            return "the gap is closed"
        if is_exhausted:
            return "no separator finds a cut"
        if self._max_rounds is not None:
            return "the last round is done" if len(found.rounds) >= self._max_rounds else ""
        tail = self._settings.tail_rounds
        if len(bounds) - 1 > tail:
            recent_gain = bounds[-1] - bounds[-1 - tail]
            if recent_gain <= self._settings.tail_share * (bounds[-1] - bounds[0]):
                return _TAILED_OFF
        return ""
