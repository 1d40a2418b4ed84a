"""Our separators in a user's own PySCIPOpt model. `lp.scip_callback` does the talking to SCIP."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from polyrep.cuts.separator import Separator
from polyrep.geometry.variable import ByVariable
from polyrep.lp.plug_in import require_model_type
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

_NAME = "polyrep"
_PRIORITY = 1000  # it runs before SCIP's general separators, whose priorities are below 0


@supports(*KEEP_DEADLINES, SideConstraints)
def scip_separator(
    model: Any,
    instance: Instance,
    separators: Iterable[str | Separator] = ("run",),
    *,
    variables: ByVariable[Any] | None = None,
    levels: int = 1,
) -> Any:
    """Include separators in a PySCIPOpt model, as one plug-in.

    The model may have any objective, and more rows and variables. Each of its solutions must be a
    schedule of the instance, because the cuts hold only for those. If it has the counts of the
    cumulative formulation, the cuts are written in them.

    Parameters
    ----------
    model
        A `pyscipopt.Model` that has its variables, and is not solved yet.
    instance
        The instance whose cuts are wanted.
    separators
        Names of built-in ones, or functions. The cuts of a function are proved valid first.
    variables
        The model's variable for each of `x[i, t]`, `y[i, t]` and `z[t]`. By default they are found
        by their names, such as `x_1_2` or `x[1,2]`.
    levels
        How many levels of the tree to separate in. The default is the root alone.

    Returns
    -------
    pyscipopt.Sepa
        It counts its `calls` and the cuts `added`. An exception cannot pass through SCIP, so after
        one the plug-in warns, keeps it as `error` and adds no more cuts.

    Examples
    --------
    >>> import pyscipopt, tempfile
    >>> from polyrep import load, save
    >>> instance = load("example1")
    >>> model = pyscipopt.Model()
    >>> model.hideOutput()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(instance, f"{folder}/model.lp")
    ...     model.readProblem(f"{folder}/model.lp")
    >>> plug_in = scip_separator(model, instance)
    >>> model.optimize()
    >>> round(model.getObjVal(), 6), plug_in.error
    (11.0, None)
    """
    require_model_type(model, "pyscipopt.Model")
    from polyrep.lp.scip_callback import ScipSeparator  # only now is PySCIPOpt known to be there

    if model.getStageName() != "PROBLEM":
        raise InputError("SCIP takes a separator only before it presolves or solves the model")
    if f"separating/{_NAME}/freq" in model.getParams():
        raise InputError("the model has polyrep's separator already; give all separators at once")
    ours = Model(instance)
    columns = _columns(model, ours, variables)
    rows = {row.name: row for row in model.getConss() if row.isLinear()}
    counts = counts_in(model.getVars(), ours, columns, lambda name: _balance(model, rows.get(name)))
    finder = CutFinder(ours, separators, has_counts=bool(counts))
    levels = whole_number("levels", levels)
    plug_in = ScipSeparator(columns, counts, finder, levels)
    frequency = 0 if levels == 1 else 1  # 0 means the root alone
    model.includeSepa(plug_in, _NAME, "cuts for replacement problems", _PRIORITY, frequency)
    model.setParam(f"separating/{_NAME}/expbackoff", 1)  # or SCIP would skip ever more levels
    return plug_in


def _balance(model: Any, row: Any) -> dict[str, float] | None:
    """The row's coefficients by column name, if it is an equation with side 0."""
    if row is None or model.getLhs(row) != 0 or model.getRhs(row) != 0:
        return None
    return dict(model.getValsLinear(row))


def _columns(model: Any, ours: Model, variables: ByVariable[Any] | None) -> list[Any]:
    """The user's variable for each of ours."""
    own = model.getVars()
    addresses = {column.ptr() for column in own}
    names = Counter(column.name for column in own)
    given = given_variables(own, ours, variables)
    for variable in ours.variables:
        column = column_for(variable, given)
        if not hasattr(column, "ptr") or column.ptr() not in addresses:
            raise InputError(f"what is given for {variable} is no variable of this pyscipopt.Model")
        if variables is None and names[column.name] > 1:
            raise InputError(f"several variables are called {column.name!r}; give `variables`")
        if column.vtype() == "CONTINUOUS":
            refuse_if_needed_whole(variable, ours)
    return [given[variable] for variable in ours.variables]
