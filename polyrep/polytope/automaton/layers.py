"""Schedules as the paths of a layered graph, and Bellman's recursion on it (proofs/automaton.md).

The graph has one layer of arcs for each step, and all layers after the first are alike.

- A *vertex* says, for each part, in how many steps it is next replaced. For lives 2 and 3 the
  vertices are (1, 1), (1, 2), ..., (2, 3), numbered in that order. Every schedule ends at vertex 0.
- An *arc* stands for the values of (x1, ..., xN, z) at its step.
- A *column* is an inequality's coefficients of (x1, ..., xN, z) at one step, and a *place* is an
  index into it. With the columns as arc costs, a path's length is the inequality's left side.
- A *value function* gives the length of a shortest path to each vertex, less that to vertex 0.
- A *move* is one step of the recursion: a value function, a column, and what follows from the two.

An arc is *tight* if it ends a shortest path to its head. A set of arcs is a bit mask.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

from polyrep.geometry.numbers import Exact

# A value function or a column.
Numbers = tuple[Exact, ...]


class Arc(NamedTuple):
    tail: int  # the vertex before the step
    head: int  # the vertex after it
    ones: tuple[int, ...]  # the places whose variables are 1


class Move(NamedTuple):
    """A column of an inequality, with the value functions before and after it."""

    before: Numbers
    column: Numbers
    after: Numbers
    gain: Exact  # how much the length to vertex 0 grows, and with it the right side
    tight: int  # the set of tight arcs


class Layer:
    """The arcs of one step, before which the parts have the given remaining lives.

    Attributes
    ----------
    arcs
        Sorted by head. Every vertex is the head of one, namely of that which replaces all parts.
    into
        For each vertex, the set of arcs into it.
    zero
        The value function that is 0 at every vertex, as it is before step 1.
    free_places
        The places whose variables can be 0. A part with one step left holds its x and z at 1.
        Those variables get the coefficient 0, so that each facet has one inequality.
    required
        Sets of arcs, of each of which a facet's tight schedules use one (Lemma 3). Otherwise the
        facet would be `z <= 1` or `x <= z`.
    """

    def __init__(self, lives: Sequence[int], remaining_lives: Sequence[int]) -> None:
        vertices = product(*(range(1, life + 1) for life in lives))
        vertex_number = {vertex: number for number, vertex in enumerate(vertices)}
        z = len(lives)  # the place of z
        self.vertex_count = len(vertex_number)
        self.place_count = z + 1
        self.zero = (0,) * self.vertex_count

        # A step has no occasion, or an occasion with any set of replacements.
        step_values = [(0,) * self.place_count]
        step_values += [(*x, 1) for x in product((0, 1), repeat=len(lives))]
        self.arcs: list[Arc] = []
        for vertex, head in vertex_number.items():
            for values in step_values:
                tail = tuple(
                    1 if x else wait + 1 for x, wait in zip(values[:z], vertex, strict=True)
                )
                if all(wait <= left for wait, left in zip(tail, remaining_lives, strict=True)):
                    ones = tuple(place for place, value in enumerate(values) if value)
                    self.arcs.append(Arc(vertex_number[tail], head, ones))

        self.into = [
            _set_of(arc.head == vertex for arc in self.arcs) for vertex in vertex_number.values()
        ]
        self.free_places = [
            place for place in range(z + 1) if any(place not in arc.ones for arc in self.arcs)
        ]
        self.required = []
        for place in self.free_places:
            if place == z:
                has_slack = [z not in arc.ones for arc in self.arcs]
            else:
                has_slack = [z in arc.ones and place not in arc.ones for arc in self.arcs]
            self.required.append(_set_of(has_slack))

    def move(self, before: Numbers, column: Numbers) -> Move:
        """Apply Bellman's recursion once."""
        lengths = [before[tail] + sum([column[p] for p in ones]) for tail, _, ones in self.arcs]
        least: dict[int, Exact] = {}
        for arc, length in zip(self.arcs, lengths, strict=True):
            least[arc.head] = min(length, least.get(arc.head, length))
        tight = _set_of(
            [length == least[arc.head] for arc, length in zip(self.arcs, lengths, strict=True)]
        )
        gain = least[0]
        after = tuple(length - gain for length in least.values())
        return Move(before, column, after, gain, tight)


class Layers(NamedTuple):
    """The layer of step 1, and that of every later step. With new parts, they are one object."""

    first: Layer
    later: Layer

    @staticmethod
    def of(lives: Sequence[int], remaining_lives: Sequence[int]) -> "Layers":
        later = Layer(lives, lives)
        if tuple(lives) == tuple(remaining_lives):
            return Layers(later, later)
        return Layers(Layer(lives, remaining_lives), later)

    @property
    def distinct(self) -> tuple[Layer, ...]:
        return (self.later,) if self.first is self.later else (self.first, self.later)


def _set_of(is_chosen: Iterable[bool]) -> int:
    return sum(1 << arc for arc, chosen in enumerate(is_chosen) if chosen)
