"""The cuts that go into an exported model: those that a few rounds at the root leave tight.

A solver is done at once if the cuts close the gap, and takes many times longer if they nearly do.
So the rounds go on while they gain. But the solver keeps each row in every LP of its tree, so a cut
is kept only if the last optimum is tight on it.

The rounds have three stages. A few on the simplex method settle an easy instance. The first-order
method then runs most of them, at a fraction of the cost. The last are on the simplex method again,
since the other solver starts from a vertex. If they leave a gap, the irregular cuts are dropped.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.cuts.separator import TOLERANCE
from polyrep.cuts.settings import ROOT_DEFAULTS, PoolSettings
from polyrep.geometry.inequality import Inequality
from polyrep.lp.cumulative import in_counts
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.lp.rows import LpRow, Stack
from polyrep.polytope.formulations import Formulation, naming_emptiness
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget, stoppable

# These are quick, their cuts have few terms in counts, and they do well at inexact optima.
_QUICK_SEPARATORS = ("counts", "run")
# Its cuts are sums of many others, and can have a term at nearly every step.
_IRREGULAR_SEPARATOR = "iterated"


@dataclass(frozen=True)
class ExportSettings:
    """The rounds before an export. They trade its own time against the other solver's.

    They were chosen on random instances of about 10 parts and 60 steps.

    Attributes
    ----------
    opening_rounds, main_rounds, closing_rounds
        The most rounds of each stage.
    tail_rounds, tail_share
        A stage ends once that many of its rounds bring at most that share of all the gain.
    max_variables_always_simplex
        Up to this size, the main rounds are on the simplex method too.
    max_slack
        A cut is kept if its slack at the last optimum is at most this.
    max_terms_in_tree
        If a gap is left, the solver will have to branch. A cut of `iterated` with
        more terms in counts then costs it more than it saves. On `course-t125`, such cuts made
        HiGHS and SCIP several times slower.
    """

    opening_rounds: int = 4
    main_rounds: int = 40
    closing_rounds: int = 3
    tail_rounds: int = 5
    tail_share: Fraction = Fraction(2, 100)
    max_variables_always_simplex: int = 300
    max_slack: float = 1e-6
    max_terms_in_tree: int = 30


EXPORT_DEFAULTS = ExportSettings()


@dataclass
class RootCuts:
    """The kept cuts. The LP's bounds before and after them are proved, and None if it is unsolved.

    `status` is `complete`, or the limit that stopped the rounds.
    """

    cuts: tuple[Inequality, ...] = ()
    rounds: int = 0
    lp_bound: Fraction | None = None
    cut_bound: Fraction | None = None
    status: str = "complete"


def root_cuts(
    model: Formulation,
    separators: Sequence[NamedSeparator],
    budget: Budget,
    steps: Sequence[int] | None = None,
    max_rounds: int | None = None,
    settings: ExportSettings = EXPORT_DEFAULTS,
) -> RootCuts:
    """With `steps`, the LP has no columns at the other steps. A limit keeps what is found."""
    found = RootCuts()
    loop = None
    with stoppable() as stop, naming_emptiness(model, budget):
        budget.check("solving the LP")
        lp = Relaxation(model, budget, steps=steps)
        loop = _Rounds(found, lp, separators, budget, max_rounds, settings)
        loop.run()
    if loop:
        found.cuts = tuple(cut.sparse.inequality(model) for cut in loop.kept)
    found.status = stop.reason or found.status
    return found


class _Rounds:
    """Keeps `found` and the `kept` cuts up to date, so that a limit may end it at any time."""

    def __init__(
        self,
        found: RootCuts,
        lp: Relaxation,
        separators: Sequence[NamedSeparator],
        budget: Budget,
        max_rounds: int | None,
        settings: ExportSettings,
    ) -> None:
        self._found = found
        self._lp = lp
        self._separators = separators
        self._budget = budget
        self._max_rounds = max_rounds or inf
        self._settings = settings
        self._pool = CutPool(lp, separators, budget, ROOT_DEFAULTS.pool)
        self._solution: LpSolution = lp.solve(budget)
        self._first_bound = self._solution.bound
        found.lp_bound = self._first_bound * lp.unit
        found.cut_bound = found.lp_bound
        self.kept: list[LpRow] = []

    def run(self) -> None:
        settings = self._settings
        separators = self._separators
        exact_lp = self._lp
        quick = [each for each in separators if each.name in _QUICK_SEPARATORS]
        # A user's separator may count on true optima.
        suits_first_order = (
            quick
            and all(each.is_built_in for each in separators)
            and len(exact_lp.model.variables) > settings.max_variables_always_simplex
        )
        if not suits_first_order:
            self._stage(separators, settings.main_rounds)
            return

        self._stage(quick, settings.opening_rounds)
        if self._is_finished():
            return
        rough_lp = Relaxation(exact_lp.model, self._budget, steps=exact_lp.steps, approximate=True)
        self._move_to(rough_lp, ROOT_DEFAULTS.first_order_pool)
        self._stage(separators, settings.main_rounds)
        self._move_to(exact_lp, ROOT_DEFAULTS.pool)
        self._stage(separators, settings.closing_rounds)
        if not self._may_have_closed_the_gap():
            self._drop_irregular_cuts()

    def _may_have_closed_the_gap(self) -> bool:
        """The optimum's scaled cost is whole, and the LP's value seldom is while a gap is left."""
        bound = self._solution.bound
        return abs(bound - round(bound)) < TOLERANCE

    def _drop_irregular_cuts(self) -> None:
        lp = self._lp
        irregular = [
            cut
            for cut in lp.cuts
            if cut.family == _IRREGULAR_SEPARATOR
            and len(in_counts(cut.sparse.inequality(lp.model)).terms)
            > self._settings.max_terms_in_tree
        ]
        if irregular:
            tight_before = set(self.kept)
            lp.remove(irregular)
            self._solve()
            tight_now = set(self.kept)
            self.kept = [cut for cut in lp.cuts if cut in tight_before or cut in tight_now]

    def _move_to(self, lp: Relaxation, settings: PoolSettings) -> None:
        lp.remove(lp.cuts)
        self._pool.move_to(lp, settings)
        self._lp = lp
        self._solve()

    def _stage(self, separators: Sequence[NamedSeparator], most_rounds: int) -> None:
        """Run all these separators in each round."""
        tail = self._settings.tail_rounds
        share = self._settings.tail_share
        gains = [self._solution.bound - self._first_bound]
        for _ in range(most_rounds):
            if self._is_finished() or not self._pool.cut(self._solution, separators):
                return
            self._solve()
            self._found.rounds += 1
            self._budget.check(f"round {self._found.rounds}, {len(self.kept):,} cuts")
            gains.append(max(gains[-1], self._solution.bound - self._first_bound))
            if len(gains) > tail and gains[-1] - gains[-1 - tail] <= share * gains[-1]:
                return

    def _solve(self) -> None:
        lp = self._lp
        self._solution = lp.solve(self._budget)
        self.kept = _nearly_tight(lp.cuts, self._solution.values, self._settings.max_slack)
        self._found.cut_bound = self._solution.bound * lp.unit

    def _is_finished(self) -> bool:
        """Whether the rounds are used up, or the LP's optimum is a schedule."""
        values = self._solution.values
        is_integral = bool((abs(values - values.round()) < TOLERANCE).all())
        return is_integral or self._found.rounds >= self._max_rounds


def _nearly_tight(cuts: Sequence[LpRow], point: Array, max_slack: float) -> list[LpRow]:
    stack = Stack(cuts)
    slacks = (stack.left_sides(point) - stack.rhs.astype(float)) / stack.sizes
    return [
        cut
        for cut, slack in zip(cuts, slacks.tolist(), strict=True)
        if slack <= max_slack or not cut.idle_solves
    ]
