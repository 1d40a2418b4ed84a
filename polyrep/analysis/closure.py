"""The closure of some cuts: the LP relaxation with all of them as rows, and exact minima over it.

A family lists its members, so its closure is known exactly. Any other separator may miss a cut, so
with it the minimum that is found may lie below that of the closure.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm

import numpy as np

from polyrep.cuts.families import FAMILIES
from polyrep.cuts.family import Family
from polyrep.cuts.pool import named
from polyrep.cuts.separator import Point, Separator, proved_valid
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import LpBound, Relaxation
from polyrep.lp.rows import LpRow, SparseRow, Stack
from polyrep.problem.model import Model
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget

MAX_MEMBERS = 1_000_000

# More cuts in a round save rounds, and make each LP larger.
_CUTS_PER_ROUND = 40
# A separator such as `iterated` may never run out of cuts, so it is called only in this many.
_HEURISTIC_ROUNDS = 50


class Closure:
    """`names` are those of the separators, and `is_exact` says whether all of them are families."""

    def __init__(self, model: Model, separators: Iterable[str | Separator], budget: Budget) -> None:
        self._model = model
        self._budget = budget
        self._memory: dict[object, object] = {}
        self._heuristics = []
        self._members: dict[Inequality, str] = {}  # each with its family's name
        self._proved: set[Inequality] = set()
        chosen = named(separators, model.instance)
        self.names = tuple(separator.name for separator in chosen)
        for separator in chosen:
            if isinstance(separator.separate, Family):
                self._list_members(separator.separate)
            elif separator.is_built_in and separator.name in FAMILIES:
                self._list_members(FAMILIES[separator.name])
            elif separator.is_pairs:
                raise InputError("the separator pairs depends on the costs, so it has no closure")
            else:
                self._heuristics.append(separator)
        self.is_exact = not self._heuristics
        self._listed = list(self._members)
        self._stack = Stack([LpRow(*SparseRow.of(model, member)) for member in self._listed])

    def _list_members(self, family: Family) -> None:
        for member in family.on(self._model.instance):
            self._budget.check(f"listing the family {family.name}")
            self._members.setdefault(member, family.name)
            if len(self._members) > MAX_MEMBERS:
                raise LimitReached("size limit", f"the families have over {MAX_MEMBERS:,} members")

    def lowest(self, costs: Sequence[int], enough: Fraction | None = None) -> LpBound:
        """The minimum of these costs. The rounds end early once their bound reaches `enough`."""
        lp = Relaxation(self._model, self._budget, costs, precise=True)
        rounds = 0
        while True:
            found = lp.certified(lp.solve(self._budget))
            if not found.is_exact:
                raise LimitReached("size limit", "an LP's optimum is too fine to be made exact")
            if not self.names or (enough is not None and found.value >= enough):
                return found
            point = Point(self._model, found.point)
            point.budget = self._budget
            point.memory = self._memory
            point.lp_cuts = [cut.sparse for cut in lp.cuts]
            cuts = self._violated_members(found, point)
            if not cuts and rounds < _HEURISTIC_ROUNDS:
                rounds += 1
                offered = (cut for each in self._heuristics for cut in each.cuts(point))
                cuts = [cut for cut in dict.fromkeys(offered) if cut.slack(found.point) < 0]
            if not cuts:
                return found
            lp.add(cuts[:_CUTS_PER_ROUND])

    def _violated_members(self, found: LpBound, point: Point) -> list[Inequality]:
        """Those that are violated most, by an exact test. The oracle proves each of them valid."""
        values = [found.point.get(variable, Fraction()) for variable in self._model.variables]
        scale = lcm(*(value.denominator for value in values))
        whole = np.array([int(value * scale) for value in values], object)
        slacks = self._stack.left_sides(whole) - self._stack.rhs * scale
        violated = sorted(np.flatnonzero(slacks < 0).tolist(), key=slacks.__getitem__)
        cuts = [self._listed[number] for number in violated[:_CUTS_PER_ROUND]]
        for cut in cuts:
            if cut not in self._proved:
                self._proved.add(proved_valid(point, cut, self._members[cut]))
        return cuts
