"""Candidates for the moves of the facets with small coefficients (proofs/automaton.md, Theorem 4).

With a bound on the coefficients there are finitely many columns and value functions. So every
column is tried at every value function that is reached. Most moves are then dropped: those that
lack a required arc, and those that would give the face a second equation. For that test, each value
function keeps the potentials (see `potentials`) that every word leading to it allows.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from polyrep.geometry.span import Vector, bits
from polyrep.polytope.automaton.layers import Layer, Layers, Move, Numbers
from polyrep.polytope.automaton.potentials import Basis, carried, intersection
from polyrep.polytope.automaton.tally import Tally


class BoundedMoves:
    """The `Candidates` for every facet with coefficients from 0 to `bound`."""

    def __init__(self, layers: Layers, bound: int, tally: Tally) -> None:
        first, later = layers
        # The kept moves by layer and the value function after them, each once and in order.
        self._moves: dict[tuple[Layer, Numbers], dict[Move, None]] = defaultdict(dict)
        self._potentials: dict[Vector, Basis] = {later.zero: ()}
        self._waiting = deque([later.zero])
        # The same few spaces meet again and again.
        self._carried = cache(_carried_forwards)
        self._intersection = cache(intersection)

        if first is not later:
            self._try_columns(_AllColumns(first, bound), first.zero)
        columns = _AllColumns(later, bound)
        while self._waiting:
            tally.count("value functions")
            self._try_columns(columns, self._waiting.popleft())
        self.ends: list[Numbers] = list(self._potentials)

    def into(self, layer: Layer, after: Numbers) -> list[Move]:
        """The candidates in this layer that lead to this value function."""
        return list(self._moves[layer, after])

    def _try_columns(self, columns: "_AllColumns", before: Vector) -> None:
        layer = columns.layer
        for move, after in columns.moves_from(before):
            potentials, equations = self._carried(layer, self._potentials[before], move.tight)
            # The face's one equation is the facet itself. So it can be complete only at the
            # facet's last term, and there no other solution is left.
            if equations > 0 and equations + len(potentials) > 1 and any(move.column):
                continue
            self._moves[layer, after][move] = None
            known = self._potentials.get(after)
            if known is not None:
                potentials = self._intersection(known, potentials, layer.vertex_count)
            # With fewer potentials more moves pass the test, so those from `after` are tried anew.
            if known is None or len(potentials) < len(known):
                self._potentials[after] = potentials
                self._waiting.append(after)


def _carried_forwards(layer: Layer, potentials: Basis, tight: int) -> tuple[Basis, int]:
    return carried(layer, potentials, [layer.arcs[arc] for arc in bits(tight)])


class _AllColumns:
    """`Layer.move` for all columns within the bound at once, in numpy.

    A value function is at most the largest sum of a column, so 64 bits are enough.
    """

    def __init__(self, layer: Layer, bound: int) -> None:
        self.layer = layer
        places = range(layer.place_count)
        choices = [range(bound + 1) if place in layer.free_places else [0] for place in places]
        self._columns = list(product(*choices))
        is_one = [[place in arc.ones for arc in layer.arcs] for place in places]
        self._arc_costs = np.array(self._columns) @ np.array(is_one, np.int64)  # by column and arc
        self._tails = np.array([arc.tail for arc in layer.arcs])
        self._heads = np.array([arc.head for arc in layer.arcs])
        self._first_arc_into = np.searchsorted(self._heads, range(layer.vertex_count))
        self._required = [list(bits(arcs)) for arcs in layer.required]

    def moves_from(self, before: Vector) -> Iterator[tuple[Move, Vector]]:
        """The moves with a tight arc in each required set, each with its `after` as integers."""
        lengths = self._arc_costs + np.array(before)[self._tails]
        least = np.minimum.reduceat(lengths, self._first_arc_into, axis=1)
        is_tight = lengths == least[:, self._heads]
        is_wanted = np.ones(len(self._columns), bool)
        for arcs in self._required:
            is_wanted &= is_tight[:, arcs].any(axis=1)
        tight_bytes = np.packbits(is_tight, axis=1, bitorder="little")
        for number in np.flatnonzero(is_wanted).tolist():
            values = least[number].tolist()
            gain = values[0]
            after = tuple([value - gain for value in values])
            tight = int.from_bytes(tight_bytes[number].tobytes(), "little")
            yield Move(before, self._columns[number], after, gain, tight), after
