"""The moves of the facets whose coefficients are at most a bound (proofs/automaton.md, Theorem 4).

Every column within the bound is tried at every value function that is reached. A move is dropped
if it lacks a required arc, or if it closes a second equation that the tight schedules satisfy.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from polyrep.geometry.span import Vector, bits
from polyrep.polytope.automaton.network import Layer, Move, Network, Numbers
from polyrep.polytope.automaton.potentials import Basis, carried, intersection
from polyrep.polytope.automaton.tally import Tally


class BoundedMoves:
    """A set of moves that holds those of every facet with coefficients from 0 to `bound`."""

    def __init__(self, network: Network, bound: int, tally: Tally) -> None:
        first, later = network
        self._moves: dict[tuple[Layer, Numbers], dict[Move, None]] = defaultdict(dict)
        # For each value function, potentials that every prefix which leads to it can realise.
        self._spans: dict[Vector, Basis] = {later.zero: ()}
        self._waiting = deque([later.zero])
        self._carried = cache(_carried_forward)
        self._meet = cache(intersection)
        if first is not later:
            self._expand(_Columns(first, bound), first.zero)
        columns = _Columns(later, bound)
        while self._waiting:
            tally.count("value functions")
            self._expand(columns, self._waiting.popleft())
        self.ends: list[Numbers] = list(self._spans)

    def _expand(self, columns: "_Columns", before: Vector) -> None:
        layer = columns.layer
        for move, after in columns.moves_from(before):
            span, closed = self._carried(layer, self._spans[before], move.tight)
            if closed and closed + len(span) > 1 and any(move.column):
                continue
            self._moves[layer, after][move] = None
            known = self._spans.get(after)
            if known is not None:
                span = self._meet(known, span, layer.size)
            if known is None or len(span) < len(known):
                self._spans[after] = span
                self._waiting.append(after)

    def into(self, layer: Layer, after: Numbers) -> list[Move]:
        return list(self._moves[layer, after])


def _carried_forward(layer: Layer, span: Basis, tight: int) -> tuple[Basis, int]:
    return carried(layer, span, [layer.arcs[k] for k in bits(tight)])


class _Columns:
    """`Layer.move` for all columns at once. Values are at most a column's sum: none overflows."""

    def __init__(self, layer: Layer, bound: int) -> None:
        self.layer = layer
        ranges = (range(bound + 1 if p in layer.free else 1) for p in range(layer.width))
        self._columns = list(product(*ranges))
        ones = [[p in arc.ones for arc in layer.arcs] for p in range(layer.width)]
        self._costs = np.array(self._columns) @ np.array(ones, np.int64)
        self._tails = np.array([arc.tail for arc in layer.arcs])
        self._heads = np.array([arc.head for arc in layer.arcs])
        self._starts = np.searchsorted(self._heads, range(layer.size))
        self._required = [list(bits(arcs)) for arcs in layer.required]

    def moves_from(self, before: Vector) -> Iterator[tuple[Move, Vector]]:
        """Those with the required arcs, each with its `after` in integers."""
        costs = self._costs + np.array(before)[self._tails]
        least = np.minimum.reduceat(costs, self._starts, axis=1)
        tight = costs == least[:, self._heads]
        wanted = np.ones(len(costs), bool)
        for arcs in self._required:
            wanted &= tight[:, arcs].any(axis=1)
        masks = np.packbits(tight, axis=1, bitorder="little")
        for k in np.flatnonzero(wanted).tolist():
            values = least[k].tolist()
            after = tuple([value - values[0] for value in values])
            mask = int.from_bytes(masks[k].tobytes(), "little")
            yield Move(before, self._columns[k], after, values[0], mask), after
