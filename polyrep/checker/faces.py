"""Claims about a face. Independent points bound a dimension from below, equations from above."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from .polytope import Polytope
from .reading import Row, field, read_row, require


def check_counterexample(polytope: Polytope, row: Row, document: dict[str, Any]) -> str:
    points = list(_points(polytope, row, document))
    require(len(points) == 1, "a counterexample is one point")
    slack = points[0][0]
    require(slack < 0 or (slack and row.is_equation), "the point satisfies the inequality")
    return "invalid: a feasible point violates it"


def check_face(polytope: Polytope, row: Row, document: dict[str, Any]) -> str:
    face, whole = (field(document, f"{of}_dimension", int) for of in ("face", "polytope"))
    is_facet = face >= 0 and face == whole - 1
    require(is_facet == (document["claim"] == "facet"), "the dimensions contradict the claim")
    lowest = polytope.minimum(row.left)
    require(lowest >= row.rhs, f"it is not valid: a schedule falls short by {row.rhs - lowest}")

    slacks, directions = [], []
    for slack, direction in _points(polytope, row, document):
        slacks.append(slack)
        directions.append(direction)
    require(-1 <= face <= whole == len(slacks) - 1, f"{len(slacks)} points for dimension {whole}")
    require(not any(slacks[: face + 1]), f"one of the first {face + 1} points is not tight")
    require(_rank(directions[1:]) == whole, "the points are not affinely independent")

    everywhere = _equations(polytope, document, "polytope_equations", {})
    require(_rank(everywhere) == polytope.size - whole, "the polytope's equations are too few")
    require(face == whole or not row.is_equation, "the equation does not hold everywhere")
    if face == -1:
        require(lowest > row.rhs, "the face is not empty")
    else:
        on_face = _equations(polytope, document, "face_equations", row.left)
        rank = _rank([*everywhere, row.left, *on_face])
        require(rank == polytope.size - face, "the face's equations are too few")
    return f"{document['claim']}: its face has dimension {face} in a polytope of dimension {whole}"


def _points(
    polytope: Polytope, row: Row, document: dict[str, Any]
) -> Iterator[tuple[int, dict[int, int]]]:
    """Each point's slack, and its difference from its base. Only the first has no base."""
    masks: list[int] = []
    for number, entry in enumerate(field(document, "points", list)):
        base = field(entry, "base", int) if number else -1
        require(not number or 0 <= base < number, f"point {number} has no earlier point as base")
        names = [str(name) for name in field(entry, "flip", list)]
        require(all(n in polytope.columns for n in names), f"point {number} has a foreign variable")
        flips = {polytope.columns[name] for name in names}
        origin = masks[base] if number else 2**polytope.size - 1
        masks.append(origin ^ sum(2**column for column in flips))
        point = f"{masks[-1]:0{polytope.size}b}"[::-1]
        require(polytope.has(point), f"point {number} is not feasible")
        slack = sum(value for column, value in row.left.items() if point[column] == "1") - row.rhs
        yield slack, {column: 1 if point[column] == "1" else -1 for column in flips}


def _equations(
    polytope: Polytope, document: dict[str, Any], key: str, objective: dict[int, int]
) -> list[dict[int, int]]:
    """The left sides under `key`, each checked to be constant where `objective` is least."""
    rows = [read_row(text, polytope.columns) for text in field(document, key, list)]
    require(all(row.is_equation for row in rows), f"one of the {key} is no equation")
    # A few rows at a time, close in time. Each is a digit of one number, led by the objective.
    rows.sort(key=lambda row: max((column % polytope.horizon for column in row.left), default=0))
    lowest = polytope.minimum(objective) if rows else 0
    for start, sign in product(range(0, len(rows), 16), (1, -1)):
        combined, expected, place = dict[int, int](), 0, 1
        for left, rhs, _ in rows[start : start + 16]:
            for column, value in left.items():
                combined[column] = combined.get(column, 0) + sign * place * value
            expected += sign * place * rhs
            place *= 2 * (sum(map(abs, left.values())) + abs(rhs)) + 1
        for column, value in objective.items():
            combined[column] = combined.get(column, 0) + place * value
        is_met = polytope.minimum(combined) == expected + place * lowest
        require(is_met, f"one of the {key} is false")
    return [row.left for row in rows]


def _rank(vectors: Iterable[dict[int, int]]) -> int:
    """Gaussian elimination on sparse rows."""
    pivots: dict[int, dict[int, Fraction]] = {}
    for vector in sorted(vectors, key=len):
        row = {column: Fraction(value) for column, value in vector.items()}
        while row and (lead := max(row)) in pivots:
            factor = row[lead] / pivots[lead][lead]
            for column, value in pivots[lead].items():
                row[column] = row.get(column, 0) - factor * value
                if not row[column]:
                    del row[column]
        if row:
            pivots[lead] = row
    return len(pivots)
