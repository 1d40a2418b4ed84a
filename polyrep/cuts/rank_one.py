"""Whether an inequality has Chvátal-Gomory rank 1, by one LP and its duals (proofs/cuts.md)."""

from fractions import Fraction

from polyrep.cuts.derivation import Derivation
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.lp.relaxation import Relaxation
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.variants import KEEP_DEADLINES, Constraints, supports
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget


@supports(*KEEP_DEADLINES, Constraints)
def derive(
    instance: Instance, inequality: str | Inequality, *, time_limit: float | None = None
) -> Derivation | None:
    """Find a Chvátal-Gomory derivation of rank 1 from the model's rows.

    `a . v >= b` has one exactly if `a . v > b - 1` throughout the LP relaxation, and the LP's
    multipliers are then the derivation's (proofs/cuts.md).

    Parameters
    ----------
    instance
        The instance whose model is meant.
    inequality
        An `Inequality`, or its text.
    time_limit
        In seconds. Past it, `LimitReached` is raised.

    Returns
    -------
    Derivation or None
        The derivation, with its certificate. None proves that no single rounding of the model's
        rows gives the inequality. Unless it is a facet, it may still be a sum of several.

    Examples
    --------
    >>> derive(Instance(lives=[2, 3], horizon=3), "z[1] + x[1,2] + x[2,2] + z[3] >= 2").rank
    1
    """
    model, budget = Model(instance), Budget(time_limit)
    target = model.inequality(inequality)
    if target.is_equation:
        raise InputError("a derivation proves an inequality; give each direction of an equation")
    relaxation = Relaxation(model, budget, target.vector(model.variables)[1:], precise=True)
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
