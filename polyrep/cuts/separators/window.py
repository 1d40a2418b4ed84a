"""A heuristic for {0, 1/2}-cuts (Caprara and Fischetti, 1996) that starts from one window row.

A sum of rows with an odd right side gives a violated cut if its *loss* is below 1. The loss is the
rows' slacks plus the values of the variables with an odd coefficient (see `halving.py`).

One window row, the *base*, has an odd right side, but all its x are odd. Other rows can make an
odd variable even, at the price of making another one odd. These moves are the edges of a graph,
whose vertices are the positive x and z, and a sink. An edge's length is what it adds to the loss.

    edge                 rows added                         length
    x[i,t] to the sink   none: x stays odd                  x[i,t]
    x[i,t] to z[t]       the linking row                    z[t] - x[i,t]
    x[i,s] to x[i,t]     the window that starts at s and    their slacks, and the x other than the
                         the window that ends at t          two ends that just one of them holds

A z needs no edge to the sink: leaving it odd loses at least as much as leaving the x odd. So a path
through z[t] goes on to another part's x at that step.

Each positive x of the base needs a path to the sink, or to another x of the base, where the two odd
coefficients cancel. That is a T-join problem. Shortest paths and a greedy matching solve it
roughly. Windows are added two at a time, so the right side stays odd.

The paths only choose the windows. `halved_cuts` then adds linking rows and rounds in integers, so
the cut is valid whatever was chosen.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.separators.halving import Candidates, halved_cuts
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

# Vertex 0. The positive x follow, part by part and step by step, and then the positive z.
_SINK = 0
_NONE = -1  # in place of a window or a vertex
_LENGTH_PER_EDGE = 1e-4  # prefers paths with few edges, which give sparse cuts


class _Edges(NamedTuple):
    tails: Array
    heads: Array
    lengths: Array


def window_cuts(point: Point) -> Iterator[SparseRow]:
    """Cuts from an odd number of windows. The thesis's facet is the case of three."""
    table = WindowTable(point)
    return halved_cuts(table, [window_candidates(table)])


def window_candidates(table: WindowTable) -> Candidates:
    """For each base with a loss below 1, the base and the windows on its paths."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    x = table.point.x
    z = table.point.z
    is_positive = np.vstack([x, z]) > TOLERANCE
    # Each variable's vertex, by part and step, with z as a last part. A variable that is 0 has no
    # vertex, and gets the number of the last positive variable before it.
    vertex = np.cumsum(is_positive).reshape(is_positive.shape)
    vertex_count = int(is_positive.sum()) + 1

    parts, steps = np.nonzero(is_positive[:-1] & is_positive[-1])
    x_vertices = vertex[parts, steps]
    to_sink = _Edges(np.full(len(parts), _SINK), x_vertices, x[parts, steps])
    to_z = _Edges(x_vertices, vertex[-1, steps], np.maximum(z[steps] - x[parts, steps], 0))
    window_from, window_to = _windows_at_vertices(table, is_positive[:-1])
    between_x = _window_edges(table, is_positive[:-1], window_from[1:], window_to[1:])

    tails, heads, lengths = map(np.concatenate, zip(to_sink, to_z, between_x, strict=True))
    ends = (tails.astype(np.int32), heads.astype(np.int32))
    graph = csr_array((lengths + _LENGTH_PER_EDGE, ends), (vertex_count, vertex_count))
    distance, predecessor = dijkstra(graph, directed=False, return_predecessors=True, limit=1)
    table.point.budget.check()

    groups = _groups_of_bases(table, is_positive, vertex, vertex_count)
    return Candidates(*_joins(groups, table.slack, distance, predecessor, window_from, window_to))


def _windows_at_vertices(table: WindowTable, is_positive_x: Array) -> tuple[Array, Array]:
    """For the sink and each x vertex: the window that starts there, and the one that ends there."""
    starting = np.full(is_positive_x.shape, _NONE)
    ending = np.full(is_positive_x.shape, _NONE)
    starting[table.part, table.start] = np.arange(table.window_count)
    ending[table.part, table.stop - 1] = np.arange(table.window_count)
    return np.append(_NONE, starting[is_positive_x]), np.append(_NONE, ending[is_positive_x])


def _window_edges(
    table: WindowTable, is_positive_x: Array, window_from: Array, window_to: Array
) -> _Edges:
    """The edges between two x of one part. Here the positive x are numbered from 0."""
    part, step = np.nonzero(is_positive_x)
    is_pair = (part[:, None] == part) & (window_from[:, None] != _NONE)
    early, late = np.nonzero(np.triu(is_pair, 1))

    # The steps that both windows hold are even. The windows must at least adjoin.
    overlap_start = table.start[window_to[late]]
    overlap_stop = table.stop[window_from[early]]
    is_edge = (
        (window_to[late] != _NONE) & (step[early] < overlap_start) & (overlap_start <= overlap_stop)
    )
    early = early[is_edge]
    late = late[is_edge]
    overlap_start = overlap_start[is_edge]
    overlap_stop = overlap_stop[is_edge]

    running = table.running
    odd_before = running[part[early], overlap_start] - running[part[early], step[early] + 1]
    odd_after = running[part[early], step[late]] - running[part[early], overlap_stop]
    slacks = table.slack[window_from[early]] + table.slack[window_to[late]]
    lengths = slacks + odd_before + odd_after
    is_short = lengths < 1
    return _Edges(early[is_short] + 1, late[is_short] + 1, np.maximum(lengths[is_short], 0))


def _groups_of_bases(
    table: WindowTable, is_positive: Array, vertex: Array, vertex_count: int
) -> Array:
    """The windows with a slack below 1, grouped by their vertices, which are a range.

    Windows with the same vertices have the same paths, so the two outermost stand for a group. Each
    row of the result has the start and the stop of the range, and the earliest and latest window.
    """
    bases = np.flatnonzero(table.slack < 1 - TOLERANCE)
    vertex_before = np.where(is_positive, vertex - 1, vertex)
    first = vertex_before[table.part[bases], table.start[bases]] + 1
    stop = vertex[table.part[bases], table.stop[bases] - 1] + 1
    has_vertex = first < stop
    bases = bases[has_vertex]

    # Both ends of a range are packed into one integer, which `unique` sorts quickly.
    radix = vertex_count + 1
    keys = (first * radix + stop)[has_vertex]
    distinct, earliest = np.unique(keys, return_index=True)
    _, latest_from_end = np.unique(keys[::-1], return_index=True)
    latest = len(keys) - 1 - latest_from_end
    return np.column_stack([*np.divmod(distinct, radix), bases[earliest], bases[latest]])


@compiled
def _joins(
    groups: Array,
    slack: Array,
    distance: Array,
    predecessor: Array,
    window_from: Array,
    window_to: Array,
) -> tuple[Array, Array, Array]:
    """The sets of windows for all groups of bases, as the fields of `Candidates`."""
    # numba takes the type of an empty list from the list that it is sliced from.
    losses = [0.0][:0]
    sizes = [0][:0]
    members = [0][:0]
    for first, stop, earliest, latest in groups:
        length, targets = _greedy_matching(first, stop, distance)
        loss = length + slack[earliest]
        if loss >= 1 - TOLERANCE:
            continue
        # Walk each path back from its end. A window that is used twice cancels.
        is_used = np.zeros(len(slack), np.bool_)
        for source in range(first, stop):
            here = targets[source - first]
            while here != _NONE and predecessor[source, here] >= 0:
                before = predecessor[source, here]
                early = min(before, here)
                late = max(before, here)
                is_between_x = early != _SINK and late < len(window_to)
                if is_between_x:
                    is_used[window_from[early]] ^= True
                    is_used[window_to[late]] ^= True
                here = before
        for base in (earliest, latest):
            size_before = len(members)
            for window in range(len(slack)):
                if is_used[window] != (window == base):  # the base may cancel too
                    members.append(window)
            losses.append(loss)
            sizes.append(len(members) - size_before)
    return np.array(losses), np.array(sizes), np.array(members)


@compiled
def _greedy_matching(first: int, stop: int, distance: Array) -> tuple[float, Array]:
    """Match the vertices of a range, always the two that save most against going to the sink.

    The result is the total length, and for each vertex the end of its path: the sink or its mate.
    Of two mates only one gets the path, and the other gets `_NONE`.
    """
    targets = np.full(stop - first, _SINK)
    length = 0.0
    for vertex in range(first, stop):
        length += min(distance[vertex, _SINK], 1)
    while True:
        best_saving = 0.0
        source = _NONE
        target = _NONE
        for one in range(first, stop):
            for other in range(first, stop):
                if one != other and targets[one - first] == targets[other - first] == _SINK:
                    apart = min(distance[one, _SINK], 1) + min(distance[other, _SINK], 1)
                    saving = apart - distance[one, other]
                    if saving > best_saving:
                        best_saving = saving
                        source = one
                        target = other
        if source == _NONE:
            return length, targets
        length -= best_saving
        targets[source - first] = target
        targets[target - first] = _NONE


SEPARATOR = on_each_level(window_cuts)
