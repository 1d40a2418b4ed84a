"""Claims about a face. Independent points bound a dimension from below, equations from above."""

from typing import Any

from .dimensions import check_independent_points, check_violation, face_verdict, stated_dimensions
from .minimum import Empty, minimum
from .polytope import Polytope
from .ranks import Vector, rank
from .reading import Row, TooLarge, expect_keys, expect_set, read_row, require

_LISTS = "points", "face_equations", "polytope_equations"


def check_counterexample(polytope: Polytope, row: Row, document: dict[str, Any]) -> str:
    """The one point must be feasible, and violate the row."""
    slacks, _ = _points(polytope, row, document["points"])
    return check_violation(row, slacks)


def check_face(polytope: Polytope, row: Row, document: dict[str, Any]) -> str:
    """The row must be valid, and its face and the polytope must have the stated dimensions."""
    face, whole = stated_dimensions(document)
    progress = polytope.progress
    try:
        lowest = minimum(polytope, row.left, "testing validity")
    except Empty:
        stated = face, whole, *(document[key] for key in _LISTS)
        require(stated == (-1, -1, [], [], ["0 = 1"]), "the polytope is empty, unlike the claim")
        return "valid: the polytope is empty"
    require(lowest >= row.rhs, f"it is not valid: a schedule falls short by {row.rhs - lowest}")

    slacks, directions = _points(polytope, row, document["points"])
    check_independent_points(slacks, directions, face, whole, progress)

    everywhere = _equations(polytope, document, "polytope_equations", {}, 0)
    found = rank(everywhere, progress)
    require(found == polytope.size - whole, "the polytope's equations are too few")
    require(face == whole or not row.is_equation, "the equation does not hold everywhere")
    if face == -1:
        require(lowest > row.rhs, "the face is not empty")
        require(not document["face_equations"], "an empty face takes no equations")
    else:
        on_face = _equations(polytope, document, "face_equations", row.left, lowest)
        found = rank([*everywhere, row.left, *on_face], progress)
        require(found == polytope.size - face, "the face's equations are too few")
    return face_verdict(document["claim"], face, whole)


def _points(polytope: Polytope, row: Row, entries: list[Any]) -> tuple[list[int], list[Vector]]:
    """Each point's slack, and its difference from its base. Each point must be feasible.

    The bases form a tree. One vector walks through it, starting from all ones, which satisfies
    all but the side constraints. After a test of those, only rows with a flipped column need one.
    """
    require(entries, "there are no points")
    flips: list[list[int]] = []
    children: list[list[int]] = [[] for _ in entries]
    for number, entry in enumerate(entries):
        polytope.progress(f"reading point {number:,} of {len(entries):,}")
        place = f"point {number}"
        expect_keys(entry, place, base=int if number else type(None), flip=list)
        expect_set(names := entry["flip"], str, f"'flip' of {place}")
        require(all(n in polytope.columns for n in names), f"{place} has a foreign variable")
        flips.append([polytope.columns[name] for name in names])
        if number:
            require(0 <= entry["base"] < number, f"{place} has no earlier point as base")
            children[entry["base"]].append(number)

    point = bytearray([1] * polytope.size)
    slack = sum(row.left.values()) - row.rhs
    slacks = [0] * len(entries)
    directions = [Vector()] * len(entries)
    moves = [(0, True)]  # each point is entered, and left by the same flips after its children
    while moves:
        number, is_entered = moves.pop()
        for column in flips[number]:
            point[column] ^= 1
        direction = {column: 2 * point[column] - 1 for column in flips[number]}
        slack += sum(row.left.get(column, 0) * change for column, change in direction.items())
        if is_entered:
            polytope.progress("testing the points")
            is_feasible = all(polytope.holds_around(point, column) for column in direction)
            is_feasible &= polytope.holds_side_constraints(point, flips[number] if number else None)
            require(is_feasible, f"point {number} is not feasible")
            slacks[number] = slack
            directions[number] = direction
            moves += [(number, False), *((child, True) for child in reversed(children[number]))]
    return slacks, directions


def _equations(
    polytope: Polytope, document: dict[str, Any], key: str, objective: Vector, lowest: int
) -> list[Vector]:
    """The left sides under `key`, each checked to hold wherever `objective` is at its `lowest`."""
    expect_set(document[key], str, repr(key))
    # Rows on the same parts are tested together: the fewer parts have a price, the fewer states.
    groups: dict[frozenset[int], list[Row]] = {}
    for number, text in enumerate(document[key], 1):
        polytope.progress(f"reading the {key}")
        row = read_row(text, polytope.columns, f"entry {number} of {key!r}")
        require(row.is_equation, f"one of the {key} is no equation")
        groups.setdefault(frozenset(c // polytope.horizon for c in row.left), []).append(row)
    for rows in groups.values():
        require(_hold(polytope, rows, objective, lowest), f"one of the {key} is false")
    return [row.left for rows in groups.values() for row in rows]


def _hold(polytope: Polytope, rows: list[Row], objective: Vector, lowest: int) -> bool:
    """Each row's error is a digit of one number, which is 0 exactly if they all are.

    The objective is the leading digit, so both signs of that number are minimised on its face.
    """
    errors = Vector()
    expected = 0
    place = 1
    for left, rhs, _ in rows:
        for column, value in left.items():
            errors[column] = errors.get(column, 0) + place * value
        expected += place * rhs
        place *= 2 * (sum(map(abs, left.values())) + abs(rhs)) + 1
    try:
        for sign in (1, -1):
            combined = {
                c: place * objective.get(c, 0) + sign * errors.get(c, 0) for c in objective | errors
            }
            if minimum(polytope, combined, "testing equations") != place * lowest + sign * expected:
                return False
    except TooLarge:
        if len(rows) == 1:
            raise
        halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
        return all(_hold(polytope, half, objective, lowest) for half in halves)
    return True
