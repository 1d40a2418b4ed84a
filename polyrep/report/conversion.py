"""Results as objects of sympy, numpy and pandas. Each library loads on first use."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polyrep.geometry.inequality import Inequality
from polyrep.geometry.numbers import exact
from polyrep.geometry.variable import Variable, variable_named
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.variants import VARIANTS, supports
from polyrep.report.pages import page
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.shown import Shown
from polyrep.solvers.solution import Solution

if TYPE_CHECKING:
    from polyrep.runtime.arrays import Array


@checks_arguments
def to_sympy(inequality: Inequality | str) -> Any:
    """An inequality as a sympy relation over the indexed bases `x`, `y` and `z`.

    Parameters
    ----------
    inequality
        An `Inequality`, or its text, which polyrep's own parser reads.

    Returns
    -------
    sympy.GreaterThan or sympy.Eq
        With the variables on the left and whole coefficients.

    Examples
    --------
    >>> to_sympy("z[1] + 2 x[2,3] >= 2")
    2*x[2, 3] + z[1] >= 2
    """
    import sympy

    row = Inequality.parse(inequality) if isinstance(inequality, str) else inequality
    left = sympy.Add(*(value * sympy.IndexedBase(v.letter)[v.indices] for v, value in row.terms))
    return (sympy.Eq if row.is_equation else sympy.Ge)(left, row.rhs, evaluate=False)


@checks_arguments
def from_sympy(relation: Any) -> Inequality:
    """A linear sympy relation as an inequality.

    Parameters
    ----------
    relation
        With `>=`, `<=` or `Eq`, and rational or decimal coefficients. A variable is indexed, as
        `IndexedBase("x")[1, 2]`, or a symbol with a name such as `x_1_2`. Text is refused.

    Returns
    -------
    Inequality

    Examples
    --------
    >>> import sympy
    >>> x, z = sympy.symbols("x_1_2 z_2")
    >>> from_sympy(x / 2 <= z / 2)
    Inequality('x[1,2] <= z[2]')
    """
    import sympy

    if not isinstance(relation, sympy.Ge | sympy.Le | sympy.Eq):
        raise InputError(f"expected a sympy relation with >=, <= or Eq, not {relation!r}")
    is_equation = isinstance(relation, sympy.Eq)
    larger, smaller = relation.args if is_equation else (relation.gts, relation.lts)
    left: dict[Variable, Any] = {}
    rhs: Any = 0
    for term in sympy.Add.make_args(sympy.expand((larger - smaller).doit())):
        factor, rest = term.as_coeff_Mul()
        if rest == 1:
            rhs -= exact(str(factor))
        elif isinstance(rest, sympy.Indexed | sympy.Symbol):
            variable = variable_named(str(rest))
            left[variable] = left.get(variable, 0) + exact(str(factor))
        else:
            raise InputError(f"the term {term} is not a rational multiple of one variable")
    return Inequality(left, rhs, is_equation)


@supports(*VARIANTS)
def to_numpy(instance: Instance, inequalities: Iterable[Inequality | str]) -> "tuple[Array, Array]":
    """Inequalities as the arrays of `A @ v >= b`, or equations as those of `A @ v == b`.

    Parameters
    ----------
    instance
        The columns are the `variables` of its `Model`.
    inequalities
        Such as the `facets` or the `equations` of a hull, but not both together.

    Returns
    -------
    A, b : numpy.ndarray
        Of 64-bit integers, or of Python's if an entry is too large for those.

    Examples
    --------
    >>> to_numpy(Instance(lives=[2], horizon=2), ["x[1,1] + x[1,2] >= 1"])
    (array([[1, 1, 0, 0]]), array([1]))
    """
    import numpy as np

    model = Model(instance)
    given = [inequalities] if isinstance(inequalities, str | Inequality) else inequalities
    rows = [model.inequality(each) for each in given]
    if len({row.is_equation for row in rows}) > 1:
        raise InputError("convert the equations and the inequalities separately")
    vectors = [row.vector(model.variables) for row in rows]
    fits = all(abs(entry) < 2**63 for vector in vectors for entry in vector)
    matrix = np.array(vectors, np.int64 if fits else object).reshape(-1, len(model.variables) + 1)
    return matrix[:, 1:], -matrix[:, 0]


@checks_arguments
def to_pandas(result: Shown, table: str | None = None) -> Any:
    """A table of a result as a data frame. It needs the extra `pandas`.

    Parameters
    ----------
    result
        Such as a `Hull`, `Classification`, `Vertices`, `Gap`, `Front` or `Simulation`.
    table
        A key of the result's JSON object that holds records. The default is the one with most.
        A result without records gives one row, and a `Solution` one for each occasion.

    Returns
    -------
    pandas.DataFrame
        Its columns are the JSON keys. Its `attrs` are the object's single values, such as `status`
        and `partial`.

    Examples
    --------
    >>> from polyrep import vertices
    >>> int(to_pandas(vertices(Instance(lives=[3, 4], horizon=4)))["size"].sum())
    8
    """
    try:
        import pandas as pd
    except ImportError:
        raise InputError("to_pandas needs pandas: pip install 'polyrep[pandas]'") from None
    if not isinstance(result, Shown):
        raise InputError(f"to_pandas takes a result, such as a Hull, not {type(result).__name__}")
    data = page(result).data
    single = {key: value for key, value in data.items() if not isinstance(value, dict | list)}
    tables: dict[str, Any] = {key: value for key, value in data.items() if _holds_records(value)}
    if isinstance(result, Solution):
        tables["occasions"] = _occasions(result)
        table = table or "occasions"
    if table is not None and table not in tables:
        raise unknown("table", table, tables)
    records = tables[table] if table else max(tables.values(), key=len, default=[single])
    is_named = isinstance(records, dict)
    frame = pd.DataFrame.from_dict(records, orient="index") if is_named else pd.DataFrame(records)
    frame.attrs.update(single)
    return frame


def _occasions(solution: Solution) -> list[dict[str, object]]:
    records = [stop._asdict() | {"cost": float(stop.cost)} for stop in solution.schedule.stops()]
    for record, day in zip(records, solution.schedule.dates or (), strict=False):
        record["date"] = day
    return records


def _holds_records(value: object) -> bool:
    entries = list(value.values()) if isinstance(value, dict) and value else value
    return isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)
