"""Exact separation over the facets of each pair of parts, by shortest paths in their automaton.

Floating point only chooses the path. Every accepted word is a facet (proofs/automaton.md).
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.automaton.facets import variable_at
from polyrep.polytope.automaton.known import automaton_of, closes
from polyrep.polytope.automaton.words import Automaton, Letter
from polyrep.runtime.errors import warn

# Other pairs whose lives multiply to at most this get their facets with coefficients 0 and 1.
MOST_NODES_BOUNDED = 12

_MOST_CUTS = 40  # for each pair
_TERM_COST = 1e-10  # of two facets that are violated alike, prefers the sparser


def automaton_cuts(point: Point) -> Iterator[Inequality]:
    """For each pair with an automaton: its most violated facet, and some that end elsewhere."""
    lives, remaining = point.instance.lives, point.instance.remaining_lives
    short = [i for i, life in enumerate(lives) if 2 <= life <= MOST_NODES_BOUNDED // 2]
    ordered = combinations(sorted(short, key=lambda i: (lives[i], remaining[i])), 2)
    pairs = [(i, j) for i, j in ordered if lives[i] * lives[j] <= MOST_NODES_BOUNDED]
    if not pairs:
        warn(
            "the separator automaton finds no cuts here: it needs two parts whose lives are 2 or "
            f"more and multiply to at most {MOST_NODES_BOUNDED}"
        )
    for i, j in pairs:
        point.budget.check()
        both = lives[i], lives[j]
        bound = None if closes(both) else 1
        automaton = automaton_of(both, (remaining[i], remaining[j]), point.budget, bound)
        columns = np.stack([point.x[i], point.x[j], point.z], axis=1)
        for word in _ShortestPaths(automaton, columns).violated_words():
            left = {
                variable_at((i + 1, j + 1), place, step): value
                for step, letter in word.items()
                for place, value in enumerate(letter.column)
            }
            yield Inequality(left, sum(letter.gain for letter in word.values()))


class _ShortestPaths:
    """Bellman's recursion over steps and states. A letter's length is its terms less its gain."""

    def __init__(self, automaton: Automaton, columns: NDArray[np.float64]) -> None:
        sources, self._letters, targets = zip(*automaton.edges(), strict=True)
        self._sources, horizon, size = sources, len(columns), len(automaton.transitions)
        coefficients = np.array([letter.column for letter in self._letters], float)
        gains = np.array([letter.gain for letter in self._letters], float)
        tails, heads, is_zero = np.array(sources), np.array(targets), ~coefficients.any(axis=1)

        # Row s lists the edges into state s, padded with one that is infinitely long.
        into = defaultdict(list)
        for edge, target in enumerate(targets):
            into[target].append(edge)
        entering = np.full((size, max(map(len, into.values()))), len(targets))
        for target, edges in into.items():
            entering[target, : len(edges)] = edges

        # `finishes[k]` marks the edges that end a word if k zero columns follow.
        after_zero = np.full(size + 1, size)
        after_zero[tails[is_zero]] = heads[is_zero]
        accepted = np.isin(np.arange(size + 1), list(automaton.accepting))
        finishes = []
        for _ in range(horizon):
            finishes.append(np.flatnonzero(accepted[heads] & ~is_zero))
            accepted = accepted[after_zero]

        self._best_edge = np.empty((horizon, size), np.int32)
        self._blank = [0]  # the state after zero columns only
        self._ends: list[tuple[float, int, int]] = []
        distance, states = np.where(np.arange(size) == 0, 0, np.inf), np.arange(size)
        lengths = np.full(len(targets) + 1, np.inf)
        for t, column in enumerate(columns + _TERM_COST):
            lengths[:-1] = distance[tails] + coefficients @ column - gains
            self._best_edge[t] = entering[states, lengths[entering].argmin(axis=1)]
            distance = lengths[self._best_edge[t]]
            self._blank.append(after_zero[self._blank[-1]])
            if len(last := finishes[horizon - 1 - t]):
                edge = last[lengths[last].argmin()]
                if lengths[edge] < -MIN_VIOLATION:
                    self._ends.append((lengths[edge], t, edge))

    def violated_words(self) -> Iterator[dict[int, Letter]]:
        """The best word that ends in each stretch of the horizon, as its letters by step."""
        stretch = len(self._best_edge) // _MOST_CUTS + 1
        best = {t // stretch: (t, edge) for _, t, edge in sorted(self._ends, reverse=True)}
        for t, edge in best.values():
            word = {t + 1: self._letters[edge]}
            # No other prefix leads to that state, or a facet would be a sum of two inequalities.
            while self._sources[edge] != self._blank[t]:
                t -= 1
                edge = self._best_edge[t, self._sources[edge]]
                word[t + 1] = self._letters[edge]
            yield word


SEPARATOR = on_each_level(automaton_cuts)
