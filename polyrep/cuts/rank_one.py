"""Whether one Chvátal-Gomory rounding gives an inequality, by an LP's duals (proofs/cuts.md)."""

from collections.abc import Sequence
from fractions import Fraction

from polyrep.cuts.derivation import Derivation
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.lp.relaxation import LpBound, Relaxation
from polyrep.problem.model import Model
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget


def one_rounding(
    model: Model, target: Inequality, budget: Budget, cuts: Sequence[Derivation] = ()
) -> Derivation | LpBound:
    """Derive `a . v >= b` from the model's rows and the cuts, by one rounding.

    If there is no such rounding, the result proves that: an exact point with `a . v <= b - 1`.
    """
    relaxation = Relaxation(model, budget, target.vector(model.variables)[1:], precise=True)
    relaxation.add(cut.inequality for cut in cuts)
    lowest = relaxation.certified(relaxation.solve(budget))
    if lowest.is_exact and lowest.value <= target.rhs - 1:
        return lowest
    multipliers = _padded(model, cuts, relaxation.multipliers(), target)
    derivation = Derivation(model.instance, dict(multipliers))
    if derivation.inequality != target:
        raise LimitReached("size limit", "the LP's multipliers are too fine to be made exact")
    return derivation


def _padded(
    model: Model, cuts: Sequence[Derivation], prices: dict[Inequality, Fraction], target: Inequality
) -> dict[str | Derivation, Exact]:
    """Add bounds to the LP's multipliers until the sum rounds to the target exactly."""
    names: dict[Inequality, str | Derivation] = {cut.inequality: cut for cut in cuts}
    names |= {row.inequality: row.name for row in reversed(model.rows)}
    multipliers: dict[str | Derivation, Exact] = {}
    excess: dict[Variable, Exact] = {variable: -value for variable, value in target.terms}
    surplus: Exact = -target.rhs

    def use(times: Exact, *keys: str | Derivation) -> None:
        nonlocal surplus
        for name in keys:
            row = (model.row(name) if isinstance(name, str) else name).inequality
            multipliers[name] = multipliers.get(name, 0) + times
            surplus += times * row.rhs
            for variable, value in row.terms:
                excess[variable] = excess.get(variable, 0) + times * value

    for row, price in prices.items():
        use(price, names[row])
    for variable in model.variables:
        gap, letter = excess.get(variable, 0), variable.letter
        rows = _bounds(model, 1 if letter == "z" else variable.indices[0], variable.indices[-1])
        above = {"x": 1, "y": 2, "z": len(rows) - 1}[letter]
        if gap > 0:
            use(gap, rows[above])
        elif gap <= -1:
            use(-gap, *rows[:above])
    if surplus > 0:
        use(surplus, *_bounds(model, 1, 1))  # they sum to 0 >= -1
    return multipliers


def _bounds(model: Model, part: int, step: int) -> list[str]:
    """The rows of `0 <= x <= y <= z <= 1`."""
    kinds = ["nonnegative", *["dismount"] * model.instance.has_dismounting, "link"]
    return [*(f"{kind}[{part},{step}]" for kind in kinds), f"upper[{step}]"]
