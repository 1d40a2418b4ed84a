"""Exact linear spans, by Gaussian elimination in integers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import gcd

from polyrep.geometry.numbers import primitive

Vector = tuple[int, ...]
Sparse = dict[int, int]


def bits(mask: int) -> Iterator[int]:
    """The positions of the ones, in rising order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def difference(point: int, origin: int) -> Sparse:
    """`point - origin` for 0/1 points given as bit masks."""
    return {column: 1 if point >> column & 1 else -1 for column in bits(point ^ origin)}


def scaled(vector: Sparse, factor: int) -> Sparse:
    return {column: factor * value for column, value in vector.items()}


class Span:
    """A growing subspace of Q^n, held as a sparse integer basis of its orthogonal complement.

    The complement is what face computations ask for: each of its vectors is either an equation
    of the face, or an objective that leads to a new point.

    >>> span = Span(3)
    >>> span.add({0: 1, 1: 1}), span.add({0: 2, 1: 2}), span.rank
    (True, False, 1)
    """

    def __init__(self, size: int, vectors: Iterable[Mapping[int, int]] = ()) -> None:
        self.size = size
        self.normals: dict[int, Sparse] = {column: {column: 1} for column in range(size)}
        self._users = [{column} for column in range(size)]
        for vector in vectors:
            self.add(vector)

    @property
    def rank(self) -> int:
        return self.size - len(self.normals)

    def free_columns(self) -> list[int]:
        """The columns whose unit vector is not in the span."""
        return [column for column, users in enumerate(self._users) if users]

    def would_grow(self, vector: Mapping[int, int]) -> bool:
        return any(self._products(vector).values())

    def _products(self, vector: Mapping[int, int]) -> dict[int, int]:
        products: dict[int, int] = defaultdict(int)
        for column, value in vector.items():
            for key in self._users[column]:
                products[key] += value * self.normals[key][column]
        return products

    def add(self, vector: Mapping[int, int]) -> bool:
        """Add a vector, and say whether the span grew."""
        products = self._products(vector)
        crossing = [key for key, product in products.items() if product]
        if not crossing:
            return False
        pivot_key = min(crossing, key=lambda key: (len(self.normals[key]), key))
        pivot = self._remove(pivot_key)
        for key in crossing:
            if key != pivot_key:
                self._insert(
                    key, _combined(self._remove(key), products[pivot_key], pivot, -products[key])
                )
        return True

    def _remove(self, key: int) -> Sparse:
        normal = self.normals.pop(key)
        for column in normal:
            self._users[column].discard(key)
        return normal

    def _insert(self, key: int, normal: Sparse) -> None:
        self.normals[key] = normal
        for column in normal:
            self._users[column].add(key)


def _combined(first: Sparse, first_times: int, second: Sparse, second_times: int) -> Sparse:
    total = {column: first_times * value for column, value in first.items()}
    for column, value in second.items():
        total[column] = total.get(column, 0) + second_times * value
    divisor = gcd(*total.values())
    return {column: value // divisor for column, value in total.items() if value}


def affine_dimension(points: Iterable[int], size: int) -> int:
    """The dimension of the affine hull of 0/1 points given as bit masks; -1 for none."""
    remaining = iter(points)
    if (origin := next(remaining, None)) is None:
        return -1
    return Span(size, (difference(point, origin) for point in remaining)).rank


def echelon(vectors: Iterable[Sequence[int]]) -> tuple[Vector, ...]:
    """The one reduced basis of the span. Each vector's last non-zero entry is its pivot."""
    basis: list[Vector] = []
    for vector in vectors:
        new = reduced(vector, basis)
        if any(new):
            new = new if new[_pivot(new)] > 0 else tuple(-entry for entry in new)
            basis = [*(reduced(old, [new]) for old in basis), new]
    return tuple(sorted(basis, key=_pivot))


def reduced(vector: Sequence[int], basis: Iterable[Vector]) -> Vector:
    """The primitive representative of a ray modulo an `echelon` basis."""
    for row in basis:
        pivot = _pivot(row)
        if factor := vector[pivot]:
            vector = [row[pivot] * a - factor * b for a, b in zip(vector, row, strict=True)]
    return primitive(vector)


def _pivot(vector: Vector) -> int:
    return next(column for column in reversed(range(len(vector))) if vector[column])
