"""The linear algebra of the rank test, for one step (proofs/automaton.md, Theorem 2).

An inequality is a facet if, up to a factor, only one linear form is constant on its tight
schedules. A form is constant on a set of paths exactly if the vertices have *potentials* whose
difference along each arc is the form's value on that arc. So all that one side of a step needs to
know of the other is the space of the potentials that forms can have there. That space does not grow
with the horizon. Potentials are taken up to a constant.
"""

from collections.abc import Iterable, Sequence

from polyrep.geometry.span import Vector, echelon
from polyrep.polytope.automaton.layers import Arc, Layer

# A space of potentials, as a basis in reduced echelon form. So equal spaces are equal tuples.
Basis = tuple[Vector, ...]


def carried(layer: Layer, at_tails: Basis, arcs: list[Arc]) -> tuple[Basis, int]:
    """Carry a space of potentials across a step, from the tails of the arcs to their heads.

    The unknowns are a column and an old potential in `at_tails`. All arcs into one head must give
    the same `old[tail] + column . ones`, which is the new potential.

    Returns
    -------
    Basis
        The space of the new potentials.
    int
        The dimension of the solutions whose new potential is constant. Each is a form that is
        constant on the paths so far, and so an equation of the face, whatever steps follow.
    """
    # A solution is written as its value on each arc. At first, every choice of unknowns is one.
    solutions = [[1 if place in arc.ones else 0 for arc in arcs] for place in layer.free_places]
    solutions += [[old[arc.tail] for arc in arcs] for old in at_tails]
    first_arc_into: dict[int, int] = {}
    for number, arc in enumerate(arcs):
        first = first_arc_into.setdefault(arc.head, number)
        if first != number:
            differences = [solution[number] - solution[first] for solution in solutions]
            solutions = vanishing_at(solutions, differences)

    # The constant is removed by making the potential 0 at the lowest head, and at each non-head.
    base = first_arc_into[min(first_arc_into)]
    arc_of_vertex = [first_arc_into.get(vertex, base) for vertex in range(layer.vertex_count)]
    at_heads = echelon([each[arc] - each[base] for arc in arc_of_vertex] for each in solutions)
    return at_heads, len(solutions) - len(at_heads)


def vanishing_at(basis: list[list[int]], values: Sequence[int]) -> list[list[int]]:
    """A basis of the subspace on which a linear form is 0, from its values on the given basis.

    This is one step of Gaussian elimination without division.
    """
    for number, pivot in enumerate(values):
        if pivot == 0:
            continue
        smaller = basis[:number]
        for vector, value in zip(basis[number + 1 :], values[number + 1 :], strict=True):
            if value:
                vector = [pivot * a - value * b for a, b in zip(vector, basis[number], strict=True)]
            smaller.append(vector)
        return smaller
    return basis


def intersection(one: Basis, other: Iterable[Vector], size: int) -> Basis:
    """The intersection of two spaces of vectors with `size` entries, by Zassenhaus's algorithm."""
    zero = (0,) * size
    rows = [vector + vector for vector in one] + [zero + vector for vector in other]
    return tuple(row[:size] for row in echelon(rows) if not any(row[size:]))
