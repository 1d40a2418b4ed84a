"""Our separators in a user's own python-mip model, under CBC's tree.

This module matches the user's variables with ours. `lp.mip_callback` does the talking to CBC.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

from polyrep.cuts.separator import Separator
from polyrep.geometry.variable import ByVariable
from polyrep.lp.mip_callback import CutGenerator, balance_named, check_model, is_column_of
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.values import whole_number
from polyrep.problem.variants import KEEP_DEADLINES, SideConstraints, supports
from polyrep.runtime.errors import InputError
from polyrep.solvers.plug_ins import (
    CutFinder,
    column_for,
    counts_in,
    given_variables,
    refuse_if_needed_whole,
)

# CBC numbers the columns that have no name, and a smaller model could number them anew.
_UNNAMED = re.compile(r"|C\d{7}")


@supports(*KEEP_DEADLINES, SideConstraints)
def cut_generator(
    model: Any,
    instance: Instance,
    separators: Iterable[str | Separator] = ("window", "zero-half"),
    *,
    variables: ByVariable[Any] | None = None,
    levels: int = 1,
) -> Any:
    """Separators as a python-mip `ConstrsGenerator`, to be set as a model's `cuts_generator`.

    The model may have any objective, and more rows and variables. Each of its solutions must be a
    schedule of the instance, because the cuts hold only for those. If it has the counts of the
    cumulative formulation, the cuts are written in them.

    Parameters
    ----------
    model
        A `mip.Model` for CBC with `threads = 0`, such as `to_mip` gives.
    instance
        The instance whose cuts are wanted.
    separators
        Names of built-in ones, or functions. The cuts of a function are proved valid first.
        `combinatorial` serves CBC better than the default.
    variables
        The model's variable for each of `x[i, t]`, `y[i, t]` and `z[t]`. By default they are found
        by their names, such as `x_1_2` or `x[1,2]`. Either way, each needs a name of its own.
    levels
        How many levels of the tree to separate in. The default is the root alone.

    Returns
    -------
    mip.ConstrsGenerator
        It counts its `calls` and the cuts `added`. An exception cannot pass through CBC, so after
        one the generator warns, keeps it as `error` and adds no more cuts.

    Examples
    --------
    >>> from polyrep import load, to_mip
    >>> instance = load("example1")
    >>> model = to_mip(instance)
    >>> model.cuts_generator = cut_generator(model, instance)
    >>> model.optimize().name, model.objective_value
    ('OPTIMAL', 11.0)
    """
    check_model(model)
    ours = Model(instance)
    columns = _columns(model, ours, variables)
    counts = counts_in(model.vars, ours, columns, partial(balance_named, model))
    separate = CutFinder(ours, separators, has_counts=bool(counts))
    # CBC may remove a fixed column before the callback sees it. At a closed step its value is 0.
    known_values = {
        column: 0
        for column, variable in enumerate(ours.variables)
        if variable.indices[-1] in instance.closed_steps
    }
    levels = whole_number("levels", levels)
    return CutGenerator(model, columns, counts, known_values, separate, levels)


def _columns(model: Any, ours: Model, variables: ByVariable[Any] | None) -> list[Any]:
    """The user's variable for each of ours."""
    names = Counter(column.name for column in model.vars)
    given = given_variables(model.vars, ours, variables)
    for variable in ours.variables:
        column = column_for(variable, given)
        if not is_column_of(model, column):
            raise InputError(f"what is given for {variable} is no variable of this mip.Model")
        if _UNNAMED.fullmatch(column.name):
            raise InputError(
                f"give the variable for {variable} a name: a callback finds it by that"
            )
        if names[column.name] > 1:
            raise InputError(
                f"several variables are called {column.name!r}, and a callback finds them by name"
            )
        if column.var_type == "C":
            refuse_if_needed_whole(variable, ours)
    return [given[variable] for variable in ours.variables]
