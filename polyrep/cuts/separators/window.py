"""Window cuts, priced as shortest paths (proofs/cuts.md).

One window leaves each of its replacements covered an odd number of times. Such a token can be
rounded up where it is (cost x), change parts through its occasion (cost z - x on each side),
or be carried a life onward by two more windows (cost their slacks). Two tokens that meet
cancel. The cut is violated if the tokens of one window go at a total cost below 1.
"""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.separators.halving import Candidates, halved_cuts
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_GROUND = 0
_STEP_COST = 1e-4  # prefers short chains, which give sparse cuts


def window_cuts(point: Point) -> Iterator[SparseRow]:
    """Cuts from an odd number of windows. The thesis's facet is the case of three."""
    table = WindowTable(point)
    return halved_cuts(table, [window_candidates(table)])


def window_candidates(table: WindowTable) -> Candidates:
    """For each window whose tokens go cheaply, that window and those that carry its tokens."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    x, z = table.point.x, table.point.z
    # A token is a positive x or z. They are numbered from 1, part by part and step by step.
    used = np.vstack([x, z]) > TOLERANCE
    numbers = np.cumsum(used).reshape(used.shape)
    node, size = numbers * used, int(used.sum()) + 1
    i, t = np.nonzero(used[:-1] & used[-1])
    *ends, carrying_costs, carriers = _carrying_edges(table, node)
    tails = np.concatenate([np.full(len(i), _GROUND), node[i, t], ends[0]]).astype(np.int32)
    heads = np.concatenate([node[i, t], node[-1, t], ends[1]]).astype(np.int32)
    costs = np.concatenate([x[i, t], np.maximum(z[t] - x[i, t], 0), carrying_costs])
    graph = csr_array((costs + _STEP_COST, (tails, heads)), (size, size))
    distance, before = dijkstra(graph, False, return_predecessors=True, limit=1)
    table.point.budget.check()

    # Windows with the same tokens price alike. The two outermost stand for the rest.
    bases = np.flatnonzero(table.slack < 1 - TOLERANCE)
    first = (numbers - used)[table.part[bases], table.start[bases]] + 1
    stop = numbers[table.part[bases], table.stop[bases] - 1] + 1
    bases, keys = bases[first < stop], (first * (size + 1) + stop)[first < stop]
    distinct, earliest = np.unique(keys, return_index=True)
    latest = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
    groups = np.column_stack([*np.divmod(distinct, size + 1), bases[earliest], bases[latest]])
    return Candidates(*_priced(groups, table.slack, distance, before, carriers))


def _carrying_edges(table: WindowTable, node: Array) -> tuple[Array, Array, Array, Array]:
    """Both ends and the cost of each, and for each token the two windows that may carry it."""
    starting, ending = np.full((2, *table.point.x.shape), -1)
    starting[table.part, table.start] = ending[table.part, table.stop - 1] = range(len(table.part))
    part, step = np.nonzero(node[:-1])
    opens, closes = starting[part, step], ending[part, step]
    early, late = np.nonzero(np.triu((part[:, None] == part) & (opens[:, None] >= 0), 1))
    start, stop = table.start[closes[late]], table.stop[opens[early]]
    overlap = (closes[late] >= 0) & (step[early] < start) & (start <= stop)
    early, late, start, stop = early[overlap], late[overlap], start[overlap], stop[overlap]
    left_odd = table.running[part[early], start] - table.running[part[early], step[early] + 1]
    right_odd = table.running[part[early], step[late]] - table.running[part[early], stop]
    costs = table.slack[opens[early]] + table.slack[closes[late]] + left_odd + right_odd
    carriers, is_cheap = np.pad(np.column_stack([opens, closes]), ((1, 0), (0, 0))), costs < 1
    return early[is_cheap] + 1, late[is_cheap] + 1, np.maximum(costs[is_cheap], 0), carriers


@compiled
def _priced(
    groups: Array, slack: Array, distance: Array, before: Array, carriers: Array
) -> tuple[Array, Array, Array]:
    """`groups` has a range of tokens, and the first and last window with just those."""
    costs, sizes, members = [0.0][:0], [0][:0], [0][:0]
    for first, stop, earliest, latest in groups:
        cost, partners = _cheapest_pairing(first, stop, distance)
        if cost + slack[earliest] >= 1 - TOLERANCE:
            continue
        carried = np.zeros(len(slack), np.bool_)
        for source in range(first, stop):
            target = partners[source - first]
            while target >= 0 and before[source, target] >= 0:
                step = before[source, target]
                early, late = min(step, target), max(step, target)
                if early != _GROUND and late < len(carriers):
                    carried[carriers[early, 0]] ^= True
                    carried[carriers[late, 1]] ^= True
                target = step
        for base in (earliest, latest):
            size = len(members)
            for window in range(len(slack)):
                if carried[window] != (window == base):
                    members.append(window)
            costs.append(cost + slack[earliest])
            sizes.append(len(members) - size)
    return np.array(costs), np.array(sizes), np.array(members)


@compiled
def _cheapest_pairing(first: int, stop: int, distance: Array) -> tuple[float, Array]:
    """Greedily pair the tokens that gain most by meeting. The others go to ground.

    Each token gets the node that it goes to, or -1 if its partner comes to it.
    """
    partners, cost = np.full(stop - first, _GROUND), 0.0
    for token in range(first, stop):
        cost += min(distance[token, _GROUND], 1)
    while True:
        most, source, target = 0.0, 0, 0
        for a in range(first, stop):
            for b in range(first, stop):
                if a != b and partners[a - first] == partners[b - first] == _GROUND:
                    alone = min(distance[a, _GROUND], 1) + min(distance[b, _GROUND], 1)
                    if alone - distance[a, b] > most:
                        most, source, target = alone - distance[a, b], a, b
        if not most:
            return cost, partners
        cost -= most
        partners[source - first], partners[target - first] = target, -1


SEPARATOR = on_each_level(window_cuts)
