"""The automata that `hull` and the separator build unasked, each once in a process."""

from collections.abc import Sequence

from polyrep.polytope.automaton.construction import facet_automaton
from polyrep.polytope.automaton.network import Network
from polyrep.polytope.automaton.tally import MAX_CONES, MAX_STATES, Tally
from polyrep.polytope.automaton.words import Automaton
from polyrep.runtime.limits import Budget

Lives = tuple[int, ...]

# Where the construction closes within seconds, however worn the parts are.
_CLOSING = {(2, 2), (2, 3), (2, 4)}

BUILT: dict[tuple[Lives, Lives, int | None], Automaton] = {}


def closes(lives: Sequence[int]) -> bool:
    return tuple(sorted(lives)) in _CLOSING


def automaton_of(
    lives: Lives, remaining_lives: Lives, budget: Budget, bound: int | None = None
) -> Automaton:
    if (key := (lives, remaining_lives, bound)) not in BUILT:
        tally = Tally(budget, {"cones": MAX_CONES, "states": MAX_STATES})
        BUILT[key] = facet_automaton(Network.of(lives, remaining_lives), tally, bound)
    return BUILT[key]
