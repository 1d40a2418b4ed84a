"""A cut callback in the tree of a user's python-mip model.

CBC hands the callback a preprocessed model, which may lack some columns. Such a column takes, in
each cut, the bound that weakens the cut, so the cut holds whatever became of the column. A count
that is gone is replaced by its summands instead.
"""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import Any

import mip

from polyrep.lp.plug_in import Count, FindCuts, PlugIn, require_model_type
from polyrep.runtime.errors import InputError

_MIN_VIOLATION = 1e-4


def check_model(model: Any) -> None:
    """Refuse what is no python-mip model, and the settings under which a callback is unsafe."""
    require_model_type(model, "mip.Model")
    if model.solver_name.upper() != mip.CBC:
        raise InputError(f"the cut generator is for CBC, and the model uses {model.solver_name}")
    if model.threads != 0:
        raise InputError(
            f"the model has threads = {model.threads}. CBC's threaded tree can corrupt the heap "
            "under a cut callback, even with 1 thread; set threads = 0, the serial tree"
        )


def is_column_of(model: Any, column: object) -> bool:
    return isinstance(column, mip.Var) and column.model is model and column.idx >= 0


def balance_named(model: Any, name: str) -> dict[str, float] | None:
    """The coefficients of this row by column name, if it is an equation with side 0."""
    row = model.constr_by_name(name)
    if row is None or row.expr.sense != mip.EQUAL or row.rhs != 0:
        return None
    return {column.name: value for column, value in row.expr.expr.items()}


class CutGenerator(PlugIn, mip.ConstrsGenerator):  # type: ignore[misc]
    """Adds the cuts that `separate` finds for the values of `columns`, which lie in [0, 1].

    `known` has the values of the columns that are the same in every solution.
    """

    def __init__(
        self,
        model: Any,
        columns: Sequence[Any],
        counts: Sequence[Count],
        known: Mapping[int, int],
        separate: FindCuts,
        levels: int,
    ) -> None:
        super().__init__("cut generator", "CBC")
        self._model = model
        self._columns = columns
        self._counts = dict(enumerate(counts, len(columns)))
        self._known = known
        self._names = [column.name for column in columns]
        self._separate = separate
        self._levels = levels

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        if self.error or depth >= self._levels:
            return
        with self._keeping_errors():
            check_model(self._model)
            if self._model.lazy_constrs_generator is self:
                raise InputError("it gives cuts, not lazy constraints; set it as cuts_generator")
            self._add_cuts(model)

    def _add_cuts(self, node: Any) -> None:
        kept = {}
        ranges = {}
        for place, (name, original) in enumerate(zip(self._names, self._columns, strict=True)):
            if (column := _survivor(node, name, original)) is not None:
                kept[place] = column
            elif place in self._known:
                ranges[place] = self._known[place], self._known[place]
            else:
                ranges[place] = int(original.lb > 1 - 1e-9), int(original.ub > 0)
        if not kept:
            return
        self.calls += 1
        values = [
            min(1.0, max(0.0, kept[place].x)) if place in kept else float(ranges[place][1])
            for place in range(len(self._names))
        ]
        cuts = list(self._separate(values))
        for place, count in self._counts.items():
            values.append(sum(values[summand] for summand in count.summands))
            if (column := _survivor(node, count.column.name, count.column)) is not None:
                kept[place] = column
        for given_left, rhs in cuts:
            left = self._without_lost_counts(given_left, kept)
            rhs -= sum(a * ranges[place][a > 0] for place, a in left.items() if place in ranges)
            terms = {place: a for place, a in left.items() if place in kept}
            violation = rhs - sum(a * values[place] for place, a in terms.items())
            if terms and violation > _MIN_VIOLATION:
                node.add_cut(mip.LinExpr([kept[p] for p in terms], [*terms.values()], -rhs, ">"))
                self.added += 1

    def _without_lost_counts(self, left: Mapping[int, int], kept: Container[int]) -> dict[int, int]:
        terms: dict[int, int] = defaultdict(int)
        pending = list(left.items())
        while pending:
            place, value = pending.pop()
            if place in self._counts and place not in kept:
                pending += [(summand, value) for summand in self._counts[place].summands]
            else:
                terms[place] += value
        return {place: terms[place] for place in sorted(terms) if terms[place]}


def _survivor(node: Any, name: str, original: Any) -> Any:
    """The column in the preprocessed model, or None if it is gone."""
    column = node.var_by_name(name)
    # A column whose range has grown stands for the sum of several.
    return column if column is not None and column.ub <= original.ub else None
