"""What a simulation returns."""

from dataclasses import dataclass

from polyrep.problem.instance import Instance
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import unknown
from polyrep.runtime.shown import Plotted, Shown


@dataclass(frozen=True)
class Estimate:
    """A mean over scenarios. One scenario gives no `standard_error`."""

    mean: float
    standard_error: float | None

    @staticmethod
    def of(values: Array) -> "Estimate":
        offsets = values - values[0]  # equal values then give their mean and 0 exactly
        error = float(offsets.std(ddof=1) / len(values) ** 0.5) if len(values) > 1 else None
        return Estimate(float(values[0] + offsets.mean()), error)


@dataclass(frozen=True, eq=False)
class Performance:
    """One policy: its cost in each scenario, and its mean numbers of occasions and replacements."""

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
    """Estimates from the first `scenarios` scenarios: all that were asked for, if `complete`.

    `foresight_costs` bound every policy's cost from below, scenario by scenario. If
    `foresight_is_exact`, they are what a planner who knew every life would pay.
    """

    instance: Instance
    seed: int
    policies: dict[str, Performance]
    foresight_costs: Array
    foresight_is_exact: bool
    status: str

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
        """What the first policy costs more than the second, paired scenario by scenario."""
        for name in {one, other} - set(self.policies):
            raise unknown("policy", name, self.policies)
        return Estimate.of(self.policies[one].costs - self.policies[other].costs)
