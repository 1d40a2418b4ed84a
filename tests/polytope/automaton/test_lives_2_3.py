"""The rules of proofs/automaton-2-3.md, written as an automaton, equal the computed one."""

from polyrep.polytope.automaton.known import automaton_of
from polyrep.polytope.automaton.words import Automaton, Letter, minimised
from polyrep.runtime.limits import Budget

ZERO, X1 = (0, 0, 0), (1, 0, 0)
X, Y, Z, V, W = (1, 1, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (1, 2, 0)


def core_moves(clock, last, only_x):
    """A state is the clock, the last block, and whether the core so far is Z X ... X."""
    yield X, int(clock != 2), ((clock + 1) % 6, X, only_x)
    if clock == 0 and last in (X, V):
        yield V, 1, (0, V, False)
    if last == X:
        if clock in (0, 3):
            yield W, 1, (clock, W, False)
        if clock == 2:
            yield Z, 0, "inner or closing Z"
        if clock == 1 or (clock == 0 and only_x):
            yield Z, 1, "done"


def moves(state):
    opening = [(ZERO, 0, "blank"), (Z, 0, (5, Z, True)), (Y, 0, "Y")]
    others = {
        "start": [*opening, (X1, 0, "x1 at step 1")],
        "blank": [*opening, (X1, 0, "x1")],
        "x1 at step 1": [(X1, 1, "done")],
        "x1": [(X1, 1, "done")],
        "Y": [(ZERO, 0, "done"), (Y, 0, "YY"), (Z, 0, (4, Z, False))],
        "YY": [(Y, 1, "done")],
        "inner or closing Z": [(Y, 1, "done"), *core_moves(4, Z, False)],
        "done": [(ZERO, 0, "done")],
    }
    return others[state] if state in others else core_moves(*state)


def test_the_rules_give_the_facets_of_every_horizon():
    states, transitions = ["start"], []
    for state in states:
        leaving = list(moves(state))
        states += dict.fromkeys(target for *_, target in leaving if target not in states)
        transitions.append({Letter(c, gain): states.index(t) for c, gain, t in leaving})
    accepting = frozenset(map(states.index, ["done", "Y", "x1 at step 1"]))
    by_the_rules = minimised(Automaton(tuple(transitions), accepting))
    assert by_the_rules == automaton_of((2, 3), (2, 3), Budget())
