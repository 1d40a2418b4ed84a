"""Claims about a face of a user's model. As in `faces`, points and equations pin its dimension."""

from math import lcm
from typing import Any

from .dimensions import check_independent_points, check_violation, face_verdict, stated_dimensions
from .model import Model, Number, Point, holds, read_number, slack
from .model_trees import Lemmas
from .ranks import Vector, rank
from .reading import Row, expect_keys, expect_set, require


def check_model_counterexample(model: Model, row: Row, document: dict[str, Any]) -> str:
    """The one point must be feasible, and violate the row."""
    slacks, _ = _points(model, row, document["points"])
    return check_violation(row, slacks)


def check_model_face(model: Model, row: Row, document: dict[str, Any]) -> str:
    """The row must be valid, and its face and the polytope must have the stated dimensions."""
    face, whole = stated_dimensions(document)
    validity = _Validity(model, row, document.get("proofs", []))
    if whole == -1:
        stated = [document[key] for key in ("points", "face_equations", "polytope_equations")]
        require([face, *stated] == [-1, [], [], ["0 = 1"]], "an empty polytope has no more to it")
        require(validity.holds(Row({}, 1, False)), "the polytope is not proved empty")
        return "valid: the polytope is empty"
    require(validity.holds(row), "it is not proved valid")

    slacks, directions = _points(model, row, document["points"])
    check_independent_points(slacks, directions, face, whole, model.progress)

    everywhere = _equations(model, document, "polytope_equations", validity, on_face=False)
    is_enough = rank(everywhere, model.progress) == model.size - whole
    require(is_enough, "the polytope's equations are too few")
    if face == -1:
        require(validity.is_never_tight(), "the face is not proved empty")
        require(not document["face_equations"], "an empty face takes no equations")
    else:
        on_face = _equations(model, document, "face_equations", validity, on_face=True)
        is_enough = rank([*everywhere, row.left, *on_face], model.progress) == model.size - face
        require(is_enough, "the face's equations are too few")
    return face_verdict(document["claim"], face, whole)


class _Validity:
    """Whether a row holds: at each point of a list, or by the certificate's proofs."""

    def __init__(self, model: Model, claim: Row, proofs: list[Any]) -> None:
        self._model = model
        self._claim = claim
        require(model.points is None or not proofs, "a list of points takes no proofs")
        self._lemmas = Lemmas(model, claim, proofs)

    def holds(self, row: Row, on_face: bool = False) -> bool:
        self._model.progress("testing validity")
        if self._model.points is not None:
            tested = (p for p in self._model.points if not on_face or slack(self._claim, p) == 0)
            return all(holds(row, point) for point in tested)
        opposite = Row({column: -value for column, value in row.left.items()}, -row.rhs, False)
        halves = [row, opposite] if row.is_equation else [row]
        return all(self._lemmas.imply(half, on_face) for half in halves)

    def is_never_tight(self) -> bool:
        if self._model.points is not None:
            return all(slack(self._claim, point) != 0 for point in self._model.points)
        return self.holds(Row(self._claim.left, self._claim.rhs + 1, False))


def _equations(
    model: Model, document: dict[str, Any], key: str, validity: _Validity, on_face: bool
) -> list[Vector]:
    """The left sides under `key`, each checked to hold."""
    expect_set(document[key], str, repr(key))
    rows = [model.read_row(text, f"an entry of {key!r}") for text in document[key]]
    for row in rows:
        require(row.is_equation, f"one of the {key} is no equation")
        require(validity.holds(row, on_face), f"one of the {key} is not proved")
    return [row.left for row in rows]


def _points(model: Model, row: Row, entries: list[Any]) -> tuple[list[Number], list[Vector]]:
    """Each point's slack, and its direction from its base. Each point must be feasible."""
    require(entries, "there are no points")
    points: list[Point] = []
    directions = []
    for number, entry in enumerate(entries):
        model.progress(f"testing point {number:,} of {len(entries):,}")
        place = f"point {number}"
        expect_keys(entry, place, base=int if number else type(None), set=dict)
        require(not number or 0 <= entry["base"] < number, f"{place} has no earlier point as base")
        require(all(n in model.columns for n in entry["set"]), f"{place} has a foreign variable")
        base = points[entry["base"]] if number else {}
        changed = {model.columns[name]: read_number(text) for name, text in entry["set"].items()}
        point = {column: value for column, value in (base | changed).items() if value}
        model.require_feasible(point, list(changed) if number else None, place)
        points.append(point)
        change = {column: value - base.get(column, 0) for column, value in changed.items()}
        scale = lcm(*(value.denominator for value in change.values()))
        directions.append({column: int(value * scale) for column, value in change.items() if value})
    return [slack(row, point) for point in points], directions
