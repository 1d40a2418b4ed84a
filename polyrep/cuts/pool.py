"""The cut pool: it calls the separators, selects the cuts that enter the LP, and ages them.

Selection by efficacy and parallelism, and ageing, are as in Achterberg (2007), "Constraint Integer
Programming". In this module a cut's *family* is the name of the separator that found it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Protocol

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, BuiltIn, Point, Separator, proved_valid
from polyrep.cuts.separators import (
    COMBINATORIAL,
    COMBINATORIAL_SEPARATORS,
    COMBINATORIAL_SEPARATORS_OF_MODELS,
    SEPARATORS,
    built_in,
)
from polyrep.cuts.settings import POOL_DEFAULTS, PoolSettings
from polyrep.geometry.inequality import Inequality
from polyrep.lp.rows import LpRow, SparseRow, Stack
from polyrep.models.integer_model import IntegerModel
from polyrep.problem.instance import Instance
from polyrep.problem.variants import refuse_unsupported
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget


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
    """A separator, built in or a user's, with the name under which its work is reported."""

    name: str
    separate: Separator

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.separate, BuiltIn)

    @property
    def is_pairs(self) -> bool:
        """Whether it stands for the pair bound, which reads the costs and is no cutting plane."""
        return self.is_built_in and self.name == "pairs"

    def rows(self, point: Point) -> list[LpRow]:
        """The cuts at the point. Those of a user's separator are proved valid first."""
        if isinstance(self.separate, BuiltIn):
            return [LpRow(*row, self.name) for row in self.separate.rows(point)]
        return [LpRow(*SparseRow.of(point.model, cut), self.name) for cut in self.cuts(point)]

    def cuts(self, point: Point) -> list[Inequality]:
        """The same, as inequalities."""
        if isinstance(self.separate, BuiltIn):
            return list(self.separate(point))
        cuts = self.separate(point)
        if isinstance(cuts, Inequality | str):
            cuts = [cuts]
        elif not isinstance(cuts, Iterable | None):
            raise InputError(f"the separator {self.name} returned {cuts!r}, not inequalities")
        return [proved_valid(point, cut, self.name) for cut in cuts or ()]


def named(
    separators: Iterable[str | Separator], instance: Instance | IntegerModel
) -> list[NamedSeparator]:
    """Resolve a user's list of names and functions, and refuse those that do not apply."""
    if isinstance(separators, str) or callable(separators):
        raise InputError('separators must be a list, such as ["run"] or [my_function]')
    return [_with_name(separator, instance) for separator in _spelt_out(separators, instance)]


def _spelt_out(
    separators: Iterable[str | Separator], instance: Instance | IntegerModel
) -> list[str | Separator]:
    """The list with `combinatorial` replaced by those of its members that are not named too."""
    given = list(separators)
    is_instance = isinstance(instance, Instance)
    members = COMBINATORIAL_SEPARATORS if is_instance else COMBINATORIAL_SEPARATORS_OF_MODELS
    spelt_out: list[str | Separator] = []
    for separator in given:
        if separator == COMBINATORIAL:
            spelt_out += [name for name in members if name not in given + spelt_out]
        else:
            spelt_out.append(separator)
    return spelt_out


def _with_name(separator: str | Separator, instance: Instance | IntegerModel) -> NamedSeparator:
    if isinstance(separator, str):
        chosen = built_in(separator)
        if isinstance(instance, Instance):
            refuse_unsupported(instance, chosen.supports, f"the separator {separator}")
        elif chosen.on_models is None:
            general = ", ".join(name for name in SEPARATORS if built_in(name).on_models)
            raise InputError(
                f"the separator {separator} needs an instance; a model takes {general}, "
                "and your own functions"
            )
        return NamedSeparator(separator, chosen)
    if not callable(separator):
        raise InputError(f"a separator is a name or a function, not {separator!r}")
    # A function has `__name__`, a `Family` has `name`, and any other callable goes by its class.
    name = getattr(separator, "__name__", getattr(separator, "name", type(separator).__name__))
    return NamedSeparator(str(name), separator)


class LpWithCuts(Protocol):
    """What the pool needs of an LP: a `Relaxation`, or that of a tree's nodes."""

    @property
    def model(self) -> Any: ...

    @property
    def steps(self) -> Sequence[int] | None: ...

    @property
    def cuts(self) -> list[LpRow]: ...

    def add(self, cuts: Iterable[LpRow], /) -> None: ...

    def remove(self, cuts: Sequence[LpRow], /) -> None: ...


class HasValues(Protocol):
    """A solution of such an LP, whose first values are those of the model's columns."""

    @property
    def values(self) -> Array: ...


class CutPool:
    """Adds cuts to an LP round by round, and takes out those that have become idle.

    A cut is *idle* in a solve if its dual value is 0. One that stays idle leaves the LP and becomes
    *inactive*. It competes with the new cuts of each later round, and so may return.

    The LP has many optima, and a cut at one vertex mostly moves the LP to the next. So the built-in
    separators also see a running average of the recent optima, whose cuts remove several at once.

    Attributes
    ----------
    work
        What each separator has cost and given, by its name.
    """

    def __init__(
        self,
        relaxation: LpWithCuts,
        separators: Sequence[NamedSeparator],
        budget: Budget,
        settings: PoolSettings = POOL_DEFAULTS,
    ) -> None:
        self._lp = relaxation
        self._budget = budget
        self._settings = settings
        self._inactive: list[LpRow] = []
        self._separator_memory: dict[object, Any] = {}
        self._average: Array | None = None
        self.work = {each.name: FamilyWork(each.name) for each in separators}

    def cut(self, solution: HasValues, separators: Sequence[NamedSeparator]) -> int:
        """Add the best cuts for this solution, and return their number. Solve again after it."""
        # The tree's LP has further columns after the model's, which no separator knows.
        optimum = solution.values[: len(self._lp.model.variables)]
        found = []
        if self._average is None or not self._settings.inertia:
            self._average = optimum
        else:
            inertia = self._settings.inertia
            self._average = inertia * self._average + (1 - inertia) * optimum
            built_ins = [separator for separator in separators if separator.is_built_in]
            found += self._separate(self._average, built_ins)
        found += self._separate(optimum, separators)

        # An approximate optimum may still violate a cut that the LP holds.
        held = {_key(cut) for cut in self._lp.cuts}
        offered = [cut for cut in found + self._inactive if _key(cut) not in held]
        chosen = selected(optimum, offered, self._settings)
        if chosen:
            self.retire(self._settings.max_idle_solves)
            entering = set(chosen)
            self._inactive = [cut for cut in self._inactive if cut not in entering]
            self._lp.add(chosen)
            for cut in chosen:
                self.work[cut.family].added += 1
        return len(chosen)

    def move_to(self, relaxation: LpWithCuts, settings: PoolSettings) -> None:
        """Go on with another LP of the same model. It gets the cuts that are not idle."""
        self.retire(1)
        relaxation.add(self._lp.cuts)
        self._lp = relaxation
        self._settings = settings
        self.forget_points()

    def forget_points(self) -> None:
        """Start the running average afresh, as for another node of a tree."""
        self._average = None

    def _separate(self, values: Array, separators: Sequence[NamedSeparator]) -> list[LpRow]:
        point = Point(self._lp.model, values)
        point.budget = self._budget
        point.settings = self._settings.separators
        point.memory = self._separator_memory
        point.steps = self._lp.steps
        point.lp_cuts = [cut.sparse for cut in self._lp.cuts]
        cuts = []
        for separator in separators:
            cuts += self._call(separator, point)
        return cuts

    def _call(self, separator: NamedSeparator, point: Point) -> list[LpRow]:
        """Run one separator, and count its work."""
        work = self.work[separator.name]
        work.calls += 1
        start = perf_counter()
        try:
            cuts = separator.rows(point)
        finally:
            work.seconds += perf_counter() - start
        work.found += len(cuts)
        return cuts

    def retire(self, idle_solves: int) -> None:
        """Take the cuts out of the LP that have been idle in this many solves in a row."""
        idle = [cut for cut in self._lp.cuts if cut.idle_solves >= idle_solves]
        self._lp.remove(idle)
        self._inactive += idle
        excess = len(self._inactive) - self._settings.max_inactive_cuts
        if excess > 0:
            del self._inactive[:excess]

    def count_node(self) -> None:
        """Credit the last solve, as one node of a tree, to the families that its bound rests on."""
        for family in {cut.family for cut in self._lp.cuts if not cut.idle_solves}:
            self.work[family].nodes += 1

    def binding(self) -> list[LpRow]:
        """The cuts that the last solve's bound rests on. They are counted in `work`."""
        cuts = [cut for cut in self._lp.cuts if not cut.idle_solves]
        for work in self.work.values():
            work.binding = sum(cut.family == work.name for cut in cuts)
        return cuts


def _key(cut: LpRow) -> tuple[bytes, bytes, int]:
    return cut.columns.tobytes(), cut.values.tobytes(), cut.rhs


def selected(
    point: Array, cuts: Sequence[LpRow], settings: PoolSettings = POOL_DEFAULTS
) -> list[LpRow]:
    """Choose violated cuts greedily by efficacy, and skip those nearly parallel to a chosen one.

    A cut's efficacy is the Euclidean distance from the point to its hyperplane. That favours sparse
    cuts and could shut out a family of dense ones. So each family's best cut is always taken.
    """
    stack = Stack(cuts)
    coefficients = stack.values.astype(float)
    norms = np.sqrt(np.bincount(stack.row_of, coefficients**2, len(cuts)))
    violations = stack.rhs.astype(float) - stack.left_sides(point)
    # Large coefficients magnify the LP's rounding errors, so the threshold grows with them.
    is_violated = violations > MIN_VIOLATION / 2 * np.maximum(1, stack.sizes / 100)
    efficacies = np.where(is_violated & (norms > 0), violations / np.maximum(norms, 1), 0)

    # The unit normals of the violated cuts, as the entries of a sparse matrix.
    is_kept = (efficacies > 0)[stack.row_of]
    entry_rows = stack.row_of[is_kept]
    entry_columns = stack.columns[is_kept]
    entries = coefficients[is_kept] / norms[entry_rows]

    best_of_family = {}
    for number in np.argsort(efficacies).tolist():
        if efficacies[number]:
            best_of_family[cuts[number].family] = number
    obligatory = list(best_of_family.values())

    chosen: list[LpRow] = []
    while obligatory or (len(chosen) < settings.max_cuts_per_round and efficacies.any()):
        best = obligatory.pop() if obligatory else int(efficacies.argmax())
        chosen.append(cuts[best])
        normal = np.zeros(len(point))
        normal[cuts[best].columns] = cuts[best].values / norms[best]
        cosines = np.bincount(entry_rows, entries * normal[entry_columns], len(cuts))
        # This rules out the chosen cut too, whose cosine with itself is 1.
        efficacies[cosines >= settings.max_cosine] = 0
    return chosen
