"""The orbits of points or inequalities under affine maps, by breadth-first search."""

from collections.abc import Iterable, Sequence

from polyrep.geometry.numbers import Exact, primitive
from polyrep.geometry.span import Vector, echelon, reduced
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget

# In homogeneous coordinates: row k gives the image's coordinate k.
LinearMap = Sequence[Sequence[Exact]]

MAX_ORBIT_ROWS = 500_000

_MAX_BITS = 2_000


def orbits(
    rows: Iterable[Vector],
    maps: Sequence[LinearMap],
    are_generators: bool,
    equations: Iterable[Vector],
    budget: Budget,
) -> list[Vector]:
    """All images of the rows. Inequalities are composed with the maps, modulo the equations.

    >>> orbits([(1, 2, 3)], [[(1, 0, 0), (0, 0, 1), (0, 1, 0)]], True, (), Budget())
    [(1, 2, 3), (1, 3, 2)]
    """
    sparse = [
        [
            [(k, int(v) if v.denominator == 1 else v) for k, v in enumerate(line) if v]
            for line in (matrix if are_generators else zip(*matrix, strict=True))
        ]
        for matrix in maps
    ]
    basis = echelon(equations)
    found = list(dict.fromkeys(reduced(row, basis) for row in rows))
    seen = set(found)
    for row in found:
        budget.check(f"applying the maps: {len(found):,} rows")
        if len(found) > MAX_ORBIT_ROWS or max(map(abs, row)).bit_length() > _MAX_BITS:
            raise InputError(f"the maps give over {MAX_ORBIT_ROWS:,} rows, or rows without end")
        for matrix in sparse:
            image = primitive(sum(row[k] * value for k, value in line) for line in matrix)
            if (image := reduced(image, basis)) not in seen:
                seen.add(image)
                found.append(image)
    return found
