"""The equations that tight schedules satisfy, carried across one step (proofs/automaton.md).

A linear form is constant on the tight schedules exactly if it is a difference of potentials on
each of their arcs. So a subspace of potentials sums up one side of a step for the other.
"""

from collections.abc import Iterable

from polyrep.geometry.span import Vector, echelon
from polyrep.polytope.automaton.network import Arc, Layer, vanishing_at

Basis = tuple[Vector, ...]


def carried(layer: Layer, basis: Basis, arcs: list[Arc]) -> tuple[Basis, int]:
    """Solve `new[head] = old[tail] + column . ones` on the arcs, with `old` in the given span.

    Returns a basis of the new potentials up to a constant, and the dimension of the solutions
    whose new potentials are constant.
    """
    solutions = [[int(place in arc.ones) for arc in arcs] for place in layer.free]
    solutions += [[old[arc.tail] for arc in arcs] for old in basis]
    first_arc: dict[int, int] = {}
    for k, arc in enumerate(arcs):
        if (j := first_arc.setdefault(arc.head, k)) != k:
            solutions = vanishing_at(solutions, [each[k] - each[j] for each in solutions])
    base = first_arc[min(first_arc)]
    places = [first_arc.get(node, base) for node in range(layer.size)]
    new = echelon([each[k] - each[base] for k in places] for each in solutions)
    return new, len(solutions) - len(new)


def intersection(one: Basis, other: Iterable[Vector], size: int) -> Basis:
    """By Zassenhaus's method."""
    zero = (0,) * size
    both = echelon([*(v + v for v in one), *(zero + v for v in other)])
    return tuple(v[:size] for v in both if not any(v[size:]))
