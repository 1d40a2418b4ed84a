"""CBC, HiGHS, SCIP and CP-SAT as settings of `benchmark`, each run to a gap of zero.

Each takes an instance with any side constraints, and a time limit. Building the model and finding
its cuts count against that limit. CBC, HiGHS and SCIP have one thread.
"""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from math import inf, lcm
from typing import Any

import polyrep as pr
from polyrep.lp.cbc import silenced
from polyrep.lp.program import Program
from polyrep.problem.reductions import candidate_steps
from polyrep.runtime.children import Child, replayed
from polyrep.runtime.limits import Budget
from polyrep.solvers.exporting import Strengthening, strengthened

_CUTS = ("combinatorial",)
EXPORTED = {"formulation": "cumulative", "separators": _CUTS}
# The rounds of cuts may take so much of a run's limit, so that the solver has time on a large LP.
_SHARE_FOR_CUTS = 0.25
# With fewer, CP-SAT leaves out subsolvers that raise its bound.
_CP_SAT_WORKERS = 8
# On four small tuning instances, CP-SAT took the least CPU time on model (1) with these cuts: less
# than without them, and than on the cumulative formulation with or without them. A short trial of
# `combinatorial` showed no clear gain.
_CP_SAT_CUTS = ("run",)


@dataclass(frozen=True)
class Outcome:
    cost: float
    bound: float
    is_optimal: bool
    nodes: int | None = None


@contextmanager
def _exported(
    instance: pr.Instance, budget: Budget, formulation: str, separators: Sequence[str]
) -> Iterator[str]:
    """The name of a file that `export` has written, as a user would have it."""
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/model.mps"
        limit = budget.remaining * _SHARE_FOR_CUTS
        pr.export(instance, path, formulation=formulation, separators=separators, time_limit=limit)
        yield path


def _new_highs() -> Any:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    return solver


def highs_model(model: pr.Model) -> Any:
    """The model in its own columns, for experiments that change it between solves."""
    solver = _new_highs()
    for cost in model.costs:
        solver.addBinary(obj=float(cost))
    for row in (row.inequality for row in model.structural_rows()):
        left = model.sparse(row)
        upper = row.rhs if row.is_equation else inf
        solver.addRow(row.rhs, upper, len(left), list(left), list(left.values()))
    return solver


def highs(
    instance: pr.Instance,
    time_limit: float,
    formulation: str = "strong",
    separators: Sequence[str] = (),
) -> Outcome:
    budget = Budget(time_limit)
    solver = _new_highs()
    with _exported(instance, budget, formulation, separators) as path:
        solver.readModel(path)
    solver.setOptionValue("time_limit", budget.remaining)
    solver.run()
    info = solver.getInfo()
    is_done = solver.modelStatusToString(solver.getModelStatus()) == "Optimal"
    return Outcome(info.objective_function_value, info.mip_dual_bound, is_done, info.mip_node_count)


def scip(
    instance: pr.Instance,
    time_limit: float,
    formulation: str = "strong",
    separators: Sequence[str] = (),
) -> Outcome:
    budget = Budget(time_limit)
    return run_scip(scip_model(instance, budget, formulation, separators), budget)


def scip_model(
    instance: pr.Instance, budget: Budget, formulation: str, separators: Sequence[str] = ()
) -> Any:
    from pyscipopt import Model

    solver = Model()
    solver.hideOutput()
    with _exported(instance, budget, formulation, separators) as path:
        solver.readProblem(path)
    return solver


def run_scip(solver: Any, budget: Budget) -> Outcome:
    solver.setParam("limits/time", budget.remaining)
    solver.optimize()
    is_done = solver.getStatus() == "optimal"
    nodes = solver.getNTotalNodes()
    return Outcome(solver.getPrimalbound(), solver.getDualbound(), is_done, nodes)


def cbc(
    instance: pr.Instance,
    time_limit: float,
    formulation: str = "strong",
    separators: Sequence[str] = (),
) -> Outcome:
    budget = Budget(time_limit)
    limit = time_limit * _SHARE_FOR_CUTS
    solver = pr.to_mip(instance, formulation=formulation, separators=separators, time_limit=limit)
    return run_cbc(solver, budget)


def run_cbc(solver: Any, budget: Budget) -> Outcome:
    with silenced():
        status = solver.optimize(max_seconds=budget.remaining)
    cost = inf if solver.objective_value is None else solver.objective_value
    return Outcome(cost, solver.objective_bound, status.name == "OPTIMAL")


def cbc_with_callback(instance: pr.Instance, time_limit: float) -> Outcome:
    budget = Budget(time_limit)
    solver = pr.to_mip(instance)
    generator = pr.cut_generator(solver, instance, _CUTS)
    solver.cuts_generator = generator
    outcome = run_cbc(solver, budget)
    if generator.error:
        raise generator.error
    return outcome


def scip_with_separator(instance: pr.Instance, time_limit: float) -> Outcome:
    budget = Budget(time_limit)
    solver = scip_model(instance, budget, "strong")
    plug_in = pr.scip_separator(solver, instance, _CUTS)
    outcome = run_scip(solver, budget)
    if plug_in.error:
        raise plug_in.error
    return outcome


def cp_sat(
    instance: pr.Instance,
    time_limit: float,
    formulation: str = "strong",
    separators: Sequence[str] = (),
) -> Outcome:
    """It uses all cores. Give it a process of its own, since it brings its own HiGHS and CBC."""
    from ortools.sat.python import cp_model

    budget = Budget(time_limit)
    task = (instance, formulation, separators, time_limit * _SHARE_FOR_CUTS)
    if separators:
        _cutting_process().pipe.send(task)
        program = replayed(_cutting_process().pipe.recv())
    else:
        program = _program(task)
    scale = lcm(*(column.cost.denominator for column in program.columns.values()))
    model = _cp_model(program, scale)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = budget.remaining
    solver.parameters.num_workers = _CP_SAT_WORKERS
    status = solver.solve(model)
    has_plan = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    cost = solver.objective_value / scale if has_plan else inf
    return Outcome(cost, solver.best_objective_bound / scale, status == cp_model.OPTIMAL)


def cp_sat_reduced(instance: pr.Instance, time_limit: float) -> Outcome:
    """Without cuts, on the steps that an optimal plan may need. Our tree keeps to those too."""
    needless = set(instance.steps) - set(candidate_steps(instance))
    return cp_sat(instance.changed(closed_steps=sorted(needless)), time_limit)


def _program(task: tuple[pr.Instance, str, Sequence[str], float]) -> Program:
    instance, formulation, separators, time_limit = task
    built = strengthened(instance, formulation, Strengthening(separators), Budget(time_limit))
    return built.program._replace(rows=list(built.program.rows))


@cache
def _cutting_process() -> Child:
    """A process for the cuts, whose CBC cannot be loaded beside OR-Tools. A warm-up starts it."""
    child = Child(_program, is_forked=False)
    child.pipe.send((pr.Instance(lives=[3, 4, 7], horizon=24), "strong", _CP_SAT_CUTS, inf))
    replayed(child.pipe.recv())
    return child


def _cp_model(program: Program, scale: int) -> Any:
    """A row that says "one of these literals holds" becomes a clause."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    columns = {}
    binaries = set()
    for variable, (name, _, bounds) in program.columns.items():
        columns[variable] = model.new_int_var(*bounds, name)
        if bounds == (0, 1):
            binaries.add(variable)
    for _, row in program.rows:
        are_literals = all(v in binaries and abs(value) == 1 for v, value in row.terms)
        negated = [~columns[v] for v, value in row.terms if are_literals and value < 0]
        if are_literals and not row.is_equation and row.rhs == 1 - len(negated):
            model.add_bool_or([*negated, *(columns[v] for v, value in row.terms if value > 0)])
        else:
            total = sum(value * columns[v] for v, value in row.terms)
            model.add(total == row.rhs if row.is_equation else total >= row.rhs)
    costs = [int(column.cost * scale) for column in program.columns.values()]
    model.minimize(cp_model.LinearExpr.weighted_sum(list(columns.values()), costs))
    return model


def on_model_1(solver: str) -> str:
    """The name of this solver's runs on model (1)."""
    return f"{solver}, model (1)"


PLAIN_PEERS = {"CBC": cbc, "HiGHS": highs, "SCIP": scip}  # on model (1)
ON_MODEL_1 = {on_model_1(name): peer for name, peer in PLAIN_PEERS.items()}
PEERS = {name: partial(peer, **EXPORTED) for name, peer in PLAIN_PEERS.items()}
PLUGGED_IN = {"CBC": cbc_with_callback, "SCIP": scip_with_separator}
CP_SAT = partial(cp_sat, separators=_CP_SAT_CUTS)
