"""How much of the LP gap cuts close at the root."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from polyrep.cuts.pool import CutPool, NamedSeparator, named
from polyrep.cuts.separator import Separator
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import LpBound, Relaxation
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Plotted, Shown
from polyrep.solvers.methods import solve
from polyrep.solvers.solution import Solution

MAX_VARIABLES_FOR_SUBSETS = 200
_ALWAYS_CERTIFIED_VARIABLES = 200

# The loop has tailed off when this many rounds add less than this share of all the gain.
_TAIL_ROUNDS = 40
_TAIL_SHARE = Fraction(1, 100)


@dataclass(frozen=True)
class Round:
    separator: str
    cuts: int
    bound: Fraction
    seconds: float


@dataclass(repr=False)
class Gap(Shown, Plotted):
    """Proved bounds before and after cutting. If `status` is not `complete`, some may be None.

    `ending` says why the rounds ended. `cuts` are those that the last bound rests on.
    """

    instance: Instance
    formulation: str = "strong"
    status: str = "complete"
    ending: str = ""
    lp: LpBound | None = None
    cut_bound: Fraction | None = None
    solution: Solution | None = None
    rounds: list[Round] = field(default_factory=list)
    cuts: tuple[Inequality, ...] = ()

    @property
    def lp_bound(self) -> Fraction | None:
        return self.lp.value if self.lp else None

    @property
    def optimum(self) -> Fraction | None:
        return self.solution.cost if self.solution and self.solution.is_optimal else None

    def share_closed(self, bound: Fraction | None = None) -> Fraction | None:
        """The share of the gap that a bound closes, by default the last. None if there is none."""
        bound = self.cut_bound if bound is None else bound
        if bound is None or self.optimum is None or not self.lp or self.optimum == self.lp.value:
            return None
        return (bound - self.lp.value) / (self.optimum - self.lp.value)


@supports(Dismounting)
def gap(
    instance: Instance,
    *,
    separators: Iterable[str | Separator] | None = None,
    formulation: str = "strong",
    rounds: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Gap:
    """Cut at the root, one separator to a round, until no cut is found or the gain tails off.

    `separators` holds functions, and the names `chain`, `window`, `zero-half`, `subsets`
    and `rank-1`.
    A limit or Ctrl-C gives the bounds reached so far.

    >>> found = gap(Instance(lives=[2, 3], horizon=8))
    >>> found.lp_bound, found.cut_bound, found.optimum
    (Fraction(21, 2), Fraction(11, 1), Fraction(11, 1))
    """
    budget, found = Budget(time_limit, progress), Gap(instance, formulation)
    if separators is None:
        small = instance.variable_count <= MAX_VARIABLES_FOR_SUBSETS
        separators = ["window", "zero-half", *["subsets"] * small]
    turns, model = named(separators, instance), Model(instance, formulation)
    with stoppable() as stop:
        budget.check("solving the LP")
        relaxation = Relaxation(model, budget)
        _cut(found, relaxation, turns, rounds, budget)
    found.ending = found.ending or stop.detail or str(stop.reason)
    if stop.reason:
        found.status = stop.reason
    elif found.solution and not found.solution.is_optimal:
        found.status = found.solution.status
    return found


def _cut(
    found: Gap, lp: Relaxation, turns: list[NamedSeparator], most: int | None, budget: Budget
) -> None:
    solution = lp.solve(budget)
    found.lp = lp.certified(solution)
    start = found.cut_bound = found.lp.value
    found.solution = solve(found.instance, **budget.share(1 / 3).as_options())
    if found.solution.status == "interrupted":
        raise KeyboardInterrupt
    pool, fruitless, turn = CutPool(lp, budget), 0, 0
    while not (ending := _ending(found, fruitless >= len(turns), most, start)):
        separator, turn = turns[turn % len(turns)], turn + 1
        budget.check(f"round {len(found.rounds) + 1}, bound {float(found.cut_bound):.8g}")
        added = pool.cut(solution, [separator])
        fruitless = 0 if added else fruitless + 1
        if added:
            solution = lp.solve(budget)
            bound = solution.bound * lp.unit
            # Fixed point loses a hair. Fractions win it back where they can, but take longer.
            if found.instance.variable_count <= _ALWAYS_CERTIFIED_VARIABLES or _nearly(
                found, bound
            ):
                bound = lp.certified(solution).value
            if bound >= found.cut_bound:
                found.cut_bound = bound
                found.cuts = tuple(c.source for c in lp.cuts if c.source and not c.idle_solves)
            found.rounds.append(Round(separator.name, added, found.cut_bound, budget.elapsed))
    found.ending = ending


def _nearly(found: Gap, bound: Fraction) -> bool:
    return bool(found.solution and bound >= found.solution.cost * (1 - Fraction(1, 10**7)))


def _ending(found: Gap, exhausted: bool, most: int | None, start: Fraction) -> str:
    rounds = found.rounds
    if found.solution and found.cut_bound == found.solution.cost and (rounds or exhausted):
        return "the gap is closed"
    if exhausted:
        return "no separator finds a cut"
    if most is not None:
        return "the last round is done" if len(rounds) >= most else ""
    if len(rounds) > _TAIL_ROUNDS:
        last = rounds[-1].bound
        if last - rounds[-1 - _TAIL_ROUNDS].bound <= _TAIL_SHARE * (last - start):
            return "the gain has tailed off"
    return ""
