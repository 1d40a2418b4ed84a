"""Linear inequalities over named variables, in primitive integers."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from polyrep.geometry.numbers import Exact, primitive
from polyrep.geometry.parsing import Objection, read_relation
from polyrep.geometry.variable import Variable as Variable
from polyrep.runtime.arguments import checks_arguments


class Term(NamedTuple):
    variable: Variable
    coefficient: int


@dataclass(frozen=True, init=False, repr=False)
class Inequality:
    """The sum of `terms` is at least `rhs`, or equal to it if `is_equation`.

    Numbers are scaled to coprime integers, so two ways of writing one inequality compare equal.

    >>> Inequality.parse("0.5 z[1] >= 1 - x[2,3]")
    Inequality('z[1] + 2 x[2,3] >= 2')
    """

    terms: tuple[Term, ...]
    rhs: int
    is_equation: bool

    @checks_arguments
    def __init__(
        self, coefficients: Mapping[Variable, Exact], rhs: Exact, is_equation: bool = False
    ) -> None:
        support = sorted(variable for variable, value in coefficients.items() if value)
        numbers = primitive([*(coefficients[variable] for variable in support), rhs])
        if is_equation and numbers[0] < 0:
            numbers = tuple(-number for number in numbers)
        object.__setattr__(self, "terms", tuple(map(Term, support, numbers)))
        object.__setattr__(self, "rhs", numbers[-1])
        object.__setattr__(self, "is_equation", is_equation)

    @staticmethod
    def parse(text: str) -> "Inequality":
        """Read an inequality written as in the papers."""
        return parse_inequality(text)

    @staticmethod
    def from_vector(
        vector: Sequence[int], variables: Sequence[Variable], is_equation: bool = False
    ) -> "Inequality":
        """Read `(b, a1, ..., an)` as `b + a . v >= 0`."""
        return Inequality(dict(zip(variables, vector[1:], strict=True)), -vector[0], is_equation)

    def vector(self, variables: Sequence[Variable]) -> tuple[int, ...]:
        """The inverse of `from_vector`."""
        coefficients = self.coefficients
        return (-self.rhs, *(coefficients.get(variable, 0) for variable in variables))

    @property
    def coefficients(self) -> dict[Variable, int]:
        return dict(self.terms)

    def slack(self, point: Mapping[Variable, Exact]) -> Exact:
        """Left side minus right side. Variables that `point` lacks are 0."""
        return sum(value * point.get(variable, 0) for variable, value in self.terms) - self.rhs

    def holds_at(self, point: Mapping[Variable, Exact]) -> bool:
        slack = self.slack(point)
        return slack == 0 if self.is_equation else slack >= 0

    def renamed(self, rename: Callable[[Variable], Variable]) -> "Inequality":
        """The same inequality over other variables. `rename` must be one to one."""
        moved = {rename(variable): value for variable, value in self.terms}
        return Inequality(moved, self.rhs, self.is_equation)

    def latex(self) -> str:
        return self._written(Variable.latex, r"\geq", r"\leq")

    def __str__(self) -> str:
        return self._written(str, ">=", "<=")

    def __repr__(self) -> str:
        return f"Inequality({str(self)!r})"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, name: Callable[[Variable], str], at_least: str, at_most: str) -> str:
        terms = _in_reading_order(self.terms)
        plus = [term for term in terms if term.coefficient > 0]
        minus = [Term(variable, -value) for variable, value in terms if value < 0]
        if self.is_equation and plus and minus and self.rhs == 0:
            return f"{_sum(plus, name)} = {_sum(minus, name)}"
        if self.is_equation:
            return f"{_sum(terms, name)} = {self.rhs}"
        if minus and not plus:
            return f"{_sum(minus, name)} {at_most} {-self.rhs}"
        if minus and self.rhs == 0:
            return f"{_sum(minus, name)} {at_most} {_sum(plus, name)}"
        return f"{_sum(terms, name)} {at_least} {self.rhs}"


def parse_inequality(text: str, objection: Objection | None = None) -> Inequality:
    """Read `text`. `objection` says what is wrong with a variable, if anything is."""
    return Inequality(*read_relation(text, objection))


def _in_reading_order(terms: Sequence[Term]) -> list[Term]:
    """The papers' order: one-index terms as they come, the others sorted in between them."""
    markers = sorted(v.indices[0] for v, _ in terms if len(v.indices) == 1)

    def place(term: Term) -> tuple[int, int, Variable]:
        indices = term.variable.indices
        return bisect_right(markers, indices[-1]), len(indices), term.variable

    return sorted(terms, key=place)


def _sum(terms: Sequence[tuple[Variable, Exact]], name: Callable[[Variable], str]) -> str:
    pieces = (
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else f'{abs(value)} '}{name(variable)}"
        for variable, value in terms
    )
    text = " ".join(pieces) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def sum_text(coefficients: Mapping[Variable, Exact]) -> str:
    """A left side as it stands, not scaled."""
    order = _in_reading_order([Term(v, 1) for v, value in coefficients.items() if value])
    return _sum([(variable, coefficients[variable]) for variable, _ in order], str)
