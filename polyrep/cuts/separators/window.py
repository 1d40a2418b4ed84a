"""Window cuts, priced as shortest paths (proofs/cuts.md).

One window leaves each of its replacements covered an odd number of times. Such a token can be
rounded up where it is (cost x), change parts through its occasion (cost z - x on each side),
or be carried a life onward by two more windows (cost their slacks). Two tokens that meet
cancel. The cut is violated if the tokens of one window go at a total cost below 1.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.separators.halving import Candidate, WindowTable
from polyrep.cuts.separators.levels import on_each_level
from polyrep.geometry.inequality import Inequality

_GROUND = 0
_STEP_COST = 1e-4  # prefers short chains, which give sparse cuts


def window_cuts(point: Point) -> Iterator[Inequality]:
    """Cuts from an odd number of windows. The thesis's facet is the case of three."""
    table = WindowTable(point)
    graph = _TokenGraph(table)
    return table.cuts(graph.candidates())


class _TokenGraph:
    def __init__(self, table: WindowTable) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        self._table = table
        x, z = table.point.x, table.point.z
        used = np.vstack([x, z]) > TOLERANCE
        self._node = np.cumsum(used).reshape(used.shape) * used
        self._carriers: dict[tuple[int, int], tuple[int, int]] = {}
        edges: list[tuple[int, int, float]] = []
        for i, t in np.argwhere(used[:-1] & used[-1]).tolist():
            edges.append((_GROUND, self._node[i, t], x[i, t]))
            edges.append((self._node[i, t], self._node[-1, t], max(z[t] - x[i, t], 0)))
        for i in range(len(x)):
            edges += self._carrying_edges(i, np.flatnonzero(used[i]).tolist())
        size = int(used.sum()) + 1
        tails, heads, costs = np.array(edges, np.float64).reshape(-1, 3).T
        ends = tails.astype(np.int32), heads.astype(np.int32)
        graph = csr_array((costs + _STEP_COST, ends), (size, size))
        self._distance, self._before = dijkstra(graph, False, return_predecessors=True, limit=1)

    def _carrying_edges(self, i: int, tokens: list[int]) -> Iterator[tuple[int, int, float]]:
        table = self._table
        own = np.flatnonzero(table.part == i).tolist()
        starting = dict(zip(table.start[own].tolist(), own, strict=True))
        ending = dict(zip((table.stop[own] - 1).tolist(), own, strict=True))
        running = table.running[i].tolist()
        for early, late in combinations(tokens, 2):
            first, second = starting.get(early), ending.get(late)
            if (
                first is None
                or second is None
                or not early < table.start[second] <= table.stop[first]
            ):
                continue
            left_odd = running[table.start[second]] - running[early + 1]
            right_odd = running[late] - running[table.stop[first]]
            if (cost := table.slack[first] + table.slack[second] + left_odd + right_odd) < 1:
                ends = int(self._node[i, early]), int(self._node[i, late])
                self._carriers[ends] = self._carriers[ends[::-1]] = first, second
                yield *ends, max(cost, 0)

    def candidates(self) -> Iterator[Candidate]:
        table = self._table
        # Windows with the same tokens price alike. The two outermost stand for the rest.
        alike: dict[tuple[int, ...], list[int]] = {}
        for base in np.flatnonzero(table.slack < 1 - TOLERANCE).tolist():
            nodes = self._node[table.part[base], table.start[base] : table.stop[base]]
            alike.setdefault(tuple(nodes[nodes > 0].tolist()), []).append(base)
        for tokens, bases in alike.items():
            table.point.budget.check()
            cost, pairs = _cheapest_pairing(tokens, self._distance)
            cost += table.slack[bases[0]]
            if cost < 1 - TOLERANCE:
                carried: set[int] = set()
                for source, target in pairs:
                    for edge in pairwise(self._path(source, target)):
                        carried ^= set(self._carriers.get(edge, ()))
                yield Candidate(cost, carried ^ {bases[0]})
                yield Candidate(cost, carried ^ {bases[-1]})

    def _path(self, source: int, target: int) -> Iterator[int]:
        while target >= 0:
            yield target
            target = int(self._before[source, target])


def _cheapest_pairing(
    tokens: tuple[int, ...], distance: NDArray[np.float64]
) -> tuple[float, list[tuple[int, int]]]:
    """Greedily pair the tokens that gain most by meeting. The others go to ground."""
    if not tokens:
        return np.inf, []
    alone = np.minimum(distance[tokens, _GROUND], 1)
    gains = alone[:, None] + alone - distance[np.ix_(tokens, tokens)]
    np.fill_diagonal(gains, 0)
    cost, single, pairs = float(alone.sum()), set(tokens), []
    while (gain := gains.max()) > 0:
        both = list(divmod(int(gains.argmax()), len(tokens)))
        gains[both, :] = gains[:, both] = 0
        cost -= gain
        pairs.append((tokens[both[0]], tokens[both[1]]))
        single -= set(pairs[-1])
    return cost, pairs + [(token, _GROUND) for token in single]


SEPARATOR = on_each_level(window_cuts)
