"""What the plug-ins for other solvers share: which of their variables are ours, and the cuts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from polyrep.cuts.pool import named, selected
from polyrep.cuts.separator import Point, Separator
from polyrep.cuts.settings import PLUG_IN_DEFAULTS, PoolSettings
from polyrep.geometry.inequality import Variable
from polyrep.geometry.variable import NAME, ByVariable, by_variable, variable_named
from polyrep.lp.cumulative import count_definition, count_of, in_counts, with_counts
from polyrep.lp.plug_in import Count, Cut
from polyrep.lp.program import solver_name
from polyrep.lp.rows import LpRow
from polyrep.problem.instance import has_side_constraints
from polyrep.problem.model import Model
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError


class CutFinder:
    """A function from a solver's LP values to a few good cuts, chosen as `CutPool` chooses them.

    If the solver's model `has_counts`, the cuts are written in them.
    """

    def __init__(
        self,
        model: Model,
        separators: Iterable[str | Separator],
        has_counts: bool = False,
        settings: PoolSettings = PLUG_IN_DEFAULTS,
    ) -> None:
        self._model = model
        self._separators = named(separators, model.instance)
        self._places = _places_with_counts(model) if has_counts else None
        self._settings = settings
        self._memory: dict[object, Any] = {}
        self._average: Array | None = None

    def __call__(self, values: Sequence[float]) -> list[Cut]:
        optimum = np.array(values)
        found = self._cuts_at(optimum, is_optimum=True)
        if self._average is None:
            self._average = optimum
        else:
            inertia = self._settings.inertia
            self._average = inertia * self._average + (1 - inertia) * optimum
            found += self._cuts_at(self._average, is_optimum=False)
        return [self._by_places(cut) for cut in selected(optimum, found, self._settings)]

    def _by_places(self, cut: LpRow) -> Cut:
        if self._places is None:
            return dict(zip(cut.columns.tolist(), cut.values.tolist(), strict=True)), cut.rhs
        row = in_counts(cut.sparse.inequality(self._model))
        return {self._places[variable]: value for variable, value in row.terms}, row.rhs

    def _cuts_at(self, values: Array, is_optimum: bool) -> list[LpRow]:
        """A user's separator sees only the solver's own points."""
        point = Point(self._model, values)
        point.memory = self._memory
        chosen = [each for each in self._separators if is_optimum or each.is_built_in]
        return [cut for separator in chosen for cut in separator.rows(point)]


def _places_with_counts(model: Model) -> dict[Variable, int]:
    variables = [*model.variables, *map(count_of, with_counts(model.variables))]
    return {variable: place for place, variable in enumerate(variables)}


def counts_in(
    all_columns: Sequence[Any],
    ours: Model,
    our_columns: Sequence[Any],
    balance_named: Callable[[str], Mapping[str, float] | None],
) -> list[Count]:
    """The counts of a model in the cumulative formulation. Any other model has none.

    A name proves nothing, so each count must also have its defining row as `export` writes it.
    `balance_named` gives a row's coefficients by column name, if it is an equation with side 0.
    """
    column_named = {column.name: column for column in all_columns}
    if len(column_named) < len(all_columns):
        return []
    places = _places_with_counts(ours)
    names = {variable: solver_name(variable) for variable in places}
    names.update(zip(ours.variables, (column.name for column in our_columns), strict=True))
    counts = []
    for variable in with_counts(ours.variables):
        row_name, row = count_definition(variable)
        expected = {names[each]: value for each, value in row.terms}
        negated = {name: -value for name, value in expected.items()}
        if balance_named(row_name) not in (expected, negated):
            return []
        count = count_of(variable)
        summands = tuple(places[each] for each, _ in row.terms if each != count)
        counts.append(Count(column_named[names[count]], summands))
    return counts


def given_variables(
    columns: Iterable[Any], ours: Model, variables: ByVariable[Any] | None
) -> dict[Variable, Any]:
    """The solver's variables by ours: those that the user gave, or else those with our names."""
    if variables is None:
        variables = {
            column.name: column
            for column in columns
            if NAME.fullmatch(column.name) and not ours.objection(variable_named(column.name))
        }
    return by_variable(variables, ours.objection)


def column_for(variable: Variable, given: dict[Variable, Any]) -> Any:
    if variable not in given:
        raise InputError(
            f"the model has no variable for {variable}; call it {solver_name(variable)}, or "
            "give them all as `variables`"
        )
    return given[variable]


def refuse_if_needed_whole(variable: Variable, ours: Model) -> None:
    """Refuse a continuous variable, unless every solution still satisfies the cuts.

    Once y and z are integral, the rows on x are totally unimodular, so x may be continuous. Side
    constraints break that.
    """
    if variable.letter != "x" or has_side_constraints(ours.instance):
        raise InputError(f"{variable} must be binary, or the cuts could remove a solution")
