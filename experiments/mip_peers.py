"""HiGHS, SCIP and CBC on model (1), on one thread and to a gap of zero."""

from dataclasses import dataclass
from math import inf
from typing import Any

import polyrep as pr
from polyrep.lp.cbc import silenced


@dataclass(frozen=True)
class Outcome:
    cost: float
    bound: float
    is_optimal: bool
    nodes: int | None = None


def _structural_rows(model: pr.Model) -> list[tuple[dict[int, int], int]]:
    rows = (row.inequality for row in model.structural_rows())
    return [(model.sparse(row), row.rhs) for row in rows]


def highs_model(model: pr.Model) -> Any:
    import highspy

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    for cost in model.costs:
        highs.addBinary(obj=float(cost))
    for left, rhs in _structural_rows(model):
        highs.addRow(rhs, inf, len(left), list(left), list(left.values()))
    return highs


def highs(instance: pr.Instance, limit: float, formulation: str = "strong") -> Outcome:
    solver = highs_model(pr.Model(instance, formulation))
    solver.setOptionValue("time_limit", float(limit))
    solver.run()
    info = solver.getInfo()
    done = solver.modelStatusToString(solver.getModelStatus()) == "Optimal"
    return Outcome(info.objective_function_value, info.mip_dual_bound, done, info.mip_node_count)


def scip(instance: pr.Instance, limit: float) -> Outcome:
    from pyscipopt import Model, quicksum

    model, solver = pr.Model(instance), Model()
    solver.hideOutput()
    solver.setParam("limits/time", limit)
    columns = [solver.addVar(vtype="B", obj=float(cost)) for cost in model.costs]
    for left, rhs in _structural_rows(model):
        solver.addCons(quicksum(value * columns[c] for c, value in left.items()) >= rhs)
    solver.optimize()
    done = solver.getStatus() == "optimal"
    return Outcome(solver.getPrimalbound(), solver.getDualbound(), done, solver.getNNodes())


def cbc_model(model: pr.Model) -> Any:
    import mip

    solver = mip.Model(solver_name=mip.CBC)
    # 0 threads is the serial tree. 1 is the threaded one, which a cut callback can crash.
    solver.verbose, solver.threads, solver.max_mip_gap = 0, 0, 0
    columns = [
        solver.add_var(f"v{c}", var_type=mip.BINARY, obj=float(cost))
        for c, cost in enumerate(model.costs)
    ]
    for left, rhs in _structural_rows(model):
        solver.add_constr(mip.xsum(value * columns[c] for c, value in left.items()) >= rhs)
    return solver


def run_cbc(solver: Any, limit: float, **options: int) -> Outcome:
    with silenced():
        status = solver.optimize(max_seconds=limit, **options)
    cost = inf if solver.objective_value is None else solver.objective_value
    return Outcome(cost, solver.objective_bound, status.name == "OPTIMAL")


def cbc(instance: pr.Instance, limit: float) -> Outcome:
    return run_cbc(cbc_model(pr.Model(instance)), limit)


PEERS = {"CBC": cbc, "HiGHS": highs, "SCIP": scip}
