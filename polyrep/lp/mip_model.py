"""A program as a python-mip `Model`, for users who go on from there."""

from typing import Any

from polyrep.lp.cbc import linear, new_cbc_model
from polyrep.lp.program import Program
from polyrep.problem.instance import Instance
from polyrep.problem.model import windows
from polyrep.runtime.errors import LimitReached

MAX_ENTRIES = 10_000_000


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
