"""Families of inequalities as executable claims, and the search for counterexamples."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from polyrep.cuts.member import Member
from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.small_instances import range_text, small_instances, tried_text, variant_names
from polyrep.faces.face import Face, face_of
from polyrep.faces.polytope import Polytope
from polyrep.geometry.columns import Columns
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.emptiness import is_empty
from polyrep.polytope.subjects import Subject, as_polytope
from polyrep.problem.instance import Instance
from polyrep.problem.variants import Variant, refuse_unsupported, variants_in
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown, warn
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Displayed, Shown
from polyrep.runtime.storage import located

# The default range of `refute`.
_MAX_HORIZON = 7
_MAX_PARTS = 3


@dataclass(frozen=True)
class Family(Displayed):
    """The claim that each inequality that `members(instance)` yields is a facet, or is valid.

    A family also works as a separator, which tries every member.

    Attributes
    ----------
    name
        What reports call it.
    members
        A function from an instance or a model to inequalities, as objects or as text.
    claim
        `facet` or `valid`.
    status
        The author's word: `proved`, `checked` (on the range in `conditions`) or `conjectured`.
    parameters, conditions, source
        In words: what picks a member, when the claim holds, and where it is proved.
    supports
        The variants of the model for which the claim is made. None stands for all.
    member_type
        For the families in `FAMILIES`, the class whose fields are the parameters of `member`.

    Examples
    --------
    >>> from polyrep import x
    >>> bounds = Family("bounds", lambda instance: [x[1, 1] >= 0])
    >>> print(bounds.refute().counterexample.instance)
    horizon 2, lives 2
    """

    name: str
    members: Callable[[Subject], Iterable[Inequality | str]]
    _: KW_ONLY
    claim: Literal["facet", "valid"] = "facet"
    status: Literal["proved", "checked", "conjectured"] = "conjectured"
    parameters: str = ""
    conditions: str = ""
    source: str = ""
    supports: tuple[type[Variant], ...] | None = None
    member_type: type[Member] | None = None

    def __post_init__(self) -> None:
        choices = {"claim": ("facet", "valid"), "status": ("proved", "checked", "conjectured")}
        for key, known in choices.items():
            if getattr(self, key) not in known:
                raise unknown(key, getattr(self, key), known)

    def on(self, instance: Subject) -> Iterator[Inequality]:
        """List the members on one instance. There may be exponentially many.

        Parameters
        ----------
        instance
            The instance or the model. A warning names each variant that the claim does not cover.

        Yields
        ------
        Inequality
            Each member.

        Examples
        --------
        >>> from polyrep import FAMILIES
        >>> print(*FAMILIES["chain"].on(Instance(lives=[2, 3], horizon=3)))
        z[1] + x[1,2] + x[2,2] + z[3] >= 2
        """
        for kind in variants_in(instance) if isinstance(instance, Instance) else ():
            if self.supports is not None and not issubclass(kind, tuple(self.supports)):
                warn(f"family {self.name!r}: with {kind.name}, a member need not be a facet")
        return self._members_on(instance, as_polytope(instance).columns)

    def _members_on(self, subject: Subject, columns: Columns) -> Iterator[Inequality]:
        if self.member_type is not None and not isinstance(subject, Instance):
            raise InputError(f"the family {self.name!r} needs an instance, and this is a model")
        with located(f"family {self.name!r} on {subject}"):
            yield from map(columns.inequality, self.members(subject) or ())

    @checks_arguments
    def member(self, instance: Instance, **parameters: Any) -> Inequality:
        """Build one member of a family in `FAMILIES` from its parameters.

        Parameters
        ----------
        instance
            The instance on which it is to be a facet.
        **parameters
            Those of the family's theorem. docs/facets.md lists them.

        Returns
        -------
        Inequality
            The member.

        Raises
        ------
        InputError
            With the first of the theorem's conditions that fails.

        Examples
        --------
        >>> from polyrep import FAMILIES
        >>> instance = Instance(lives=[2, 3], horizon=5)
        >>> print(FAMILIES["chain"].member(instance, outer=2, start=3, links=[(1, 3, 5)]))
        z[3] + x[1,4] + x[2,4] + z[5] >= 2
        """
        title = f"family {self.name!r}"
        if self.member_type is None:
            raise InputError(f"{title} has no named parameters; on() lists its members")
        refuse_unsupported(instance, self.supports or (), title)
        with located(title):
            member = self.member_type.from_parameters(instance, parameters)
            failure = member.failure()
            if failure:
                raise InputError(failure)
        return member.inequality()

    def __call__(self, point: Point) -> Iterator[Inequality]:
        """The members that cut off the point. This makes a family a separator."""
        for member in self._members_on(point.instance, point.model):
            point.budget.check()
            if point.violation(member) > TOLERANCE:
                yield member

    def refute(
        self,
        models: Iterable[Subject] | None = None,
        *,
        max_horizon: int = _MAX_HORIZON,
        max_parts: int = _MAX_PARTS,
        worn: bool = False,
        variants: bool | str | Iterable[str] = False,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> "Trial":
        """Search for the instance with the fewest variables on which the claim fails.

        It tries every choice of new parts with lives from 2 to the horizon, sorted by life.

        Parameters
        ----------
        models
            Try these in their order instead: models of your own, lists of points or instances.
            There may be no end to them, if there is a time limit.
        max_horizon, max_parts
            The largest instances to try.
        worn
            Try every remaining life too.
        variants
            Try these too, one at a time: `closed steps`, `fixed steps`, `final lives`,
            `dismounting`, `side constraints`, or True for all. `Trial.covered` says in which forms.
        time_limit
            Seconds after which it stops, and says how far it got.
        progress
            A function that is told which instance is being tried.

        Returns
        -------
        Trial
            The counterexample, or the instances on which the claim is checked.

        Examples
        --------
        >>> from polyrep import FAMILIES
        >>> FAMILIES["chain"].refute(max_horizon=4).status
        'checked'
        """
        if max_horizon < 2 or max_parts < 1:
            raise InputError(
                "the search needs max_horizon of at least 2 and max_parts of at least 1"
            )
        trial = Trial(self, max_horizon, max_parts, worn=worn, variants=variant_names(variants))
        budget = Budget(time_limit, progress)
        if models is None:
            instances = small_instances(max_horizon, max_parts, worn, trial.variants)
            models = (instance for instance in instances if not is_empty(instance, budget))
        elif (max_horizon, max_parts, worn, variants) != (_MAX_HORIZON, _MAX_PARTS, False, False):
            raise InputError("give either models, or a range of instances such as max_horizon")
        elif not isinstance(models, Iterable) or isinstance(models, str):
            raise InputError("models must be a list or a generator of models; put one in a list")
        else:
            trial.has_given_models = True
        with stoppable() as stop:
            for instance in models:
                polytope = as_polytope(instance)
                if trial.has_given_models and (reason := polytope.why_empty(budget)):
                    warn(f"{instance} is skipped: {reason}")
                    continue
                budget.check(f"{instance}: {trial.members:,} members checked")
                trial.counterexample = self._counterexample_on(instance, polytope, trial, budget)
                if trial.counterexample is not None:
                    trial.status = "refuted"
                    return trial
                trial.instances += 1
                trial.last_instance = instance
        trial.status = stop.reason or ("checked" if trial.members else "no members")
        return trial

    def _counterexample_on(
        self, subject: Subject, polytope: Polytope, trial: "Trial", budget: Budget
    ) -> Face | None:
        """The face of the first member that fails the claim. `trial` counts the members tried."""
        seen = set()
        for member in self._members_on(subject, polytope.columns):
            if member in seen:
                continue
            seen.add(member)
            face = face_of(polytope, member, budget)
            trial.members += 1
            claim_holds = face.is_facet if self.claim == "facet" else face.is_valid
            if not claim_holds:
                return face
        return None


def proved_family(
    name: str, member_type: type[Member], *, parameters: str, conditions: str, source: str
) -> Family:
    """A family whose members are proved to be facets of model (1), without variants."""
    return Family(
        name,
        member_type.all_on,
        status="proved",
        parameters=parameters,
        conditions=conditions,
        source=source,
        supports=(),
        member_type=member_type,
    )


@dataclass(repr=False)
class Trial(Shown):
    """The outcome of `Family.refute`.

    Attributes
    ----------
    family, max_horizon, max_parts, worn, variants
        What was asked.
    status
        `refuted`, `checked` (on the whole range), `no members`, or the limit that stopped it.
    instances, members
        How many were checked.
    counterexample
        The face of the member that refutes the claim, if one does.
    last_instance
        The last instance on which all members were checked and met the claim.
    has_given_models
        Whether `refute` was given models in the place of a range. They count as `instances`.
    """

    family: Family
    max_horizon: int
    max_parts: int
    status: str = ""
    instances: int = 0
    members: int = 0
    counterexample: Face | None = None
    worn: bool = False
    variants: tuple[str, ...] = ()
    last_instance: Subject | None = None
    has_given_models: bool = False

    @property
    def covered(self) -> str:
        """The instances on which the claim was checked, in words.

        That is the range that was asked for only if the search came to its end.
        """
        if self.has_given_models:
            if not self.instances:
                return "none of the given models"
            return f"{self.instances:,} of the given models, ending with {self.last_instance}"
        if self.status in ("checked", "no members"):
            return range_text(self.max_horizon, self.max_parts, self.worn, self.variants)
        return tried_text(self.instances, self.last_instance)
