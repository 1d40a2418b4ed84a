"""What is known about each class of new facets."""

from dataclasses import dataclass, field
from fractions import Fraction

from polyrep.cuts.families import explanations
from polyrep.cuts.rank_one import derive
from polyrep.lp.relaxation import Relaxation
from polyrep.polytope.classes import FacetClass
from polyrep.polytope.hull.facets import Hull
from polyrep.problem.model import Model
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.shown import Plotted, Shown, presenter
from polyrep.solvers.methods import solve


@dataclass(frozen=True)
class Profile:
    """`gap_closed` is the share of the LP gap that the whole class closes; None without a gap."""

    facet_class: FacetClass
    family: str | None
    has_rank_one: bool
    gap_closed: Fraction | None


@dataclass(repr=False)
class Classification(Shown, Plotted):
    """A profile for each class beyond the model; for some only, unless `status` is `complete`."""

    hull: Hull
    profiles: list[Profile] = field(default_factory=list)
    status: str = "complete"

    def latex(self) -> str:
        """A `longtable` of the classes."""
        return str(presenter().latex(self))


@supports(Dismounting)
def classify(
    hull: Hull, *, time_limit: float | None = None, progress: Progress | None = None
) -> Classification:
    """Give each class of new facets its family, its Chvátal-Gomory rank and its effect.

    >>> from polyrep import hull, load
    >>> (profile,) = classify(hull(load("thesis-example"))).profiles
    >>> profile.family, profile.has_rank_one, profile.gap_closed
    ('chain', True, Fraction(1, 1))
    """
    instance, budget, found = hull.instance, Budget(time_limit, progress), Classification(hull)
    with stoppable() as stop:
        new, families = set(hull.new_facets), explanations(instance)
        classes = [each for each in hull.classes if each.representative in new]
        solution = solve(instance, **budget.as_options())
        if not solution.is_optimal:
            raise LimitReached(solution.status)
        relaxation = Relaxation(Model(instance), budget)
        lp = relaxation.certified(relaxation.solve(budget))
        for each in classes:
            budget.check(f"class {len(found.profiles) + 1:,} of {len(classes):,}")
            bound = lp.value
            if not all(member.holds_at(lp.point) for member in each.members):
                relaxation.add(each.members)
                bound = max(bound, relaxation.certified(relaxation.solve(budget)).value)
                relaxation.remove(relaxation.cuts)
            share = (bound - lp.value) / gap if (gap := solution.cost - lp.value) else None
            rank_one = derive(instance, each.representative) is not None
            found.profiles.append(Profile(each, families.get(each.representative), rank_one, share))
    found.status = stop.reason or "complete"
    return found
