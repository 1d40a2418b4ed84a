"""cddlib's double description method in GMP rationals, in a process that can be stopped."""

from importlib import import_module

from polyrep.geometry.cone import Cone
from polyrep.geometry.numbers import primitive
from polyrep.geometry.span import Vector
from polyrep.polytope.hull.engine import Library, for_any_cone
from polyrep.runtime.children import run_killable
from polyrep.runtime.limits import Budget

_HOW_TO_INSTALL = (
    "install libcdd-dev and libgmp-dev (Debian: apt-get install), then pip install pycddlib"
)


def dual_by_cdd(cone: Cone) -> Cone:
    import cdd
    import cdd.gmp  # plain `cdd` is floating point and loses facets

    # The row 0 >= 0 keeps the matrix from being empty, which cddlib cannot take.
    rows = [(0, *row) for row in (*cone.lines, *cone.rays)] or [(0,) * (cone.size + 1)]
    matrix = cdd.gmp.matrix_from_array(
        rows, lin_set=range(len(cone.lines)), rep_type=cdd.RepType.INEQUALITY
    )
    polyhedron = cdd.gmp.polyhedron_from_matrix(matrix, row_order=cdd.RowOrderType.MIN_INDEX)
    dual = cdd.gmp.copy_generators(polyhedron)
    line_numbers = dual.lin_set
    rays: list[Vector] = []
    lines: list[Vector] = []
    for number, row in enumerate(dual.array):
        if row[0] == 0:
            (lines if number in line_numbers else rays).append(primitive(row[1:]))
    return Cone(cone.size, rays, lines)


def _dual(cone: Cone, budget: Budget) -> Cone:
    import_module("cdd.gmp")  # once here, not in every child
    return run_killable(lambda: dual_by_cdd(cone), budget)


ENGINE = for_any_cone(_dual, priority=0, library=Library("cdd", _HOW_TO_INSTALL), cross_checks=True)
