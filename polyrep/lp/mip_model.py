"""The model as a python-mip `Model`, for users who go on from there."""

from collections.abc import Iterable
from typing import Any

from polyrep.geometry.inequality import Inequality
from polyrep.lp.cbc import linear, new_cbc_model
from polyrep.lp.program import Program, program_of
from polyrep.lp.program import solver_name as solver_name
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, windows
from polyrep.problem.variants import VARIANTS, supports
from polyrep.runtime.errors import LimitReached

MAX_ENTRIES = 10_000_000


@supports(*VARIANTS)
def to_mip(
    instance: Instance, cuts: Iterable[Inequality | str] = (), *, formulation: str = "strong"
) -> Any:
    """The model as a python-mip `Model` for CBC, with the rows of every variant.

    Parameters
    ----------
    instance
        The instance. Its model may have up to 10,000,000 entries.
    cuts
        More rows, such as the `new_facets` of a hull. They are added unchecked.
    formulation
        As for `Model`. An instance with interval costs needs `flow`.

    Returns
    -------
    mip.Model
        Quiet, serial and without a gap. Its `vars` are binary, in the order of `Model.variables`.
        Variables and rows are named as by `export`: `x_1_2`, `z_3` and `window_1_2`.

    Notes
    -----
    When it maximises with `model.start` set and `model.preprocess = 0`, CBC can report the start
    as optimal though it is not. Minimise the negated objective instead.

    Examples
    --------
    >>> model = to_mip(Instance(lives=[2, 3], horizon=8))
    >>> model += model.vars["z_1"] == 1
    >>> model.optimize().name, model.objective_value
    ('OPTIMAL', 11.0)
    """
    model = Model(instance, formulation)
    check_entry_count(instance)
    given = [cuts] if isinstance(cuts, str | Inequality) else cuts
    return mip_model(program_of(model, [model.inequality(cut) for cut in given]))


def mip_model(program: Program) -> Any:
    """A program that is minimised, for CBC: quiet, serial and without a gap."""
    solver = new_cbc_model()
    solver.max_mip_gap = 0
    columns = {}
    for variable, (name, cost, bounds) in program.columns.items():
        assert bounds is not None
        kind = "B" if bounds == (0, 1) else "I"
        columns[variable] = solver.add_var(name, *bounds, float(cost), kind)
    for name, row in program.rows:
        # python-mip drops a row without terms, even one that cannot hold.
        terms = row.terms or [(next(iter(columns)), 0)]
        left = [columns[variable] for variable, _ in terms]
        sense = "=" if row.is_equation else ">"
        solver.add_constr(linear(left, [value for _, value in terms], row.rhs, sense), name)
    return solver


def check_entry_count(instance: Instance) -> None:
    entries = 2 * instance.variable_count
    for part in instance.components:
        entries += sum(map(len, windows(part, instance.horizon)))
        if entries > MAX_ENTRIES:
            detail = f"the model has over {MAX_ENTRIES:,} entries, the most that polyrep exports"
            raise LimitReached("size limit", detail)
