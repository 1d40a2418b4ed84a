"""One round of cutting: separation, validation, selection, and a pool in which cuts age."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, BuiltIn, InvalidCut, Point, Separator, validated
from polyrep.cuts.separators import built_in
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.lp.rows import LpRow, SparseRow, Stack
from polyrep.problem.instance import Instance
from polyrep.problem.variants import refuse_unsupported
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget

_MOST_PER_ROUND = 60
_MOST_PARALLEL = 0.9
_IDLE_SOLVES = 4
_SHELF_SIZE = 1000


@dataclass
class FamilyWork:
    """What one separator cost and gave in a run.

    Attributes
    ----------
    name
        The separator's.
    calls, seconds
        How often it ran, and how long that took in all, without the LP's time.
    found, added
        How many cuts it returned, and how often one of them entered the LP.
    nodes
        At how many nodes of the tree the bound rests on one of them. It is 0 for `gap`.
    binding
        How many of them the last bound of the root rests on. In the tree, `pairs` adds no cut,
        and its bound counts as one.

    Examples
    --------
    >>> from polyrep import gap, load
    >>> (work,) = gap(load("thesis-example"), separators=["chain"]).families
    >>> work.name, work.calls, work.binding
    ('chain', 1, 1)
    """

    name: str
    calls: int = 0
    found: int = 0
    added: int = 0
    nodes: int = 0
    binding: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class NamedSeparator:
    name: str
    separate: Separator

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.separate, BuiltIn)

    def rows(self, point: Point) -> list[LpRow]:
        """The cuts at the point. Those of a user's separator are proved valid first."""
        if isinstance(self.separate, BuiltIn):
            return [LpRow(*row, self.name) for row in self.separate.rows(point)]
        rows, cuts = [], self.separate(point)
        if isinstance(cuts, Inequality | str):
            cuts = [cuts]
        elif not isinstance(cuts, Iterable | None):
            raise InputError(f"the separator {self.name} returned {cuts!r}, not inequalities")
        for cut in cuts or ():
            try:
                valid = validated(point.model, cut, point.budget)
            except InvalidCut as error:
                raise InvalidCut(error.inequality, error.counterexample, self.name) from None
            rows.append(LpRow(*SparseRow.of(point.model, valid), self.name))
        return rows


def named(separators: Iterable[str | Separator], instance: Instance) -> list[NamedSeparator]:
    def one(separator: str | Separator) -> NamedSeparator:
        if isinstance(separator, str):
            chosen = built_in(separator)
            refuse_unsupported(instance, chosen.supports, f"the separator {separator}")
            return NamedSeparator(separator, chosen)
        if not callable(separator):
            raise InputError(f"a separator is a name or a function, not {separator!r}")
        name = getattr(separator, "__name__", getattr(separator, "name", type(separator).__name__))
        return NamedSeparator(str(name), separator)

    if isinstance(separators, str) or callable(separators):
        raise InputError("separators must be a list")
    return [one(separator) for separator in separators]


class CutPool:
    """Cuts in the LP, and a shelf of idle ones that come back when they are violated again.

    The LP has many optima, and a cut at one vertex mostly moves it to the next. So the built-in
    separators also see the average of the recent points, whose cuts remove several at once.
    `inertia` is the weight of the earlier points in it. More suits a longer run of rounds.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        separators: Sequence[NamedSeparator],
        budget: Budget,
        inertia: float = 0.5,
    ) -> None:
        self._lp, self._budget, self._inertia = relaxation, budget, inertia
        self._shelf: list[LpRow] = []
        self._memory: dict[object, Any] = {}
        self._average: Array | None = None
        self.work = {each.name: FamilyWork(each.name) for each in separators}

    def cut(self, solution: LpSolution, separators: Sequence[NamedSeparator]) -> int:
        """Add the best cuts for this solution, and return their number. Solve again after it."""
        values = solution.values[: len(self._lp.model.variables)]
        found = []
        if self._average is None:
            self._average = values
        else:
            self._average = self._inertia * self._average + (1 - self._inertia) * values
            found = self._separated(self._average, [s for s in separators if s.is_built_in])
        found += self._separated(values, separators)
        if chosen := selected(values, found + self._shelf):
            self.retire()
            entering = set(chosen)
            self._shelf = [cut for cut in self._shelf if cut not in entering]
            self._lp.add(chosen)
            for cut in chosen:
                self.work[cut.family].added += 1
        return len(chosen)

    def forget_points(self) -> None:
        """Start the average afresh, as for another node of a tree."""
        self._average = None

    def _separated(self, values: Array, separators: Sequence[NamedSeparator]) -> list[LpRow]:
        point = Point(self._lp.model, values)
        point.budget, point.memory, point.steps = self._budget, self._memory, self._lp.steps
        point.lp_cuts = [cut.sparse for cut in self._lp.cuts]
        return [cut for separator in separators for cut in self._found(separator, point)]

    def _found(self, separator: NamedSeparator, point: Point) -> list[LpRow]:
        work, start = self.work[separator.name], perf_counter()
        work.calls += 1
        try:
            found = separator.rows(point)
        finally:
            work.seconds += perf_counter() - start
        work.found += len(found)
        return found

    def retire(self, idle_solves: int = _IDLE_SOLVES) -> None:
        """Shelve the cuts that have had no multiplier for so many solves."""
        idle = [cut for cut in self._lp.cuts if cut.idle_solves >= idle_solves]
        self._lp.remove(idle)
        self._shelf = [*self._shelf, *idle][-_SHELF_SIZE:]

    def count_node(self) -> None:
        """Credit the last solve to the families that its bound rests on."""
        for family in {cut.family for cut in self._lp.cuts if not cut.idle_solves}:
            self.work[family].nodes += 1

    def binding(self) -> list[LpRow]:
        """The cuts that the last solve's bound rests on. They are counted in `work`."""
        cuts = [cut for cut in self._lp.cuts if not cut.idle_solves]
        for work in self.work.values():
            work.binding = sum(cut.family == work.name for cut in cuts)
        return cuts


def selected(values: Array, cuts: Sequence[LpRow]) -> list[LpRow]:
    """The cuts that lie deepest beyond the point, no two of them nearly parallel.

    The depth, or efficacy, is the distance from the point to the cut's hyperplane. It favours
    sparse cuts, so each family's deepest is taken whatever the others are.
    """
    stack, size = Stack(cuts), len(cuts)
    entries = stack.values.astype(float)
    lengths = np.sqrt(np.bincount(stack.row_of, entries**2, size))
    violations = stack.rhs.astype(float) - stack.left_sides(values)
    is_violated = violations > MIN_VIOLATION / 2 * np.maximum(1, stack.sizes / 100)
    depths = np.where(is_violated & (lengths > 0), violations / np.maximum(lengths, 1), 0)
    alive = (depths > 0)[stack.row_of]
    row_of, columns = stack.row_of[alive], stack.columns[alive]
    directions = entries[alive] / lengths[row_of]
    leaders = [*{cuts[k].family: k for k in np.argsort(depths).tolist() if depths[k]}.values()]
    chosen: list[LpRow] = []
    while leaders or (len(chosen) < _MOST_PER_ROUND and depths.any()):
        best = leaders.pop() if leaders else int(depths.argmax())
        chosen.append(cuts[best])
        direction = np.zeros(len(values))
        direction[cuts[best].columns] = cuts[best].values / lengths[best]
        depths[np.bincount(row_of, directions * direction[columns], size) >= _MOST_PARALLEL] = 0
    return chosen
