"""The integer hull of a user's model, as the general methods see it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, gcd
from typing import NamedTuple

from polyrep.faces.point import ExactPoint
from polyrep.faces.polytope import WHOLE_SPACE, Hyperplane, Polytope, Statement
from polyrep.geometry.automorphisms import column_automorphisms
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.numbers import Exact
from polyrep.geometry.row import Row
from polyrep.geometry.span import Span, Sparse, scaled
from polyrep.geometry.symmetry import Permutation, permutation_of
from polyrep.models.branch_and_bound import BranchAndBound, Branching, Contradiction, Proof
from polyrep.models.enumeration import integer_points
from polyrep.models.integer_model import IntegerModel
from polyrep.models.repair import Repair
from polyrep.models.system import HalfSpace, System
from polyrep.runtime.limits import Budget

# After this many columns in a row that gave no new neighbour, the exact search takes over.
_PATIENCE = 40

_Key = frozenset[tuple[int, int]]
_FaceKey = tuple[_Key, Exact] | None  # None is the whole polytope


class _Proved(NamedTuple):
    """`left . v >= level` holds at all integer points of the system with these half-spaces."""

    left: Sparse
    level: int
    half_spaces: Sequence[HalfSpace]
    proof: Proof


class ModelPolytope(Polytope):
    """Its oracle is an exact branch-and-bound, whose proofs it keeps for the certificate."""

    def __init__(self, model: IntegerModel) -> None:
        self.model = model
        self._system = System.of(model)
        self._searches: dict[_FaceKey, BranchAndBound] = {}
        # By the face and the left side, the highest level that is proved.
        self._proved: dict[tuple[_FaceKey, _Key], _Proved] = {}
        self._any_point: ExactPoint | None = None

    @property
    def columns(self) -> IntegerModel:
        return self.model

    @property
    def rows(self) -> Sequence[Row]:
        return self.model.rows

    @property
    def subject(self) -> IntegerModel:
        return self.model

    def minimise(self, objective: Sparse, budget: Budget) -> ExactPoint | None:
        self._any_point = self._any_point or self.point_below({}, 1, budget)
        best = self._any_point
        while best and (better := self.point_below(objective, best.value(objective), budget)):
            best = better
        return best

    def points(self, budget: Budget) -> Iterator[ExactPoint]:
        return map(ExactPoint.of, integer_points(self._system, budget))

    def symmetries(self, budget: Budget) -> Sequence[Permutation]:
        """Every permutation that keeps the rows and the bounds is a product of these."""
        rows = ((half_space.left, half_space.rhs) for half_space in self._system.half_spaces)
        images = column_automorphisms(self.model.bounds, rows, budget)
        return [permutation_of(self.variables, image) for image in images]

    def stated_equations(self) -> Sequence[Inequality]:
        return [
            row.inequality for row in self.model.structural_rows() if row.inequality.is_equation
        ]

    def bounds(self, column: int) -> tuple[Exact, Exact]:
        return self.model.bounds[column]

    def point_off(
        self, face: Hyperplane, equations: Sequence[Hyperplane], budget: Budget
    ) -> ExactPoint | None:
        """The face becomes a row. The default's digits would be too long for an LP solver."""
        for normal, level in equations:
            for sign in (1, -1):
                if point := self.point_below_on(face, scaled(normal, sign), sign * level, budget):
                    return point
        return None

    def point_below_on(
        self, face: Hyperplane, objective: Sparse, level: Exact, budget: Budget
    ) -> ExactPoint | None:
        left, whole_level = _rounded(objective, level)
        key = _face_key(face), _key(left)
        if key in self._proved and self._proved[key].level >= whole_level:
            return None
        search = self._search_on(face)
        outcome = search.search(left, whole_level, budget)
        if isinstance(outcome, tuple):
            return ExactPoint.of(outcome)
        self._proved[key] = _Proved(left, whole_level, search.system.half_spaces, outcome)
        return None

    def _search_on(self, face: Hyperplane) -> BranchAndBound:
        key = _face_key(face)
        if key not in self._searches:
            system = self._system
            if key is not None:
                system = system.with_equation(face.normal, int(face.level))
                # The work never returns to an earlier face, so that one's LP can go.
                self._searches = {k: search for k, search in self._searches.items() if k is None}
            self._searches[key] = BranchAndBound(system)
        return self._searches[key]

    def neighbours(
        self, point: ExactPoint, face: Hyperplane, known: Span, budget: Budget
    ) -> Iterable[ExactPoint]:
        values = [int(value) for value in point.coordinates(len(self.variables))]
        repair = Repair(self._search_on(face).system, values)
        failures = 0
        for column in known.free_columns():
            budget.check()
            moves = (repair.move_from(column, step) for step in (1, -1))
            move = next((move for move in moves if move and known.would_grow(move)), None)
            if move:
                failures = 0
                yield point.moved(move)
            elif known.would_grow({column: 1}):
                failures += 1
                if failures == _PATIENCE:
                    return

    def _statement_(self) -> Statement:
        model = self.model
        bounds = zip(model.variables, model.bounds, strict=True)
        content = {
            "variables": {str(variable): list(pair) for variable, pair in bounds},
            "rows": {row.name: str(row.inequality) for row in model.structural_rows()},
        }
        return Statement(3, "model", content)

    def proofs(
        self,
        inequality: Inequality,
        face_equations: Sequence[Inequality],
        polytope_equations: Sequence[Inequality],
    ) -> Mapping[str, object]:
        if self._any_point is None:
            return {"proofs": [self._stored(WHOLE_SPACE, {}, 1)]}
        face = Hyperplane(self.model.sparse(inequality), inequality.rhs)
        claims = [(WHOLE_SPACE, inequality), *((WHOLE_SPACE, row) for row in polytope_equations)]
        claims += [(face, row) for row in face_equations]
        stored = []
        for place, claim in claims:
            left = self.model.sparse(claim)
            for sign in (1, -1) if claim.is_equation else (1,):
                stored.append(self._stored(place, scaled(left, sign), sign * claim.rhs))
        return {"proofs": stored}

    def _stored(self, face: Hyperplane, objective: Sparse, level: int) -> dict[str, object]:
        """The proof of the highest level, which also shows when no point is tight."""
        left, _ = _rounded(objective, level)
        proved = self._proved[_face_key(face), _key(left)]
        return {
            "inequality": str(self.model.from_sparse(proved.left, proved.level)),
            "on_face": bool(face.normal),
            "tree": [self._stored_node(node, proved.half_spaces) for node in proved.proof],
        }

    def _stored_node(
        self, node: Branching | Contradiction, half_spaces: Sequence[HalfSpace]
    ) -> dict[str, object]:
        if isinstance(node, Branching):
            side = "at_most" if node.is_upper else "at_least"
            return {"branch": str(self.variables[node.column]), side: node.value}
        by_name: dict[str | None, int] = {}
        for row, times in node.rows.items():
            _, _, name, sign = half_spaces[row]
            by_name[name] = by_name.get(name, 0) + sign * times
        on_face = by_name.pop(None, 0)
        return {"rows": by_name, "face": on_face, "negation": node.cutoff}


def _rounded(objective: Sparse, level: Exact) -> tuple[Sparse, int]:
    """`objective . v >= level` with coprime coefficients, which has the same integer points."""
    divisor = gcd(*objective.values()) or 1
    left = {column: value // divisor for column, value in objective.items() if value}
    return left, ceil(Fraction(level, divisor))


def _face_key(face: Hyperplane) -> _FaceKey:
    return (_key(face.normal), face.level) if face.normal else None


def _key(left: Sparse) -> _Key:
    return frozenset(left.items())
