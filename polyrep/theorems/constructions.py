"""The points with which Almgren et al. prove Propositions 4 to 8, for any instance."""

from collections.abc import Iterator
from dataclasses import dataclass

from polyrep.faces.affine_basis import AffineBasis
from polyrep.faces.face import Face
from polyrep.faces.point import ExactPoint
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.replacement import ReplacementPolytope
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, Row, x_at, z_at
from polyrep.problem.points import is_feasible_point, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import supports
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget


@dataclass(frozen=True)
class Construction:
    """What the points of one of the paper's proofs come to on an instance.

    Attributes
    ----------
    proposition
        Its number, 4 to 8.
    face
        The proved verdict and its certificate. It is None if the points fall short, as they do
        without the hypothesis.
    infeasible
        The points that the instance then rejects.

    Examples
    --------
    >>> found = construction(Instance(lives=[2], horizon=3), "nonnegative[1,1]")
    >>> found.proposition, found.face
    (7, None)
    """

    proposition: int
    face: Face | None
    infeasible: tuple[Schedule, ...]


@supports(title="this construction")
def construction(instance: Instance, row: str | None = None) -> Construction:
    """Build the points with which Almgren et al. prove one of Propositions 4 to 8.

    Parameters
    ----------
    instance
        The instance whose polytope is meant.
    row
        The name of a row of the model. Without one, the points show the dimension.

    Returns
    -------
    Construction
        The verdict that these points support.

    Examples
    --------
    >>> construction(Instance(lives=[2, 3], horizon=8), "window[2,4]").face.verdict
    'facet'
    """
    model = Model(instance)
    named = model.row(row) if row else None
    inequality = named.inequality if named else Inequality({}, 0)
    left = model.sparse(inequality)
    points = _Points(model)
    polytope = ReplacementPolytope(instance)
    basis = AffineBasis(polytope, Budget())
    infeasible = []
    for point in points.tight(named):
        if not is_feasible_point(instance, point):
            infeasible.append(schedule_at(instance, point))
        elif ExactPoint(point).value(left) == inequality.rhs:
            basis.add(ExactPoint(point))
    size = instance.variable_count
    dimension = basis.dimension
    if named and is_feasible_point(instance, loose := points.loose(named)):
        basis.add(ExactPoint(loose))
    face = None
    if basis.dimension == size and dimension == (size - 1 if named else size):
        face = Face(instance, inequality, tuple(basis.points), dimension, size, _polytope=polytope)
    numbers = {"window": 5, "link": 6, "nonnegative": 7, "upper": 8}
    return Construction(numbers[named.kind] if named else 4, face, tuple(infeasible))


class _Points:
    def __init__(self, model: Model) -> None:
        self._column = model.column
        self._steps = model.instance.steps
        self._parts = range(1, len(model.instance.components) + 1)
        self._ones = (1 << len(model.variables)) - 1

    def _x(self, i: int, t: int) -> int:
        return 1 << self._column[x_at(i, t)]

    def _step(self, t: int) -> int:
        return sum(self._x(i, t) for i in self._parts) | 1 << self._column[z_at(t)]

    def _lowered(self, point: int, i: int, t: int) -> list[int]:
        return [point & ~self._x(i, t), point & ~self._step(t)]

    def tight(self, row: Row | None) -> Iterator[int]:
        """A base point, and it with one replacement or one whole occasion taken out."""
        if row and row.kind == "window":
            yield from self._on_window(
                row.indices[0], [v.indices[1] for v, _ in row.inequality.terms]
            )
            return
        base = self._ones
        if row and row.kind == "nonnegative":
            base ^= self._x(*row.indices)
        yield base
        yield from (base & ~self._x(i, t) for i in self._parts for t in self._steps)
        yield from (base & ~self._step(t) for t in self._steps)

    def _on_window(self, part: int, window: list[int]) -> Iterator[int]:
        outside = self._ones ^ sum(self._x(part, t) for t in window)
        only_at = [outside | self._x(part, t) for t in window]
        yield from only_at
        # The paper's point A replaces at the window's first step, and B at its last.
        for t in self._steps:
            base = only_at[-1] if t in (window[0], window[-1] + 1) else only_at[0]
            for i in self._parts:
                yield from self._lowered(base, i, t)

    def loose(self, row: Row) -> int:
        if row.kind == "link":
            return self._ones ^ self._x(*row.indices)
        return self._ones ^ self._step(*row.indices) if row.kind == "upper" else self._ones


@supports(title="this construction")
def life_two_identity(instance: Instance, part: int, step: int) -> tuple[Row, Row, Row]:
    """Three rows that sum to `x[part,step] >= 0`, which is therefore no facet at life 2.

    Parameters
    ----------
    instance
        The instance whose polytope is meant.
    part
        A new part of life 2, counted from 1.
    step
        Any step.

    Returns
    -------
    tuple of Row
        A window, a linking row and an upper bound.

    Examples
    --------
    >>> [row.name for row in life_two_identity(Instance(lives=[2], horizon=3), 1, 3)]
    ['window[1,2]', 'link[1,2]', 'upper[2]']
    """
    model = Model(instance)
    model.row(f"nonnegative[{part},{step}]")
    component = instance.components[part - 1]
    if (component.life, component.remaining_life) != (2, 2) or instance.horizon < 2:
        raise InputError("the identity needs a new part of life 2, and at least two steps")
    other = step + 1 if step < instance.horizon else step - 1
    window = model.row(f"window[{part},{min(step, other)}]")
    return window, model.row(f"link[{part},{other}]"), model.row(f"upper[{other}]")
