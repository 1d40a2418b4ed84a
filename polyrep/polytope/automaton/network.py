"""Schedules as paths in a layered network, and Bellman's recursion on it.

A *node* says, for each part, in how many steps it is next replaced. A *column* is the entries
(x1, ..., xN, z) of a schedule or of an inequality at one step. A *value function* gives the least
left side with which each node is reached, less that of node 0, where every part is replaced next.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from polyrep.geometry.numbers import Exact

Numbers = tuple[Exact, ...]


class Arc(NamedTuple):
    tail: int
    head: int
    ones: tuple[int, ...]  # the places in the column that are 1


class Move(NamedTuple):
    """A column of an inequality, with the value functions before and after it."""

    before: Numbers
    column: Numbers
    after: Numbers
    gain: Exact  # the rise of the right side
    tight: int  # as a bit mask, the arcs at which the recursion attains its minimum


class Layer:
    """The arcs of one step, before which the parts have the given remaining lives."""

    def __init__(self, lives: Sequence[int], remaining_lives: Sequence[int]) -> None:
        nodes = {node: k for k, node in enumerate(product(*(range(1, n + 1) for n in lives)))}
        z = len(lives)
        columns = [(0,) * (z + 1), *((*x, 1) for x in product((0, 1), repeat=z))]
        self.size, self.width = len(nodes), z + 1
        self.zero = (0,) * self.size
        self.arcs: list[Arc] = []
        for node, head in nodes.items():
            for column in columns:
                tail = tuple(1 if x else wait + 1 for x, wait in zip(column, node, strict=False))
                if all(wait <= left for wait, left in zip(tail, remaining_lives, strict=True)):
                    ones = tuple(place for place, one in enumerate(column) if one)
                    self.arcs.append(Arc(nodes[tail], head, ones))
        self.into = [self._mask([arc.head == k for arc in self.arcs]) for k in range(self.size)]
        # A part that is due holds its x and z at 1. These places get the coefficient 0.
        self.free = [p for p in range(z + 1) if any(p not in arc.ones for arc in self.arcs)]
        # A facet other than x <= z and z <= 1 has a tight arc in each of these sets.
        self.required = [
            self._mask([p not in arc.ones and (p == z or z in arc.ones) for arc in self.arcs])
            for p in self.free
        ]

    def move(self, before: Numbers, column: Numbers) -> Move:
        """Apply Bellman's recursion once."""
        costs = [before[tail] + sum([column[p] for p in ones]) for tail, _, ones in self.arcs]
        least: dict[int, Exact] = {}
        for (_, head, _), cost in zip(self.arcs, costs, strict=True):
            least[head] = min(cost, least.get(head, cost))
        tight = self._mask([c == least[arc.head] for arc, c in zip(self.arcs, costs, strict=True)])
        after = tuple(value - least[0] for value in least.values())
        return Move(before, column, after, least[0], tight)

    @staticmethod
    def _mask(chosen: Sequence[bool]) -> int:
        return sum(1 << k for k, is_chosen in enumerate(chosen) if is_chosen)


class Network(NamedTuple):
    """The layer of step 1, which knows the worn parts, and that of every later step."""

    first: Layer
    later: Layer

    @staticmethod
    def of(lives: Sequence[int], remaining_lives: Sequence[int]) -> "Network":
        later = Layer(lives, lives)
        is_new = tuple(lives) == tuple(remaining_lives)
        return Network(later if is_new else Layer(lives, remaining_lives), later)

    @property
    def layers(self) -> tuple[Layer, ...]:
        """Those that differ."""
        return tuple(dict.fromkeys(self))


def vanishing_at(basis: list[list[int]], values: Sequence[int]) -> list[list[int]]:
    """A basis of the subspace on which a linear form is 0, from its values on the given basis."""
    for k, pivot in enumerate(values):
        if pivot:
            return basis[:k] + [
                [pivot * a - value * b for a, b in zip(vector, basis[k], strict=True)]
                if value
                else vector
                for vector, value in zip(basis[k + 1 :], values[k + 1 :], strict=True)
            ]
    return basis
