"""Inequalities written with Python's operators."""

from collections.abc import Mapping
from operator import index

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact, Number, exact


class Expression:
    """A linear expression. Comparing with `>=` or `<=` gives an `Inequality`."""

    def __init__(self, coefficients: Mapping[Variable, Exact], constant: Exact = 0) -> None:
        self.coefficients = coefficients
        self.constant = constant

    def __add__(self, other: "Expression | Number") -> "Expression":
        if not isinstance(other, Expression):
            return Expression(self.coefficients, self.constant + exact(other))
        total = dict(self.coefficients)
        for variable, value in other.coefficients.items():
            total[variable] = total.get(variable, 0) + value
        return Expression(total, self.constant + other.constant)

    def __mul__(self, factor: Number) -> "Expression":
        by = exact(factor)
        scaled = {variable: by * value for variable, value in self.coefficients.items()}
        return Expression(scaled, by * self.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: Number) -> "Expression":
        return self * (1 / exact(divisor))

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: "Expression | Number") -> "Expression":
        return -(-self + other)

    def __rsub__(self, other: Number) -> "Expression":
        return -self + other

    def __ge__(self, other: "Expression | Number") -> Inequality:
        difference = self - other
        return Inequality(difference.coefficients, -difference.constant)

    def __le__(self, other: "Expression | Number") -> Inequality:
        difference = -self + other
        return Inequality(difference.coefficients, -difference.constant)


class Symbol:
    """A letter that becomes an expression when indexed.

    >>> x, z = Symbol("x"), Symbol("z")
    >>> print(z[1] + 2 * x[2, 3] >= 2)
    z[1] + 2 x[2,3] >= 2
    """

    def __init__(self, letter: str) -> None:
        self.letter = letter

    def __getitem__(self, indices: int | tuple[int, ...]) -> Expression:
        listed = indices if isinstance(indices, tuple) else (indices,)
        return Expression({Variable(self.letter, tuple(map(index, listed))): 1})
