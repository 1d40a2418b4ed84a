"""Chvátal-Gomory cuts of rank 1: a derivation for an inequality, and separation."""

from collections.abc import Iterator
from fractions import Fraction

from polyrep.cuts.derivation import Derivation, rounded_up, weighted_sum
from polyrep.cuts.levels import on_each_level
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.windows import window_cuts
from polyrep.cuts.zero_half import zero_half_cuts
from polyrep.errors import InputError, LimitReached
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.limits import Budget, run_killable
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, Row
from polyrep.solve.cbc import linear, new_cbc_model, silenced
from polyrep.solve.lp import Relaxation, nearby_fraction

_SECONDS_PER_CALL = 5
_NEARLY_ONE = 0.99


def derive(
    instance: Instance, inequality: str | Inequality, *, time_limit: float | None = None
) -> Derivation | None:
    """A derivation of rank 1 from the model's rows. None proves that there is none.

    `a . v >= b` has one exactly if `a . v > b - 1` throughout the LP relaxation.

    >>> derive(Instance(lives=[2, 3], horizon=3), "z[1] + x[1,2] + x[2,2] + z[3] >= 2").rank
    1
    """
    model, budget = Model(instance), Budget(time_limit)
    target = model.inequality(inequality)
    if target.is_equation:
        raise InputError("a derivation proves an inequality; give each direction of an equation")
    relaxation = Relaxation(model, budget, target.vector(model.variables)[1:])
    lowest = relaxation.certified(relaxation.solve(budget))
    if lowest.is_exact and lowest.value <= target.rhs - 1:
        return None
    derivation = Derivation(instance, dict(_padded(model, relaxation.multipliers(), target)))
    if derivation.inequality != target:
        raise LimitReached("size limit", "the LP's multipliers are too fine to be made exact")
    return derivation


def _padded(
    model: Model, prices: dict[Inequality, Fraction], target: Inequality
) -> dict[str | Derivation, Exact]:
    """Add bounds to the LP's multipliers until the sum rounds to the target exactly."""
    names = {row.inequality: row.name for row in reversed(model.rows)}
    multipliers: dict[str | Derivation, Exact] = {}
    excess: dict[Variable, Exact] = {variable: -value for variable, value in target.terms}
    surplus: Exact = -target.rhs

    def use(times: Exact, *row_names: str) -> None:
        nonlocal surplus
        for name in row_names:
            row = model.row(name).inequality
            multipliers[name] = multipliers.get(name, 0) + times
            surplus += times * row.rhs
            for variable, value in row.terms:
                excess[variable] = excess.get(variable, 0) + times * value

    for row, price in prices.items():
        use(price, names[row])
    for variable in model.variables:
        gap, letter = excess.get(variable, 0), variable.letter
        ladder = _ladder(model, 1 if letter == "z" else variable.indices[0], variable.indices[-1])
        rung = {"x": 1, "y": 2, "z": len(ladder) - 1}[letter]
        if gap > 0:
            use(gap, ladder[rung])
        elif gap <= -1:
            use(-gap, *ladder[:rung])
    if surplus > 0:
        use(surplus, *_ladder(model, 1, 1))  # they sum to 0 >= -1
    return multipliers


def _ladder(model: Model, part: int, step: int) -> list[str]:
    """The rows of `0 <= x <= y <= z <= 1`."""
    kinds = ["nonnegative", *["dismount"] * model.instance.has_dismounting, "link"]
    return [*(f"{kind}[{part},{step}]" for kind in kinds), f"upper[{step}]"]


def rank_one_cuts(point: Point) -> Iterator[Inequality]:
    """Any cut of rank 1. The MIP runs only once the quick {0, 1/2} separators find none."""
    halves = [*on_each_level(window_cuts)(point), *on_each_level(zero_half_cuts)(point)]
    return iter(halves) if halves else auxiliary_mip_cuts(point)


def auxiliary_mip_cuts(point: Point) -> Iterator[Inequality]:
    """Cuts of rank 1 by the MIP of Fischetti and Lodi. For small instances."""
    rows = [
        row
        for row in point.model.rows
        if row.kind != "nonnegative" and point.violation(row.inequality) > TOLERANCE - 1
    ]
    for found in run_killable(lambda: _auxiliary_solutions(point, rows), point.budget):
        cut = rounded_up(*weighted_sum(zip((row.inequality for row in rows), found, strict=True)))
        if point.violation(cut) > MIN_VIOLATION:
            yield cut


def _auxiliary_solutions(point: Point, rows: list[Row]) -> list[list[Fraction]]:
    solver = new_cbc_model()
    # A small price on each multiplier prefers sparse derivations.
    multipliers = [solver.add_var(ub=_NEARLY_ONE, obj=1e-4) for _ in rows]
    by_column: dict[int, dict[int, int]] = {}
    for number, row in enumerate(rows):
        for column, value in point.model.sparse(row.inequality).items():
            by_column.setdefault(column, {})[number] = value
    for column, entries in by_column.items():
        if (value := point.values[column]) > TOLERANCE:
            rounded = solver.add_var(lb=-1, ub=len(entries), obj=value, var_type="I")
            terms = [multipliers[number] for number in entries]
            solver.add_constr(linear([*terms, rounded], [*entries.values(), -1], 0, "<"))
    rhs = solver.add_var(lb=-len(rows), ub=len(rows), obj=-1, var_type="I")
    sides = [row.inequality.rhs for row in rows]
    solver.add_constr(linear([*multipliers, rhs], [*sides, -1], -_NEARLY_ONE))
    solver.cutoff, solver.preprocess = -0.005, 0
    with silenced():
        solver.optimize(max_seconds=_SECONDS_PER_CALL, max_solutions=2)
    found = range(solver.num_solutions)
    return [[nearby_fraction(max(0, u.xi(k))) for u in multipliers] for k in found]
