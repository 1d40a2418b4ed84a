"""Polyhedra in the files of PORTA, cddlib and lrs."""

from collections.abc import Sequence
from pathlib import Path

from polyrep.files import POLYHEDRON_SUFFIXES
from polyrep.files.cdd_format import cdd_text, read_cdd
from polyrep.files.porta_format import porta_text, read_porta
from polyrep.geometry.engines import Cone
from polyrep.geometry.numbers import Exact
from polyrep.geometry.polyhedron import Description, Polyhedron
from polyrep.polytope.enumeration import all_masks, count_feasible
from polyrep.polytope.hull.choice import converted
from polyrep.polytope.hull.dominant import homogeneous
from polyrep.polytope.hull.facets import Hull
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget, Progress
from polyrep.runtime.storage import PathLike, checked_suffix, located, read_text, write_atomically

POINT_SUFFIXES = POLYHEDRON_SUFFIXES[:2]
MAX_POINTS_WRITTEN = 2_000_000

_VERSION = "polyrep format_version 1"


@checks_arguments
def load_polyhedron(
    path: PathLike,
    *,
    engine: str | None = None,
    cross_check: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Polyhedron:
    """Read points or inequalities from `.ext`, `.ine`, `.poi` or `.ieq`, and compute the other."""
    text, suffix = read_text(path), checked_suffix(path, POLYHEDRON_SUFFIXES)
    with located(path):
        reader = read_cdd if suffix in (".ext", ".ine") else read_porta
        given = reader(text, suffix in POINT_SUFFIXES)
    return converted(given, engine, cross_check, Budget(time_limit, progress))


def save_polyhedron(polyhedron: Polyhedron, path: PathLike) -> None:
    as_points = checked_suffix(path, POLYHEDRON_SUFFIXES) in POINT_SUFFIXES
    cone = polyhedron.generators if as_points else polyhedron.constraints
    _write(path, cone, next(iter(polyhedron.points), None), [])


def save_points(instance: Instance, path: PathLike) -> None:
    """Every feasible point. They are the polytope's vertices."""
    size = instance.variable_count
    if (count := count_feasible(instance)) > MAX_POINTS_WRITTEN:
        raise LimitReached("size limit", f"{count:,} points; files take {MAX_POINTS_WRITTEN:,}")
    points = [homogeneous(point, size) for point in all_masks(instance)]
    _write(path, Cone(size + 1, points), None, [_order(instance)])


def save_facets(hull: Hull, path: PathLike) -> None:
    variables = Model(hull.instance).variables
    facets, equations = (
        [row.vector(variables) for row in rows] for rows in (hull.facets, hull.equations)
    )
    _write(
        path,
        Cone(len(variables) + 1, facets, equations),
        [1] * len(variables),
        [_order(hull.instance)],
    )


def _order(instance: Instance) -> str:
    last, parts = instance.horizon, len(instance.components)
    y = "y in the same order, then " * instance.has_dismounting
    return f"coordinates: x[1,1] to x[1,{last}], on to x[{parts},{last}], then {y}z[1] to z[{last}]"


def _write(path: PathLike, cone: Cone, valid: Sequence[Exact] | None, comments: list[str]) -> None:
    suffix = Path(path).suffix.lower()
    description, comments = Description(cone, suffix in POINT_SUFFIXES), [_VERSION, *comments]
    if suffix in (".ext", ".ine"):
        write_atomically(path, cdd_text(description, comments))
    else:
        write_atomically(path, porta_text(description, valid, comments))
