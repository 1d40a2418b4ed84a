"""What the points of a certificate prove, once they are known to be feasible.

These steps are the same for an instance and for a user's model.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .ranks import Vector, rank
from .reading import Progress, Row, require

Slacks = Sequence[int | Fraction]


def check_violation(row: Row, slacks: Slacks) -> str:
    """There must be one point, which violates the row."""
    require(len(slacks) == 1, "a counterexample is one point")
    (slack,) = slacks
    require(slack < 0 or (slack and row.is_equation), "the point satisfies the inequality")
    return "invalid: a feasible point violates it"


def stated_dimensions(document: dict[str, Any]) -> tuple[int, int]:
    """Those of the face and of the polytope. They must agree with the claim."""
    face = document["face_dimension"]
    whole = document["polytope_dimension"]
    is_facet = face >= 0 and face == whole - 1
    require(is_facet == (document["claim"] == "facet"), "the dimensions contradict the claim")
    return face, whole


def check_independent_points(
    slacks: Slacks, directions: list[Vector], face: int, whole: int, progress: Progress
) -> None:
    """The points bound both dimensions from below. Those on the face come first."""
    require(-1 <= face <= whole == len(slacks) - 1, f"{len(slacks)} points for dimension {whole}")
    require(not any(slacks[: face + 1]), f"one of the first {face + 1} points is not tight")
    require(rank(directions[1:], progress) == whole, "the points are not affinely independent")


def face_verdict(claim: str, face: int, whole: int) -> str:
    return f"{claim}: its face has dimension {face} in a polytope of dimension {whole}"
