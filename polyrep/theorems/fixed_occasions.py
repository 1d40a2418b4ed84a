"""Proposition 1 of Almgren et al.: with z fixed, x is integral."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from polyrep.geometry.cone import Cone
from polyrep.geometry.double_description import dual_cone
from polyrep.geometry.variable import by_variable, variable_named
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, x_at, z_at
from polyrep.problem.variants import supports
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.limits import Budget


@checks_arguments
def consecutive_ones(matrix: Iterable[Sequence[int]]) -> list[range] | None:
    """Show that each row of a matrix is one run of ones.

    The runs prove total unimodularity: the matrix of differences of neighbouring columns has one +1
    and one -1 in a row, so it is the incidence matrix of a directed graph.

    Parameters
    ----------
    matrix
        Its rows.

    Returns
    -------
    list of range or None
        The columns of each row's run, or None if a row has no such form.

    Examples
    --------
    >>> consecutive_ones([[1, 1, 0], [0, 1, 1]]), consecutive_ones([[1, 0, 1]])
    ([range(0, 2), range(1, 3)], None)
    """
    runs = []
    for row in matrix:
        used = [column for column, entry in enumerate(row) if entry]
        runs.append(range(used[0], used[-1] + 1) if used else range(0))
        if any(row[column] != 1 for column in runs[-1]):
            return None
    return runs


@supports(title="Proposition 1")
def fixed_occasion_vertices(
    instance: Instance, part: int, occasions: Collection[int], *, time_limit: float | None = None
) -> list[tuple[Fraction, ...]]:
    """The exact vertices of the relaxation of one part's x, with z fixed (Proposition 1).

    Parameters
    ----------
    instance
        The instance whose rows are meant.
    part
        Counted from 1.
    occasions
        The steps with z = 1.
    time_limit
        In seconds.

    Returns
    -------
    list of tuple of Fraction
        The vertices, each with one entry for each step. All are integral.

    Examples
    --------
    >>> vertices = fixed_occasion_vertices(Instance(lives=[2], horizon=3), 1, [1, 2])
    >>> sorted(tuple(map(int, vertex)) for vertex in vertices)
    [(0, 1, 0), (1, 1, 0)]
    """
    model = Model(instance)
    variables = [variable_named(x_at(part, t), model.objection) for t in instance.steps]
    held = by_variable(dict.fromkeys(map(z_at, occasions), 1), model.objection)
    rows = [
        (int(row.inequality.slack(held)), *row.inequality.vector(variables)[1:])
        for row in model.rows
        if row.kind != "upper" and row.indices[0] == part
    ]
    rows.append((1, *[0] * len(variables)))
    cone = dual_cone(Cone(len(variables) + 1, rows), Budget(time_limit)).canonical()
    return [tuple(Fraction(entry, ray[0]) for entry in ray[1:]) for ray in cone.rays]
