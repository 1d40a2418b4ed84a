"""From candidate moves to the automaton of facets (proofs/automaton.md, Theorems 1 and 2).

There are three stages.

1. The *backward reading* runs the rank test on all words of candidates at once, from the last step
   to the first. Its states and edges are a nondeterministic automaton. That accepts a word if the
   word's face has exactly one equation, and so is a facet.
2. The subset construction (Rabin and Scott, 1959) makes it deterministic. It also brings each word
   to coprime integers, so that each facet has one word.
3. Equivalent states are merged.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import gcd, lcm
from typing import NamedTuple, Protocol

from polyrep.geometry.span import bits
from polyrep.polytope.automaton.cones import AllMoves
from polyrep.polytope.automaton.layers import Arc, Layer, Layers, Move, Numbers
from polyrep.polytope.automaton.potentials import Basis, carried
from polyrep.polytope.automaton.tally import Tally
from polyrep.polytope.automaton.words import Automaton, Letter, minimised

# The nondeterministic automaton: for each state by number, its moves, each with the next state.
Edges = dict[int, list[tuple[Move, int]]]
# The number of its state before step 1.
_START = -1


class Candidates(Protocol):
    """A set of moves that holds those of every facet that is wanted. It may hold others too."""

    ends: list[Numbers]  # the value functions with which such a facet's word may end

    def into(self, layer: Layer, after: Numbers) -> list[Move]:
        """The candidates in this layer that lead to this value function."""


class _State(NamedTuple):
    """All that the rank test remembers of the steps after some point of a word."""

    value_function: Numbers
    live_arcs: int  # the arcs into the vertices that tight schedules pass at this point
    potentials: Basis  # those that the later steps allow on these vertices
    equations: int  # how many equations of the face have all their terms in the later steps


def facet_automaton(layers: Layers, tally: Tally, bound: int | None = None) -> Automaton:
    """The minimal automaton of the facets with no coefficient below 0, and none above `bound`."""
    if bound is None:
        candidates: Candidates = AllMoves(layers, tally)
    else:
        from polyrep.polytope.automaton.bounded import BoundedMoves  # it loads numpy

        candidates = BoundedMoves(layers, bound, tally)
    edges = _reachable_part(_read_backwards(layers, candidates, tally))
    accepting = range(len(candidates.ends))
    return minimised(_determinised(edges, accepting, tally))


def _read_backwards(layers: Layers, candidates: Candidates, tally: Tally) -> Edges:
    """The edges, turned forwards in time. The states numbered first are the candidates' ends."""
    first, later = layers
    moves_into = cache(candidates.into)
    cached_step_back = cache(step_back)
    # Every schedule ends at vertex 0.
    states = [_State(end, later.into[0], (), 0) for end in candidates.ends]
    numbers = {state: number for number, state in enumerate(states)}
    edges: Edges = defaultdict(list)
    for number, state in enumerate(states):  # the list grows as it is read
        tally.count("states")
        for layer in layers.distinct:
            live_arcs = state.live_arcs
            if layer is not later:
                live_arcs = _arcs_with_same_heads(live_arcs, later, first)
            for move in moves_into(layer, state.value_function):
                # A facet's one equation is the facet itself. Once that is complete, no earlier
                # step has a term, and so the earlier value functions are 0 too.
                if state.equations > 0 and any(move.column):
                    continue
                used_arcs = move.tight & live_arcs
                if not all(used_arcs & required for required in layer.required):
                    continue
                earlier_arcs, potentials, more = cached_step_back(
                    layer, state.potentials, used_arcs
                )
                equations = state.equations + more
                if equations > 1 or (equations == 1 and any(move.before)):
                    continue
                if equations == 1 and layer is first:
                    edges[_START].append((move, number))
                if layer is later:
                    earlier = _State(move.before, earlier_arcs, potentials, equations)
                    if earlier not in numbers:
                        numbers[earlier] = len(states)
                        states.append(earlier)
                    edges[numbers[earlier]].append((move, number))
    return edges


def _arcs_with_same_heads(arcs: int, layer: Layer, other: Layer) -> int:
    """The arcs of the other layer into the vertices that these arcs of `layer` lead to."""
    return sum(theirs for ours, theirs in zip(layer.into, other.into, strict=True) if ours & arcs)


def step_back(layer: Layer, potentials: Basis, used_arcs: int) -> tuple[int, Basis, int]:
    """One step of the rank test (Theorem 2), along the arcs that tight schedules use.

    Returns the live arcs and the potentials before the step, and the number of new equations.
    """
    arcs = [layer.arcs[number] for number in bits(used_arcs)]
    live_arcs = sum(layer.into[vertex] for vertex in {arc.tail for arc in arcs})
    reversed_arcs = [Arc(tail=arc.head, head=arc.tail, ones=arc.ones) for arc in arcs]
    earlier_potentials, equations = carried(layer, potentials, reversed_arcs)
    return live_arcs, earlier_potentials, equations


def _reachable_part(edges: Edges) -> Edges:
    """The states that the start leads to. Each leads on to an end, as it was found from one."""
    kept = {_START: edges[_START]}
    waiting = [_START]
    while waiting:
        for _, state in kept[waiting.pop()]:
            if state not in kept:
                kept[state] = edges[state]
                waiting.append(state)
    return kept


def _determinised(edges: Edges, accepting: range, tally: Tally) -> Automaton:
    """The deterministic automaton of the same words, each scaled to coprime integers.

    The moves may hold fractions. The scale that a word needs divides their common denominator, so
    the automaton is run at all such scales side by side. A new state is the set of the pairs
    (scale, old state) that a prefix reaches, with the greatest common divisor of its coefficients.
    """
    columns = {move.column for leaving in edges.values() for move, _ in leaving}
    denominator = lcm(*(entry.denominator for column in columns for entry in column))
    scales = [scale for scale in range(1, denominator + 1) if denominator % scale == 0]

    @cache
    def integral_edges(scale: int, state: int) -> list[tuple[Letter, int]]:
        return list(_integral_at_scale(edges[state], scale))

    start = frozenset((scale, _START) for scale in scales), 0
    subsets = [start]
    numbers = {start: 0}
    transitions: list[dict[Letter, int]] = []
    for subset, divisor in subsets:  # the list grows as it is read
        tally.count("subsets")
        targets: dict[Letter, set[tuple[int, int]]] = defaultdict(set)
        for scale, state in subset:
            for letter, target in integral_edges(scale, state):
                targets[letter].add((scale, target))
        leaving = {}
        for letter, members in targets.items():
            following = frozenset(members), gcd(divisor, *letter.column)
            if following not in numbers:
                numbers[following] = len(subsets)
                subsets.append(following)
            leaving[letter] = numbers[following]
        transitions.append(leaving)
    accepting_subsets = frozenset(
        number
        for number, (subset, divisor) in enumerate(subsets)
        if divisor == 1 and any(state in accepting for _, state in subset)
    )
    return Automaton(tuple(transitions), accepting_subsets)


def _integral_at_scale(edges: list[tuple[Move, int]], scale: int) -> Iterator[tuple[Letter, int]]:
    """The edges whose column and gain become integers when multiplied by `scale`, as letters."""
    for move, target in edges:
        numbers = [scale * entry for entry in (*move.column, move.gain)]
        if all(number.denominator == 1 for number in numbers):
            *column, gain = map(int, numbers)
            yield Letter(tuple(column), gain), target
