"""The hull engine that lists the automaton's words. Its time grows with the output alone."""

from decimal import Decimal
from itertools import islice

from polyrep.geometry.cone import Cone
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.automaton.facets import Facets
from polyrep.polytope.automaton.known import automaton_of, closes
from polyrep.polytope.automaton.network import Network
from polyrep.polytope.hull.engine import Engine, Listed
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_LISTED_COLUMNS = 20_000_000  # facets times horizon

# By the longer life: the horizon from which building the automaton pays.
_FASTEST_FROM = {2: 9, 3: 9, 4: 13}


def _facets(instance: Instance, budget: Budget) -> Facets:
    parts = instance.lives, instance.remaining_lives
    return Facets(Network.of(*parts), automaton_of(*parts, budget), instance.horizon)


def _listed(instance: Instance, budget: Budget) -> Listed:
    facets, found = _facets(instance, budget), list[Inequality]()
    stream = iter(facets)
    while batch := list(islice(stream, 1_000)):
        found += batch
        budget.check(f"listing the facets: {len(found):,}")
    fixed = sorted(facets.fixed_variables())
    return found, [Inequality({variable: 1}, 1, is_equation=True) for variable in fixed]


def _cone(instance: Instance, budget: Budget) -> Cone:
    variables = Model(instance).variables
    rays, lines = ([each.vector(variables) for each in rows] for rows in _listed(instance, budget))
    return Cone(len(variables) + 1, rays, lines)


def _check_size(instance: Instance, budget: Budget) -> None:
    count = _facets(instance, budget).count(budget)
    if count * instance.horizon > MAX_LISTED_COLUMNS:
        shown = f"{count:,}" if count < 10**60 else f"about {Decimal(count):.3e}"
        raise LimitReached(
            "size limit",
            f"this hull has {shown} facets, too many to hold in memory; "
            "describe counts them, and in Python streams and samples them",
        )


def _objection(instance: Instance) -> str | None:
    return None if closes(instance.lives) else "it takes two parts, of lives 2 and up to 4"


def _priority(instance: Instance) -> float:
    return 40 if instance.horizon >= _FASTEST_FROM[max(instance.lives)] else -1


ENGINE = Engine(_cone, _priority, _check_size, objection=_objection, listed=_listed)
