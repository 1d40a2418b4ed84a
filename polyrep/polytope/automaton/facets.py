"""The facets that an automaton describes at one horizon, as inequalities."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice
from random import Random

from polyrep.geometry.inequality import Inequality, Term, Variable, from_terms
from polyrep.polytope.automaton.network import Network
from polyrep.polytope.automaton.words import Automaton, Word
from polyrep.problem.model import x_at, z_at
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_TABLE_BYTES = 10**9


def variable_at(parts: Sequence[int], place: int, step: int) -> Variable:
    """That of a place in the column, where the automaton's parts have these numbers."""
    return x_at(parts[place], step) if place < len(parts) else z_at(step)


def facet_counts(network: Network, automaton: Automaton) -> Iterator[int]:
    """At the horizons 1, 2, ...: the accepted words, and an upper row for each free variable."""
    upper_rows = count(len(network.first.free), len(network.later.free))
    words = (counts[0] for counts in islice(automaton.completions(), 1, None))
    return map(int.__add__, words, upper_rows)


class Facets:
    """The upper rows `x <= z` and `z <= 1`, and the accepted words."""

    def __init__(self, network: Network, automaton: Automaton, horizon: int) -> None:
        self._network, self._automaton, self._horizon = network, automaton, horizon
        self._parts = range(1, network.later.width)
        # Long lists share their terms, which would otherwise take most of the memory.
        self._term = cache(
            lambda place, step, value: Term(variable_at(self._parts, place, step), value)
        )

    def count(self, budget: Budget) -> int:
        counts = facet_counts(self._network, self._automaton)
        for _ in range(self._horizon - 1):
            budget.check("counting the facets")
            next(counts)
        return next(counts)

    def __iter__(self) -> Iterator[Inequality]:
        yield from self._upper_rows()
        yield from map(self._inequality, self._automaton.words(self._horizon))

    def __contains__(self, inequality: Inequality) -> bool:
        """Whether it defines one of the facets, in any of the forms that the equations allow."""
        if inequality.is_equation:
            return False
        left, fixed = inequality.coefficients, self.fixed_variables()
        rhs = inequality.rhs - sum(left.pop(variable, 0) for variable in fixed)
        if not left:
            return False
        reduced = Inequality(left, rhs)
        if min(left.values()) < 0:
            return reduced in self._upper_rows()
        left, places = reduced.coefficients, range(len(self._parts) + 1)
        columns = [
            tuple(left.get(variable_at(self._parts, place, step), 0) for place in places)
            for step in range(1, self._horizon + 1)
        ]
        return self._automaton.right_side(columns) == reduced.rhs

    def drawn(self, number: int, random: Random) -> list[Inequality]:
        """Independent draws, each uniform over all facets."""
        table, size = [], 0
        for counts in islice(self._automaton.completions(), self._horizon + 1):
            table.append(counts)
            size += len(counts) * (36 + max(counts).bit_length() // 8)
            if size > MAX_TABLE_BYTES:
                raise LimitReached("memory limit", f"draws reach horizon {len(table) - 2:,} only")
        words, upper_rows = table.pop()[0], list(self._upper_rows())
        ranks = [random.randrange(words + len(upper_rows)) for _ in range(number)]
        return [
            self._inequality(self._automaton.word_at(rank, table))
            if rank < words
            else upper_rows[rank - words]
            for rank in ranks
        ]

    def fixed_variables(self) -> list[Variable]:
        """Those that a life or remaining life of 1 holds at 1."""
        places = range(len(self._parts) + 1)
        return [
            variable_at(self._parts, place, step)
            for step, free in self._free_places()
            for place in places
            if place not in free
        ]

    def _free_places(self) -> Iterator[tuple[int, list[int]]]:
        yield 1, self._network.first.free
        yield from ((step, self._network.later.free) for step in range(2, self._horizon + 1))

    def _upper_rows(self) -> Iterator[Inequality]:
        z = len(self._parts)
        for step, free in self._free_places():
            for place in free:
                variable = variable_at(self._parts, place, step)
                if place != z and z in free:
                    yield Inequality({variable: -1, z_at(step): 1}, 0)
                else:
                    yield Inequality({variable: -1}, -1)

    def _inequality(self, word: Word) -> Inequality:
        columns, gains = zip(*word, strict=True)
        terms = [
            self._term(place, step, value)
            for place, values in enumerate(zip(*columns, strict=True))
            for step, value in enumerate(values, 1)
            if value
        ]
        return from_terms(tuple(terms), sum(gains))
