"""Interval costs: the search against HiGHS, SCIP and CP-SAT on the flow formulation."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import benchmark_instance, table, times
from experiments.mip_peers import Outcome
from experiments.studies import best_cost, compare, fastest, published, ratio_text, time_text

LIMIT = 15
SHAPES = ("convex", "concave", "irregular")
# No constant of the search was chosen on these seeds.
SEEDS = (9001, 9002)


def random_instance(shape: str, seed: int, parts: int = 0, horizon: int = 100) -> pr.Instance:
    """By default 10 to 12 parts, of which a third are worn and a third have no interval costs.

    A part's interval costs reach 0.5 to 3 times the cost of its replacement. They are a power of
    the age, or for `irregular` drawn anew for each age.
    """
    rng = random.Random(f"{shape} {seed}")
    components = []
    for number in range(1, (parts or rng.randint(10, 12)) + 1):
        life = rng.randint(14, 45)
        cost = rng.randint(30, 200)
        highest = cost * rng.uniform(0.5, 3)
        power = rng.uniform(1.5, 4) if shape == "convex" else rng.uniform(0.3, 0.8)
        ages = range(1, life + 1)
        if shape == "irregular":
            by_age = [round(highest * rng.random()) for _ in ages]
        else:
            by_age = [round(highest * (age / life) ** power) for age in ages]
        part = pr.Component(
            f"p{number}",
            life,
            cost,
            remaining_life=rng.randint(3, life) if rng.random() < 1 / 3 else life,
            interval_cost=by_age if number % 3 else None,
        )
        components.append(part)
    return pr.Instance(components, horizon=horizon, occasion_cost=rng.choice([50, 100, 200]))


@dataclass(frozen=True)
class FlowModel:
    """The flow formulation, with an integer count of the occasions up to each step.

    Branching on a count splits the plans evenly. Only the counts are declared integers. That makes
    the occasions whole, and each part's problem is then a shortest path. HiGHS took over twice as
    long on `wear-n10-t100` with z declared too.

    Attributes
    ----------
    costs, upper_bounds, must_be_integer
        By column.
    rows
        Each has its coefficients by column, its right side, and whether it is an equation.
    """

    costs: list[int]
    upper_bounds: list[int]
    must_be_integer: list[bool]
    rows: list[tuple[dict[int, int], int, bool]]

    @staticmethod
    def of(instance: pr.Instance) -> "FlowModel":
        model = pr.Model(instance, "flow")
        assert all(cost.denominator == 1 for cost in model.costs)
        inequalities = [row.inequality for row in model.structural_rows()]
        rows = [(model.sparse(row), row.rhs, row.is_equation) for row in inequalities]
        occasions = [k for k, variable in enumerate(model.variables) if variable.letter == "z"]
        first_count = len(model.variables)
        for count, occasion in enumerate(occasions, first_count):
            earlier = {count - 1: -1} if count > first_count else {}
            rows.append(({count: 1, occasion: -1, **earlier}, 0, True))
        return FlowModel(
            costs=[*map(int, model.costs), *[0] * len(occasions)],
            upper_bounds=[*[1] * first_count, *instance.steps],
            must_be_integer=[*[False] * first_count, *[True] * len(occasions)],
            rows=rows,
        )

    def columns(self) -> Iterator[tuple[int, int, bool]]:
        return zip(self.costs, self.upper_bounds, self.must_be_integer, strict=True)


def highs(model: FlowModel, limit: float) -> Outcome:
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": float(limit)}
    for option, value in (options | {"mip_abs_gap": 0.99}).items():  # plans cost whole numbers
        solver.setOptionValue(option, value)
    for column, (cost, upper, is_integer) in enumerate(model.columns()):
        solver.addCol(cost, 0, upper, 0, [], [])
        if is_integer:
            solver.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    for left, rhs, is_equation in model.rows:
        solver.addRow(rhs, rhs if is_equation else inf, len(left), list(left), list(left.values()))
    solver.run()
    info = solver.getInfo()
    is_done = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(info.objective_function_value, info.mip_dual_bound, is_done)


def scip(model: FlowModel, limit: float) -> Outcome:
    from pyscipopt import Model, quicksum

    solver = Model()
    solver.hideOutput()
    solver.setParam("limits/time", limit)
    solver.setParam("limits/absgap", 0.99)
    columns = []
    for cost, upper, is_integer in model.columns():
        columns.append(solver.addVar(vtype="I" if is_integer else "C", ub=upper, obj=cost))
    for left, rhs, is_equation in model.rows:
        total = quicksum(value * columns[column] for column, value in left.items())
        solver.addCons(total == rhs if is_equation else total >= rhs)
    solver.optimize()
    is_done = solver.getStatus() in ("optimal", "gaplimit")
    return Outcome(solver.getPrimalbound(), solver.getDualbound(), is_done)


def cp_sat(model: FlowModel, limit: float) -> Outcome:
    from ortools.sat.python import cp_model

    program = cp_model.CpModel()
    columns = [program.new_int_var(0, upper, "") for upper in model.upper_bounds]
    for left, rhs, is_equation in model.rows:
        total = cp_model.LinearExpr.weighted_sum([columns[k] for k in left], list(left.values()))
        program.add(total == rhs if is_equation else total >= rhs)
    program.minimize(cp_model.LinearExpr.weighted_sum(columns, model.costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = 1
    # A single worker needs the whole LP from the start, since that is where the bound comes from.
    solver.parameters.linearization_level = 2
    solver.parameters.add_lp_constraints_lazily = False
    solver.parameters.root_lp_iterations = 10**6
    status = solver.solve(program)
    cost = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else inf
    return Outcome(cost, solver.best_objective_bound, status == cp_model.OPTIMAL)


def _on_flows(
    peer: Callable[[FlowModel, float], Outcome], model: FlowModel, _: pr.Instance, time_limit: float
) -> Outcome:
    """The model is built beforehand, so that a peer's time is only that of loading and solving."""
    return peer(model, time_limit)


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}


def interval_speed() -> str:
    """At most 18 runs of the peers reach their limit, two at a time, so this takes 4 minutes."""
    speedups = []

    def row(name: str, instance: pr.Instance, with_peers: bool) -> list[object]:
        peers = {}
        if with_peers:
            model = FlowModel.of(instance)
            peers = {title: partial(_on_flows, peer, model) for title, peer in PEERS.items()}
        found = compare({name: instance}, LIMIT, peers, {"search": {"method": "search"}})
        if doubts := published(found):
            raise AssertionError(doubts)
        cells = [time_text(found.runs[name, setting], LIMIT) for setting in ["search", *peers]]
        start = [name, len(instance.components), best_cost(found, name), *cells]
        if not with_peers:
            return [*start, *["-"] * (len(PEERS) + 1)]
        ours = fastest(found, name, ["search"])
        best = fastest(found, name, list(PEERS))
        speedups.append(best.seconds / ours.seconds)
        return [*start, ratio_text(best, ours)]

    def rows() -> Iterator[list[object]]:
        for shape in SHAPES:
            for seed in SEEDS:
                yield row(f"{shape}, seed {seed}", random_instance(shape, seed), with_peers=True)
        for name in ("wear-n10-t100", "wear-n20-t120"):
            yield row(name, benchmark_instance(name), with_peers=False)

    text = table(["instance", "parts", "optimum", "search", *PEERS, "against the best"], rows())
    return (
        f"{text}\n\nGeometric mean against the best peer: **{times(geometric_mean(speedups))}**, "
        f"and {times(min(speedups))} at worst. A peer that was stopped counts at its limit."
    )


EXPERIMENTS = [interval_speed]
