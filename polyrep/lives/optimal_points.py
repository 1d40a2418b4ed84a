"""The best points of support among given nodes: (24) and (27) of Svensson (2007), Paper D.

The paper would try every subset of the nodes. Both objectives are made of terms that each join
two neighbours, so dynamic programming finds the optimum.
"""

import numpy as np

from polyrep.runtime.arrays import Array


def nearest_in_sup_distance(reached: Array, count: int) -> list[int]:
    """Problem (24): the positions of the best nodes, given the distribution function at each.

    With the masses of (23), the distance is the largest of G at the first point, half its rise
    between two points, and 1 - G at the last. Among the optima, this one has the least sum of
    squared rises, which spreads the points evenly.
    """
    rises = reached - reached[:, None]
    is_later = np.triu(np.ones_like(rises, bool), 1)
    halves = np.where(is_later, rises / 2, np.inf)
    distances = reached
    for _ in range(count - 1):
        distances = np.maximum(distances[:, None], halves).min(axis=0)
    least = np.maximum(distances, 1 - reached).min()

    def squares(terms: Array) -> Array:
        return np.where(terms <= least, terms**2, np.inf)

    # A rise between two points has two halves, and each end has one.
    between = 2 * squares(halves)
    totals = squares(reached)
    earlier = []
    for _ in range(count - 1):
        options = totals[:, None] + between
        earlier.append(options.argmin(axis=0))
        totals = options.min(axis=0)
    picks = [int((totals + squares(1 - reached)).argmin())]
    for before in reversed(earlier):
        picks.append(int(before[picks[-1]]))
    return picks[::-1]


def nearest_brackets(cell_means: Array, nodes: Array, count: int) -> tuple[list[int], Array]:
    """Problem (27) for brackets made of cells of equal mass: the nodes' positions, and the masses.

    It minimises the sum over the brackets of (mass - 1 / count)^2 + (mean - node)^2.
    """
    cells = len(cell_means)
    sums = np.append(0, np.cumsum(cell_means))
    borders = np.arange(cells + 1)
    widths = borders - borders[:, None]
    means = (sums - sums[:, None]) / np.maximum(widths, 1)
    unevenness = np.where(widths > 0, (widths / cells - 1 / count) ** 2, np.inf)
    # least[i, b] is the cost of i brackets that end at border b, on the nodes tried so far.
    least = np.full((count + 1, cells + 1), np.inf)
    least[0, 0] = 0
    # starts[k, i, b] is where the last of them starts if it takes node k, and -1 if it does not.
    starts = np.full((len(nodes), count + 1, cells + 1), -1)
    for position, node in enumerate(nodes):
        costs = unevenness + (means - node) ** 2
        for taken in range(min(count, position + 1), 0, -1):
            options = least[taken - 1][:, None] + costs
            lowest = options.min(axis=0)
            is_better = lowest < least[taken]
            starts[position, taken, is_better] = options.argmin(axis=0)[is_better]
            least[taken, is_better] = lowest[is_better]
    picks = list[int]()
    ends = [cells]
    for position in reversed(range(len(nodes))):
        if (start := starts[position, count - len(picks), ends[-1]]) >= 0:
            picks.append(position)
            ends.append(int(start))
    return picks[::-1], np.diff(ends[::-1]) / cells
