"""The {0, 1/2} separators in plain NumPy. The compiled ones must find what these find."""

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from polyrep.cuts.separator import TOLERANCE

_GROUND = 0
_STEP_COST = 1e-4


class Candidate(NamedTuple):
    cost: float
    windows: object


def halved(table, selection):
    """Coefficients and right side, in integers. The point only chooses among valid cuts."""
    x, z = table.point.x, table.point.z
    edges = np.zeros((len(x), len(z) + 1), np.int64)
    np.add.at(edges, (table.part[selection], table.start[selection]), 1)
    np.add.at(edges, (table.part[selection], table.stop[selection]), -1)
    cover = np.cumsum(edges, axis=1)[:, :-1]
    odd = cover % 2 == 1
    # An odd x is rounded up, or handed to z by its link row. Then z may be odd in turn.
    saving = np.where(odd, 2 * x - z, -np.inf)
    linked = saving > TOLERANCE
    idle = odd & (z < TOLERANCE)
    linked |= idle & (np.cumsum(idle, axis=0) <= idle.sum(axis=0) // 2 * 2)
    unpaired = linked.sum(axis=0) % 2 == 1
    switch_cost = np.where(odd & ~idle, np.abs(saving), np.inf)
    bounded = unpaired & (1 - z < switch_cost.min(axis=0) - TOLERANCE)
    if (len(selection) - bounded.sum()) % 2 == 0 and bounded.any():
        bounded[np.argmin(np.where(bounded, z, np.inf))] = False
    switched = np.flatnonzero(unpaired & ~bounded)
    linked[switch_cost.argmin(axis=0)[switched], switched] ^= True
    doubled = np.vstack([cover - linked, linked.sum(axis=0) - bounded])
    return ((doubled + 1) // 2).ravel(), int(len(selection) - bounded.sum() + 1) // 2


class TokenGraph:
    def __init__(self, table):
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

    def _carrying_edges(self, i: int, tokens: list[int]):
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

    def candidates(self):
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

    def _path(self, source: int, target: int):
        while target >= 0:
            yield target
            target = int(self._before[source, target])


def _cheapest_pairing(tokens: tuple[int, ...], distance):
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


def eliminated(table):
    x, z, random = table.point.x, table.point.z, table.point.random
    # Each x is written as itself or as z minus its link's slack, and z as itself or 1 - z.
    linked, flipped = 2 * x > z + TOLERANCE, z > 0.5
    chosen = random.permutation(np.flatnonzero(table.slack < 0.5))
    steps = np.arange(len(z))
    inside = (table.start[chosen, None] <= steps) & (steps < table.stop[chosen, None])
    odd_z = inside & linked[table.part[chosen]]
    x_value = np.where(linked, z - x, x)
    parts, positions = np.nonzero(x_value > TOLERANCE)
    z_value = np.minimum(z, 1 - z)
    odd = np.hstack(
        [inside[:, positions] & (table.part[chosen, None] == parts), odd_z[:, z_value > TOLERANCE]]
    )
    odd_rhs = (odd_z & flipped).sum(axis=1) % 2 == 0
    distinct = {row.tobytes(): k for k, row in enumerate(np.column_stack([odd, odd_rhs]))}
    keep = list(distinct.values())
    chosen = chosen[keep]
    # A window is a column too: using it costs its slack.
    matrix = np.column_stack([odd[keep], np.eye(len(keep), dtype=bool), odd_rhs[keep]])
    values = np.concatenate(
        [x_value[parts, positions], z_value[z_value > TOLERANCE], table.slack[chosen], [0]]
    )
    unused = np.ones(len(keep), bool)
    for column in np.argsort(-values * random.uniform(0.7, 1, len(values))):
        if values[column] < TOLERANCE:
            break
        table.point.budget.check()
        rows = np.flatnonzero(matrix[:, column] & unused)
        if len(rows):
            pivot = rows[matrix[rows].sum(axis=1).argmin()]
            unused[pivot] = False
            rows = rows[rows != pivot]
            matrix[rows] ^= matrix[pivot]
            changed = matrix[rows[matrix[rows, -1]]]
            costs = changed @ values
            for row in np.flatnonzero(costs < 0.99).tolist():
                yield Candidate(costs[row], chosen[changed[row, odd.shape[1] : -1]].tolist())
