"""From a valid inequality to a facet, by tilting it about its face (proofs/oracle.md).

Tilting is the method of Applegate, Bixby, Chvátal and Cook for local cuts. An equation that holds
on the face is the axis. The inequality turns about it until one more point is tight.
"""

from collections.abc import Mapping
from fractions import Fraction

from polyrep.faces.affine_basis import AffineBasis
from polyrep.faces.face import Face, face_of, violating_point
from polyrep.faces.point import ExactPoint
from polyrep.faces.polytope import Hyperplane, Polytope
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.geometry.span import Span, scaled
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget


def require_valid(polytope: Polytope, inequality: Inequality, budget: Budget) -> None:
    if (point := violating_point(polytope, inequality, budget)) is not None:
        raise InputError(f"only a valid inequality lifts; this cuts off {polytope.solution(point)}")


def facet_from(
    polytope: Polytope,
    start: Inequality,
    budget: Budget,
    outside: Mapping[Variable, Exact] | None = None,
) -> Face:
    """A facet that is tight wherever the left side of `start` is least.

    If `start` cuts off the point `outside` of the polytope's affine hull, so does the facet.
    """
    columns = polytope.columns
    left = columns.sparse(start)
    whole = AffineBasis(polytope, budget).complete_to_polytope()
    lowest = polytope.minimise(left, budget)
    if lowest is None:
        raise InputError("the polytope is empty, so it has no facet")
    if len({point.value(left) for point, _ in whole.points}) == 1:
        raise InputError(
            "the left side is the same at every feasible point, so it leads to no facet"
        )

    current = columns.from_sparse(left, lowest.value(left))
    basis = AffineBasis(polytope, budget)
    basis.add_with_neighbours(lowest, _face(polytope, current))
    while basis.dimension < whole.dimension - 1:
        budget.check(f"face of dimension {basis.dimension:,}; a facet has {whole.dimension - 1:,}")
        face = _face(polytope, current)
        known = Span(len(columns.variables), [face.normal, *whole.directions.normals.values()])
        axis = next(equation for equation in basis.equations() if known.would_grow(equation.normal))
        tight = polytope.point_off(face, [axis], budget)
        if tight is None:
            # Both tilts have larger faces, and `current` is a positive combination of the two.
            # So at least one of them cuts off `outside`.
            loose = next(p for p, _ in whole.points if p.value(face.normal) > face.level)
            opposite = Hyperplane(scaled(axis.normal, -1), -axis.level)
            tilts = [_tilted(polytope, face, way, loose, budget) for way in (axis, opposite)]
            current, tight = max(tilts, key=lambda tilt: _merit(tilt[0], outside))
        basis.add_with_neighbours(tight, _face(polytope, current))
    return face_of(polytope, current, budget)


def _face(polytope: Polytope, inequality: Inequality) -> Hyperplane:
    return Hyperplane(polytope.columns.sparse(inequality), inequality.rhs)


def _merit(
    inequality: Inequality, outside: Mapping[Variable, Exact] | None
) -> tuple[bool, Fraction]:
    """Ranks a tilt by how far it cuts off the point `outside`, or else the origin.

    Without a point, a bound on one variable ranks last, since it tells the user nothing new.
    """
    largest = max(abs(value) for _, value in inequality.terms)
    depth = Fraction(-inequality.slack(outside or {}), largest)
    is_wanted = outside is not None or len(inequality.terms) > 1
    return is_wanted, depth


def _tilted(
    polytope: Polytope, face: Hyperplane, axis: Hyperplane, point: ExactPoint, budget: Budget
) -> tuple[Inequality, ExactPoint]:
    """The axis, as an inequality, plus the least multiple of the face's that makes it valid.

    This is Dinkelbach's method. It takes the multiple at which a point off the face is tight, and
    goes on with any point that violates the result. The last point is returned too.
    """
    while True:
        slack = point.value(face.normal) - face.level
        excess = point.value(axis.normal) - axis.level
        left = {
            column: slack * axis.normal.get(column, 0) - excess * face.normal.get(column, 0)
            for column in face.normal | axis.normal
        }
        tilted = polytope.columns.from_sparse(left, slack * axis.level - excess * face.level)
        violating = violating_point(polytope, tilted, budget)
        if violating is None:
            return tilted, point
        point = violating
