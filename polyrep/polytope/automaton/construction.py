"""From candidate moves to the automaton of facets (proofs/automaton.md, Theorems 1 and 2).

A word is read from its end. The state holds the nodes that tight schedules pass, and the potentials
on them that the suffix allows. The word is a facet's if it closes exactly one equation. The subset
construction then gives a deterministic automaton that reads from the start.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from math import gcd, lcm
from typing import NamedTuple, Protocol

from polyrep.geometry.span import bits
from polyrep.polytope.automaton.cones import AllMoves
from polyrep.polytope.automaton.network import Arc, Layer, Move, Network, Numbers
from polyrep.polytope.automaton.potentials import Basis, carried
from polyrep.polytope.automaton.tally import Tally
from polyrep.polytope.automaton.words import Automaton, Letter, minimised

_START = -1
Edges = dict[int, list[tuple[Move, int]]]


class Candidates(Protocol):
    """Steps among which are those of every facet wanted, and the value functions they end with."""

    ends: list[Numbers]

    def into(self, layer: Layer, after: Numbers) -> list[Move]: ...


class _State(NamedTuple):
    values: Numbers
    arcs: int  # those into the nodes that tight schedules pass
    span: Basis
    closed: int  # the number of equations that the suffix has closed


def facet_automaton(network: Network, tally: Tally, bound: int | None = None) -> Automaton:
    """The minimal automaton of the facets with no coefficient below 0, and none above `bound`."""
    if bound is None:
        moves: Candidates = AllMoves(network, tally)
    else:
        from polyrep.polytope.automaton.bounded import BoundedMoves  # it loads numpy

        moves = BoundedMoves(network, bound, tally)
    edges = _trimmed(_read_backwards(network, moves, tally))
    return minimised(_determinised(edges, lambda state: 0 <= state < len(moves.ends), tally))


def _read_backwards(network: Network, moves: Candidates, tally: Tally) -> Edges:
    """The edges, pointing forwards in time. The first states are those of `moves.ends`."""
    first, later = network
    moves_into, back = cache(moves.into), cache(step_back)
    states = [_State(values, later.into[0], (), 0) for values in moves.ends]
    numbers = {state: number for number, state in enumerate(states)}
    edges: Edges = defaultdict(list)
    for number, state in enumerate(states):
        tally.count("states")
        for layer in network.layers:
            arcs = state.arcs if layer is later else _same_heads(state.arcs, later, first)
            for move in moves_into(layer, state.values):
                tight = move.tight & arcs
                if state.closed and any(move.column):
                    continue
                if not all(tight & required for required in layer.required):
                    continue
                passed, span, closed = back(layer, state.span, tight)
                closed += state.closed
                if closed > 1 or (closed and any(move.before)):
                    continue
                if closed and layer is first:
                    edges[_START].append((move, number))
                if layer is later:
                    earlier = _State(move.before, passed, span, closed)
                    if earlier not in numbers:
                        numbers[earlier] = len(states)
                        states.append(earlier)
                    edges[numbers[earlier]].append((move, number))
    return edges


def _same_heads(arcs: int, layer: Layer, other: Layer) -> int:
    return sum(new for old, new in zip(layer.into, other.into, strict=True) if old & arcs)


def step_back(layer: Layer, span: Basis, tight: int) -> tuple[int, Basis, int]:
    arcs = [layer.arcs[k] for k in bits(tight)]
    passed = sum(layer.into[node] for node in {arc.tail for arc in arcs})
    return passed, *carried(layer, span, [Arc(head, tail, ones) for tail, head, ones in arcs])


def _trimmed(edges: Edges) -> Edges:
    """Every state leads to an end, so those stay that the start leads to."""
    kept, waiting = {_START: edges[_START]}, [_START]
    while waiting:
        for _, state in kept[waiting.pop()]:
            if state not in kept:
                kept[state] = edges[state]
                waiting.append(state)
    return kept


def _determinised(edges: Edges, is_end: Callable[[int], bool], tally: Tally) -> Automaton:
    """Accept each word in its primitive form: try each scale, and carry the common divisor."""
    columns = {move.column for leaving in edges.values() for move, _ in leaving}
    common = lcm(*(entry.denominator for column in columns for entry in column))

    @cache
    def whole_edges(scale: int, state: int) -> list[tuple[Letter, int]]:
        return list(_scaled(edges[state], scale))

    start = frozenset((scale, _START) for scale in range(1, common + 1) if common % scale == 0)
    subsets, numbers = [(start, 0)], {(start, 0): 0}
    transitions: list[dict[Letter, int]] = []
    for subset, divisor in subsets:
        tally.count("subsets")
        targets: dict[Letter, set[tuple[int, int]]] = defaultdict(set)
        for scale, state in subset:
            for letter, target in whole_edges(scale, state):
                targets[letter].add((scale, target))
        transitions.append({})
        for letter, members in targets.items():
            following = frozenset(members), gcd(divisor, *letter.column)
            if following not in numbers:
                numbers[following] = len(subsets)
                subsets.append(following)
            transitions[-1][letter] = numbers[following]
    accepting = (
        number
        for number, (subset, divisor) in enumerate(subsets)
        if divisor == 1 and any(is_end(state) for _, state in subset)
    )
    return Automaton(tuple(transitions), frozenset(accepting))


def _scaled(edges: list[tuple[Move, int]], scale: int) -> Iterator[tuple[Letter, int]]:
    for move, target in edges:
        numbers = [scale * entry for entry in (*move.column, move.gain)]
        if all(number.denominator == 1 for number in numbers):
            *column, gain = map(int, numbers)
            yield Letter(tuple(column), gain), target
