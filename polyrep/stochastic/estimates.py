"""What a simulation returns."""

from dataclasses import dataclass, field

from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import unknown
from polyrep.runtime.shown import Plotted, Shown


@dataclass(frozen=True)
class Estimate:
    """A mean over scenarios.

    Attributes
    ----------
    mean
        The sample's mean.
    standard_error
        That of the mean. One scenario gives None.

    Examples
    --------
    >>> import numpy as np
    >>> Estimate.of(np.array([1.0, 3.0]))
    Estimate(mean=2.0, standard_error=1.0)
    """

    mean: float
    standard_error: float | None

    @staticmethod
    def of(values: Array) -> "Estimate":
        offsets = values - values[0]  # equal values then give their mean and 0 exactly
        error = float(offsets.std(ddof=1) / len(values) ** 0.5) if len(values) > 1 else None
        return Estimate(float(values[0] + offsets.mean()), error)


@dataclass(frozen=True, eq=False)
class Performance:
    """How one policy did in a simulation.

    Attributes
    ----------
    costs
        Its cost in each scenario.
    mean_cost, standard_error
        Their mean, and the standard error of that.
    occasions
        The mean number of occasions.
    replacements
        The mean number of replacements, by part.

    Examples
    --------
    >>> from polyrep import simulate
    >>> found = simulate(Instance(lives=[2, 3], horizon=8), policies=["run-to-failure"])
    >>> found.policies["run-to-failure"].occasions
    5.0
    """

    costs: Array
    occasions: float
    replacements: dict[str, float]

    @property
    def mean_cost(self) -> float:
        return Estimate.of(self.costs).mean

    @property
    def standard_error(self) -> float | None:
        return Estimate.of(self.costs).standard_error


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Shown, Plotted):
    """What policies cost on the same random scenarios.

    Attributes
    ----------
    policies
        Each policy's `Performance`, by name.
    best
        The name of the policy with the lowest mean cost.
    foresight_costs
        A lower bound on every policy's cost, scenario by scenario.
    foresight
        Their mean, as an `Estimate`.
    foresight_is_exact
        Whether they are what a planner who knew every life would pay.
    scenarios
        How many scenarios count: the first ones, or all that were asked for if `complete`.
    status
        `complete`, or what stopped the simulation.
    plans
        For each policy that follows a plan, its `Schedule`.
    instance, seed
        As given to `simulate`.

    Examples
    --------
    >>> from polyrep import simulate
    >>> found = simulate(Instance(lives=[2, 3], horizon=8), policies=["run-to-failure", "age"])
    >>> found.status, found.scenarios, found.foresight.mean
    ('complete', 300, 11.0)
    """

    instance: Instance
    seed: int
    policies: dict[str, Performance]
    foresight_costs: Array
    foresight_is_exact: bool
    status: str
    plans: dict[str, Schedule] = field(default_factory=dict)

    @property
    def scenarios(self) -> int:
        return len(self.foresight_costs)

    @property
    def foresight(self) -> Estimate:
        return Estimate.of(self.foresight_costs)

    @property
    def best(self) -> str:
        return min(self.policies, key=lambda name: self.policies[name].mean_cost)

    def difference(self, one: str, other: str) -> Estimate:
        """What the first policy costs more than the second, paired scenario by scenario.

        Parameters
        ----------
        one, other
            The policies' names.

        Returns
        -------
        Estimate
            The mean difference, with its standard error.
        """
        for name in {one, other} - set(self.policies):
            raise unknown("policy", name, self.policies)
        return Estimate.of(self.policies[one].costs - self.policies[other].costs)
