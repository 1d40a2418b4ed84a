"""The polytope of an instance, as the general methods see it, with its short cuts."""

from collections.abc import Iterable, Iterator, Sequence

from polyrep.faces.point import ExactPoint
from polyrep.faces.polytope import Hyperplane, Polytope, Statement
from polyrep.geometry.row import Row
from polyrep.geometry.span import Span, Sparse, bits
from polyrep.geometry.symmetry import Permutation
from polyrep.oracle.minimum import best_point
from polyrep.polytope.classes import symmetries
from polyrep.polytope.emptiness import why_empty
from polyrep.polytope.moves import Moves
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.points import is_feasible_point, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.limits import Budget


class ReplacementPolytope(Polytope):
    """The convex hull of an instance's schedules. Its oracle is a dynamic program."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._model = Model(instance)

    @property
    def columns(self) -> Model:
        return self._model

    @property
    def rows(self) -> Sequence[Row]:
        return self._model.rows

    def minimise(self, objective: Sparse, budget: Budget) -> ExactPoint | None:
        """An instance without a schedule is refused with the reason. `why_empty` asks for that."""
        return ExactPoint(best_point(self.instance, objective, budget))

    def points(self, budget: Budget) -> Iterator[ExactPoint]:
        from polyrep.polytope.enumeration import all_masks

        for mask in all_masks(self.instance):
            budget.check()
            yield ExactPoint(mask)

    def symmetries(self, budget: Budget) -> Sequence[Permutation]:
        return symmetries(self.instance)

    @property
    def subject(self) -> Instance:
        return self.instance

    def solution(self, point: ExactPoint) -> Schedule:
        return schedule_at(self.instance, point.ones)

    def why_empty(self, budget: Budget) -> str | None:
        return why_empty(self.instance, budget)

    def tested_together(self, face: Hyperplane, normals: Sequence[Sparse]) -> Iterable[int]:
        """Those that bring in no further part, since each part multiplies the oracle's states."""
        horizon = self.instance.horizon
        blocks = {column // horizon for column in [*face.normal, *normals[0]]}
        for place, normal in enumerate(normals):
            if all(column // horizon in blocks for column in normal):
                yield place

    def neighbours(
        self, point: ExactPoint, face: Hyperplane, known: Span, budget: Budget
    ) -> Iterable[ExactPoint]:
        for move in Moves(self.instance, point.ones, face.normal).among(known.free_columns()):
            if known.would_grow(move):
                budget.check()
                moved = point.ones ^ sum(1 << column for column in move)
                if is_feasible_point(self.instance, moved, move):
                    yield ExactPoint(moved)

    def stored_point(self, point: ExactPoint, base: ExactPoint | None) -> dict[str, object]:
        """The variables in which it differs from its base, or from all ones."""
        variables = self.variables
        origin = (1 << len(variables)) - 1 if base is None else base.ones
        return {"flip": [str(variables[column]) for column in bits(point.ones ^ origin)]}

    def _statement_(self) -> Statement:
        return self.instance._statement_()
