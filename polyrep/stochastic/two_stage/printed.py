"""Model DEF as Zhu et al. print it, for other solvers. polyrep's own methods do not use it.

The rows are named after the paper's (1b) to (1w). Y and y stand for sums, by (1k) to (1m), and are
no variables: the paper declares Y binary, but gives it the value 1/2 in section 2.2.1.
"""

from fractions import Fraction

from polyrep.geometry.expression import Expression
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.names import variable_called
from polyrep.geometry.variable import Variable
from polyrep.models.integer_model import MAX_MODEL_VARIABLES, IntegerModel
from polyrep.problem.instance import Instance
from polyrep.problem.variants import supports
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.stochastic.system import System
from polyrep.stochastic.two_stage.problem import TwoStage
from polyrep.stochastic.two_stage.scenarios import Lives, two_stage_problem

_HALF = Fraction(1, 2)


@supports()
def two_stage_model(
    instance: Instance,
    scenarios: int | Lives = 200,
    *,
    seed: int = 0,
    stopped: bool = False,
    extended_horizon: int | None = None,
) -> IntegerModel:
    """The deterministic extensive form DEF of Zhu et al., whose optimum is the cost of `decide`.

    Today has the variables `x_i` and `z`. Scenario k has `z_k_t`, and `xt_k_i_r_t` (the paper's
    x with a tilde), `w_k_i_r_t`, `u_k_i_r_t` and `v_k_i_r_t` for individual r of part i at step t.
    As in the paper, k, i and r count from 1, and t from 0.

    Parameters
    ----------
    instance
        The parts as they are today. All steps must have the same costs.
    scenarios, seed, stopped
        As in `decide`.
    extended_horizon
        The paper's T', up to which w is defined. By default it is the horizon plus the longest
        life. A larger one only adds variables that are 0.

    Returns
    -------
    IntegerModel
        The model, which `save` writes as LP or MPS.

    Examples
    --------
    >>> print(two_stage_model(Instance(lives=[2], horizon=2), [[[1, 2, 2]]]))
    model DEF, with 60 binary variables and 67 rows
    """
    system, problem = two_stage_problem(instance, scenarios, seed, stopped)
    system.require_alike_steps("model DEF", "the method extensive-form of decide does")
    least = problem.horizon + int(problem.lives.max())
    if extended_horizon is None:
        extended_horizon = least
    if not isinstance(extended_horizon, int) or extended_horizon < least:
        raise InputError(
            f"the extended horizon must be a whole number of at least {least}, "
            f"not {extended_horizon!r}"
        )
    _check_size(problem, extended_horizon)
    return _Builder(system, problem, extended_horizon).model()


def _check_size(problem: TwoStage, extended_horizon: int) -> None:
    scenarios, parts, individuals = problem.lives.shape
    per_individual = 3 * (problem.horizon + 1) + extended_horizon + 1
    count = parts + 1 + scenarios * (problem.horizon + parts * individuals * per_individual)
    if count > MAX_MODEL_VARIABLES:
        raise LimitReached(
            "size limit",
            f"model DEF would have {count:,} variables, and the limit is {MAX_MODEL_VARIABLES:,}; "
            "take fewer scenarios",
        )


class _Builder:
    """It collects the variables by name, with their costs in the instance's unit, and the rows."""

    def __init__(self, system: System, problem: TwoStage, extended_horizon: int) -> None:
        self._system = system
        self._problem = problem
        self._extended_horizon = extended_horizon
        self._costs: dict[str, Fraction] = {}
        self._constant = Fraction()
        self._rows: dict[str, Inequality] = {}
        # Each scenario's costs count by its chance.
        self._scale = system.unit / len(problem.lives)

    def model(self) -> IntegerModel:
        problem = self._problem
        self._costs["z"] = problem.costs.occasion_cost * self._system.unit
        if problem.is_stopped and not problem.due.any():
            self._rows["stopped"] = Inequality(_by_variable({"z": 1}), 1)
        for i, is_due in enumerate(problem.due, 1):
            self._costs[f"x_{i}"] = Fraction()
            self._add_row(f"j_{i}", {f"x_{i}": 1}, int(is_due))
        for k, lives in enumerate(problem.lives.tolist(), 1):
            for t in range(1, problem.horizon + 1):
                self._costs[f"z_{k}_{t}"] = problem.costs.occasion_cost * self._scale
            for i, own in enumerate(lives, 1):
                self._add_part(k, i, own)
        # A part with a fixed limit that has failed today costs more than the model charges it.
        charged = int(problem.costs.penalties[problem.due].sum())
        self._constant += (self._system.penalty_today - charged) * self._system.unit
        terms = {variable_called(name): cost for name, cost in self._costs.items() if cost}
        objective = Expression(terms, self._constant)
        return IntegerModel(list(self._costs), self._rows, objective, name="model DEF")

    def _add_part(self, k: int, i: int, lives: list[int]) -> None:
        horizon = self._problem.horizon
        individuals = [f"{k}_{i}_{r}" for r in range(1, len(lives) + 1)]
        for own in individuals:
            self._add_individual(own)
        for earlier, own, life in zip(individuals, individuals[1:], lives[1:], strict=False):
            self._add_succession(earlier, own, life)
        for t in range(1, horizon + 1):
            terms = {f"z_{k}_{t}": 1}
            for own in individuals:
                terms[f"xt_{own}_{t}"] = -1
                terms[f"xt_{own}_{t - 1}"] = 1
            self._add_row(f"d_{k}_{i}_{t}", terms)
        first = individuals[0]
        self._add_row(f"e_{k}_{i}", {"z": 1, f"xt_{first}_0": -1})
        if lives[0] <= horizon:
            self._add_equation(f"g_{k}_{i}", {f"xt_{first}_{lives[0]}": 1}, 1)
        self._add_equation(f"i_{k}_{i}", {f"x_{i}": 1, f"xt_{first}_0": -1})
        self._add_costs(i, individuals, lives)

    def _add_individual(self, own: str) -> None:
        horizon = self._problem.horizon
        for letter in ("xt", "w", "u", "v"):
            last = self._extended_horizon if letter == "w" else horizon
            for t in range(last + 1):
                self._costs[f"{letter}_{own}_{t}"] = Fraction()
        self._add_equation(f"o_{own}", {f"w_{own}_0": 1, f"xt_{own}_0": -1})
        for t in range(1, horizon + 1):
            rise = {f"xt_{own}_{t}": 1, f"xt_{own}_{t - 1}": -1}
            self._add_row(f"b_{own}_{t - 1}", rise)
            self._add_equation(f"n_{own}_{t}", rise | {f"w_{own}_{t}": -1})
        for t in range(horizon + 1, self._extended_horizon + 1):
            self._add_equation(f"p_{own}_{t}", {f"w_{own}_{t}": 1})
        for t in range(horizon + 1):
            self._add_row(f"w_{own}_{t}", {f"u_{own}_{t}": -1, f"v_{own}_{t}": -1}, -1)

    def _add_succession(self, earlier: str, own: str, life: int) -> None:
        """The rows that join an individual to the one before. Step t of u and v is y's t + life."""
        horizon = self._problem.horizon
        self._add_equation(f"h_{own}", {f"xt_{own}_0": 1})
        for t in range(horizon):
            self._add_row(f"c_{earlier}_{t}", {f"xt_{earlier}_{t}": 1, f"xt_{own}_{t + 1}": -1})
        for t in range(horizon - life + 1):
            self._add_row(f"f_{earlier}_{t}", {f"xt_{own}_{t + life}": 1, f"xt_{earlier}_{t}": -1})
        for t in range(horizon + 1):
            y = {f"w_{own}_{t + life}": 1, f"w_{earlier}_{t}": -1}
            self._add_equation(f"v_{own}_{t}", y | {f"u_{own}_{t}": -1, f"v_{own}_{t}": 1})

    def _add_costs(self, i: int, individuals: list[str], lives: list[int]) -> None:
        """Objective (1a): an individual costs `corrective` if it is replaced, less Y penalties."""
        horizon = self._problem.horizon
        penalty = int(self._problem.costs.penalties[i - 1]) * self._scale
        corrective = int(self._problem.costs.prices[i - 1]) * self._scale + penalty
        for own in individuals:
            self._costs[f"xt_{own}_{horizon}"] += corrective
        first = individuals[0]
        self._constant -= penalty
        self._costs[f"w_{first}_{lives[0]}"] += penalty
        for own, life in zip(individuals[1:], lives[1:], strict=True):
            halves = [f"{letter}_{own}_{t}" for letter in "uv" for t in range(horizon + 1)]
            halves += [f"w_{own}_{t}" for t in range(life)]
            for name in halves:
                self._costs[name] -= penalty * _HALF
        # The individual in service at the horizon is never replaced, yet its Y is 1/2, or 1 if it
        # is the first. The paper takes that for a constant. Both cases are made good here.
        self._constant += penalty
        self._costs[f"xt_{first}_{horizon}"] -= penalty * _HALF

    def _add_row(self, name: str, terms: dict[str, int], at_least: int = 0) -> None:
        self._rows[f"r1{name}"] = Inequality(_by_variable(terms), at_least)

    def _add_equation(self, name: str, terms: dict[str, int], value: int = 0) -> None:
        self._rows[f"r1{name}"] = Inequality(_by_variable(terms), value, is_equation=True)


def _by_variable(terms: dict[str, int]) -> dict[Variable, int]:
    return {variable_called(name): value for name, value in terms.items()}
