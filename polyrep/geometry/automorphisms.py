"""The permutations of a matrix's columns that keep its set of rows, by graph automorphism.

The matrix becomes a coloured graph, as usual in integer programming (Margot, 2010), and igraph
finds that graph's automorphisms with BLISS (Junttila and Kaski, 2007).
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial

from polyrep.geometry.numbers import Exact
from polyrep.runtime.children import run_killable
from polyrep.runtime.limits import Budget

# The entries that are not 0, by column, and a colour. Only rows of one colour may trade places.
ColouredRow = tuple[Mapping[int, Exact], Hashable]
Edge = tuple[int, int]

# Up to this many edges, BLISS is over too soon to need a process that can be stopped.
_MOST_EDGES_IN_PROCESS = 20_000


def column_automorphisms(
    column_colours: Sequence[Hashable], rows: Iterable[ColouredRow], budget: Budget
) -> list[tuple[int, ...]]:
    """Generators of the group. Each lists the image of every column, which keeps its colour.

    >>> column_automorphisms("aaa", [({0: 1, 1: 1, 2: 5}, "row")], Budget())
    [(1, 0, 2)]
    """
    colours: list[Hashable] = [("column", colour) for colour in column_colours]
    edges: list[Edge] = []
    # Two equal rows would give automorphisms that move no column.
    different = {(frozenset(entries.items()), colour): entries for entries, colour in rows}
    for (_, colour), entries in different.items():
        budget.check("looking for symmetries")
        row_vertex = len(colours)
        colours.append(("row", colour))
        columns_by_value = defaultdict(list)
        for column, value in entries.items():
            columns_by_value[value].append(column)
        # Edges have no colour, so each value but 1 gets a vertex between the row and its columns.
        for value, columns in columns_by_value.items():
            vertex = row_vertex
            if value != 1:
                vertex = len(colours)
                colours.append(("value", value))
                edges.append((row_vertex, vertex))
            edges += [(vertex, column) for column in columns]

    numbers: dict[Hashable, int] = {}
    numbered = [numbers.setdefault(colour, len(numbers)) for colour in colours]
    search = partial(_generators, numbered, edges, len(column_colours))
    return search() if len(edges) <= _MOST_EDGES_IN_PROCESS else run_killable(search, budget)


def _generators(colours: list[int], edges: list[Edge], column_count: int) -> list[tuple[int, ...]]:
    import igraph

    generators = igraph.Graph(len(colours), edges).automorphism_group(color=colours)
    return sorted({tuple(generator[:column_count]) for generator in generators})
