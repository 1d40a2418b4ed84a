"""One round of cutting: separation, validation, selection, and a pool in which cuts age."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, BuiltIn, Point, Separator, validated
from polyrep.cuts.separators import built_in
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.problem.instance import Instance
from polyrep.problem.variants import refuse_unsupported
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget

_MOST_PER_ROUND = 60
_MOST_PARALLEL = 0.9
_IDLE_SOLVES = 4
_SHELF_SIZE = 1000


@dataclass(frozen=True)
class NamedSeparator:
    name: str
    separate: Separator

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.separate, BuiltIn)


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
    """Cuts in the LP, and a shelf of idle ones that come back when they are violated again."""

    def __init__(self, relaxation: Relaxation, budget: Budget) -> None:
        self._lp = relaxation
        self._budget = budget
        self._shelf: list[Inequality] = []
        self.added = 0

    def cut(self, solution: LpSolution, separators: Sequence[NamedSeparator]) -> int:
        """Add the best cuts for this solution, and return their number. Solve again after it."""
        model = self._lp.model
        point = Point(model, solution.values[: len(model.variables)])
        point.budget = self._budget
        found = dict.fromkeys(self._shelf)
        for separator in separators:
            for cut in separator.separate(point) or ():
                if separator.is_built_in and isinstance(cut, Inequality):
                    found[cut] = None
                else:
                    found[validated(model, cut, self._budget)] = None
        chosen = selected(point, found)
        if chosen:
            self.retire()
            self._shelf = [cut for cut in self._shelf if cut not in chosen]
            self._lp.add(chosen)
        self.added += len(chosen)
        return len(chosen)

    def retire(self, idle_solves: int = _IDLE_SOLVES) -> None:
        idle = [cut for cut in self._lp.cuts if cut.idle_solves >= idle_solves]
        self._lp.remove(idle)
        self._shelf = [*self._shelf, *(cut.source for cut in idle if cut.source)][-_SHELF_SIZE:]


def selected(point: Point, cuts: Iterable[Inequality]) -> list[Inequality]:
    """The cuts that lie deepest beyond the point, no two of them nearly parallel."""
    scored = []
    for cut in cuts:
        if cut.terms and (violation := point.violation(cut)) > MIN_VIOLATION / 2:
            length = sum(value * value for _, value in cut.terms) ** 0.5
            scored.append((violation / length, length, cut))
    chosen: list[Inequality] = []
    directions = np.zeros((_MOST_PER_ROUND, len(point.values)))
    for _, length, cut in sorted(scored, key=lambda entry: -entry[0]):
        left = point.model.sparse(cut)
        columns, direction = list(left), np.array(list(left.values()), float) / length
        if (directions[:, columns] @ direction).max() < _MOST_PARALLEL:
            directions[len(chosen), columns] = direction
            chosen.append(cut)
            if len(chosen) == _MOST_PER_ROUND:
                break
    return chosen
