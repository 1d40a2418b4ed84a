"""Double description modulo `x <= z` (proofs/hull.md), compiled."""

from contextlib import suppress

from polyrep.geometry.cone import Cone
from polyrep.polytope.hull.dominant import Dominant
from polyrep.polytope.hull.engine import Engine, by_dominant
from polyrep.polytope.hull.interpreted import facets_interpreted
from polyrep.polytope.hull.reach import check_schedule_count
from polyrep.problem.variants import ClosedSteps, FinalLives, FixedSteps
from polyrep.runtime.limits import Budget


def dominant_facets(dominant: Dominant, budget: Budget) -> Cone:
    """The dominant's facets from which no row `x <= z` can be subtracted."""
    from polyrep.polytope.hull.insertion import facets_by_insertion

    with suppress(OverflowError):
        return facets_by_insertion(dominant, budget)
    return facets_interpreted(dominant, budget)  # Python's integers are unbounded


ENGINE = Engine(
    by_dominant(dominant_facets),
    priority=lambda _: 30,
    check_size=check_schedule_count,
    variants=(ClosedSteps, FixedSteps, FinalLives),
)
