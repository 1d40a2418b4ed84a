"""The cuts that go into an exported model: those that a few rounds at the root leave tight.

Another solver keeps each row of its model in every LP of its tree. So a cut is worth its place
only if the bound at the root rests on it, or nearly so.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.cuts.settings import PoolSettings
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import Relaxation
from polyrep.lp.rows import LpRow, Stack
from polyrep.polytope.formulations import Formulation, naming_emptiness
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget, stoppable

_POOL = PoolSettings(inertia=0.75)


@dataclass(frozen=True)
class ExportSettings:
    """The rounds before an export. They trade its own time against the other solver's.

    Attributes
    ----------
    max_rounds
        The most rounds, unless the user gives a number.
    max_slack
        A cut is kept if its slack at the last optimum is at most this.
    pool
        Which cuts enter the LP.
    """

    max_rounds: int = 12
    max_slack: float = 1e-6
    pool: PoolSettings = _POOL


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
    settings: ExportSettings = EXPORT_DEFAULTS,
) -> RootCuts:
    """Run all separators in each round. With `steps`, the LP has no columns at the other steps."""
    found = RootCuts()
    kept: list[LpRow] = []
    with stoppable() as stop, naming_emptiness(model, budget):
        budget.check("solving the LP")
        lp = Relaxation(model, budget, steps=steps)
        pool = CutPool(lp, separators, budget, settings.pool)
        solution = lp.solve(budget)
        found.lp_bound = solution.bound * lp.unit
        found.cut_bound = found.lp_bound
        while found.rounds < settings.max_rounds and pool.cut(solution, separators):
            solution = lp.solve(budget)
            kept = _nearly_tight(lp.cuts, solution.values, settings.max_slack)
            found.cut_bound = solution.bound * lp.unit
            found.rounds += 1
            budget.check(f"round {found.rounds}, {len(kept):,} cuts")
    found.cuts = tuple(cut.sparse.inequality(model) for cut in kept)
    found.status = stop.reason or found.status
    return found


def _nearly_tight(cuts: Sequence[LpRow], point: Array, max_slack: float) -> list[LpRow]:
    stack = Stack(cuts)
    slacks = (stack.left_sides(point) - stack.rhs.astype(float)) / stack.sizes
    return [
        cut
        for cut, slack in zip(cuts, slacks.tolist(), strict=True)
        if slack <= max_slack or not cut.idle_solves
    ]
