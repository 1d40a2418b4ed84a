"""Which parts come off with which. A set of parts is a bit mask, with part 1 as bit 0."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_

from polyrep.geometry.span import bits


class Nesting:
    """The requirements as a graph, with an edge from each part to those that it requires.

    `taken_off[i]` is part i with all that must come off with it, however indirectly, and
    `reached[j]` is the parts that take j off. Parts that require each other are in both.
    """

    def __init__(self, requires: Mapping[str, Sequence[str]]) -> None:
        import networkx as nx

        number = {name: i for i, name in enumerate(requires)}
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(number.values())
        self.graph.add_edges_from(
            (number[name], number[other]) for name in requires for other in requires[name]
        )
        self._groups = nx.condensation(self.graph)
        self.everything = (1 << len(number)) - 1
        self.taken_off, self.reached = (
            [sum(1 << j for j in walk(self.graph, i) | {i}) for i in self.graph]
            for walk in (nx.descendants, nx.ancestors)
        )
        self._counts = {0: 1}

    @cached_property
    def required(self) -> list[int]:
        """The parts that some other part requires: the set M of Antunes et al."""
        return [j for j, parts in enumerate(self.reached) if parts != 1 << j]

    @cached_property
    def covers(self) -> list[list[int]]:
        """For each part, those that it requires and that no other requirement brings along.

        One part stands for a group that comes off together.
        """
        import networkx as nx

        groups, direct = self._groups, nx.transitive_reduction(self._groups)
        return [
            sorted(min(groups.nodes[g]["members"]) for g in direct[groups.graph["mapping"][i]])
            for i in self.graph
        ]

    def together(self, part: int) -> int:
        """The part, with those that it requires and that require it."""
        return self.taken_off[part] & self.reached[part]

    def closure(self, parts: int) -> int:
        return reduce(or_, (self.taken_off[i] for i in bits(parts)), 0)

    def choices(self, off: int, among: int) -> Iterator[tuple[int, int]]:
        """Each way to decide the parts `among`, given the closed set `off`.

        Yields the parts that must then come off, and those that must stay on.
        """
        stack = [(off, 0)]
        while stack:
            off, on = stack.pop()
            if undecided := among & ~off & ~on:
                part = undecided.bit_length() - 1
                stack += [(off | self.taken_off[part], on), (off, on | self.reached[part])]
            else:
                yield off, on

    def count_choices(self, undecided: int) -> int:
        """The number of closed sets that hold all parts but some of `undecided`."""
        if undecided not in self._counts:
            part = undecided.bit_length() - 1
            decided = self.taken_off[part], self.reached[part]
            self._counts[undecided] = sum(self.count_choices(undecided & ~d) for d in decided)
        return self._counts[undecided]
