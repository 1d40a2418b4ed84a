"""Families of inequalities as executable claims, and the search for counterexamples."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import combinations_with_replacement
from typing import Literal

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.faces import Face, face_of
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Shown
from polyrep.runtime.storage import located


@dataclass(frozen=True)
class Family:
    """The claim that each inequality that `members(instance)` yields is a facet, or is valid.

    `status` is the author's word: `proved`, `checked` (on the range in `conditions`) or
    `conjectured`. A family also works as a separator.

    >>> from polyrep import x
    >>> bounds = Family("bounds", lambda instance: [x[1, 1] >= 0])
    >>> print(bounds.refute().counterexample.instance)
    horizon 2, lives 2
    """

    name: str
    members: Callable[[Instance], Iterable[Inequality | str]]
    _: KW_ONLY
    claim: Literal["facet", "valid"] = "facet"
    status: Literal["proved", "checked", "conjectured"] = "conjectured"
    parameters: str = ""
    conditions: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        choices = {"claim": ("facet", "valid"), "status": ("proved", "checked", "conjectured")}
        for key, known in choices.items():
            if getattr(self, key) not in known:
                raise unknown(key, getattr(self, key), known)

    def on(self, instance: Instance) -> Iterator[Inequality]:
        """The members on one instance."""
        model = Model(instance)
        with located(f"family {self.name!r} on {instance}"):
            yield from map(model.inequality, self.members(instance) or ())

    def __call__(self, point: Point) -> Iterator[Inequality]:
        return (member for member in self.on(point.instance) if point.violation(member) > TOLERANCE)

    def refute(
        self,
        *,
        max_horizon: int = 7,
        max_parts: int = 3,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> "Trial":
        """Search for the instance with the fewest variables on which the claim fails.

        It tries all new parts with lives from 2 to the horizon, in every order that rises.
        """
        if max_horizon < 2 or max_parts < 1:
            raise InputError(
                "the search needs max_horizon of at least 2 and max_parts of at least 1"
            )
        trial, budget = Trial(self, max_horizon, max_parts), Budget(time_limit, progress)
        with stoppable() as stop:
            for instance in _small_instances(max_horizon, max_parts):
                budget.check(f"{instance}: {trial.members:,} members checked")
                model = Model(instance)
                for member in dict.fromkeys(self.on(instance)):
                    face = face_of(model, member, budget)
                    trial.members += 1
                    if not (face.is_facet if self.claim == "facet" else face.is_valid):
                        trial.status, trial.counterexample = "refuted", face
                        return trial
                trial.instances += 1
        trial.status = stop.reason or ("checked" if trial.members else "no members")
        return trial


@dataclass(repr=False)
class Trial(Shown):
    """`status` is `refuted`, `checked` (on the whole range), `no members`, or what stopped it."""

    family: Family
    max_horizon: int
    max_parts: int
    status: str = ""
    instances: int = 0
    members: int = 0
    counterexample: Face | None = None


def _small_instances(max_horizon: int, max_parts: int) -> Iterator[Instance]:
    sizes = [(t, n) for t in range(2, max_horizon + 1) for n in range(1, max_parts + 1)]
    for horizon, count in sorted(sizes, key=lambda size: size[0] * (size[1] + 1)):
        for lives in combinations_with_replacement(range(2, horizon + 1), count):
            yield Instance(lives=lives, horizon=horizon)
