"""A user's side constraints, written as patterns such as `x[*,t] <= 2` or `z[t] + z[t+1] <= 1`.

A row with `t` holds for each t at which all its steps exist. `*` sums over the parts, or in the
place of the step over the steps.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from polyrep.geometry.inequality import Inequality
from polyrep.geometry.parsing import read_relation
from polyrep.geometry.variable import Variable
from polyrep.problem.values import entries_of
from polyrep.problem.variants.dismounting import Dismounting
from polyrep.problem.variants.variant import Block, Problem, Row, SideConstraints
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import located

MAX_ENTRIES = 3_000_000

ConstraintsLike = str | Inequality | Iterable[str | Inequality]

_TERM = re.compile(r"([A-Za-z])\s*\[([^\[\]]*)\]")
_INDICES = re.compile(r"(?:(\*|[0-9]{1,9}),)?(?:(\*|[0-9]{1,9})|t([-+][0-9]{1,9})?)")


class Constraints(SideConstraints):
    """Rows of the user's own. They can join any steps, so the deadlines are not a full state."""

    name = "side constraints"
    keys = ("constraints",)
    row_names = ("constraint[number,t]", "constraint[number]", "reverse[...] for an equation")

    def __init__(self, instance: Problem, formulation: str) -> None:
        super().__init__(instance, formulation)
        self.patterns = [Pattern(text, instance) for text in instance.constraints]
        if (entries := sum(pattern.entry_count for pattern in self.patterns)) > MAX_ENTRIES:
            raise InputError(
                f"the constraints have {entries:,} entries; the limit is {MAX_ENTRIES:,}"
            )

    @staticmethod
    def occurs_in(instance: Problem) -> bool:
        return bool(instance.constraints)

    def __str__(self) -> str:
        texts = self.instance.constraints
        return f"{len(texts)} {self.name}" if len(texts) > 3 else " and ".join(texts)

    def rows(self) -> Iterator[Row]:
        for number, pattern in enumerate(self.patterns, 1):
            for t in pattern.times:
                indices = (number, t) if pattern.has_t else (number,)
                left = pattern.left_at(t)
                halves = {"constraint": Inequality(left, pattern.rhs)}
                if pattern.is_equation:
                    negated = {variable: -value for variable, value in left.items()}
                    halves["reverse"] = Inequality(negated, -pattern.rhs)
                for kind, half in halves.items():
                    if half.terms or half.rhs > 0:  # terms may cancel, as in z[t] <= z[1] at t = 1
                        yield Row(kind, indices, half)


class _Term(NamedTuple):
    """The sum of some blocks over some steps, which count from t if `is_relative`."""

    blocks: list[Block]
    steps: range
    is_relative: bool
    name: str


class Pattern:
    """One constraint as it was written. `times` are the t for which it gives a row."""

    def __init__(self, text: str, instance: Problem) -> None:
        terms: list[_Term] = []

        def numbered(match: re.Match[str]) -> str:
            with located(match[0]):
                terms.append(_term(match[1], "".join(match[2].split()), instance))
            return f"v[{len(terms)}]"

        with located(f"constraint {text!r}"):
            plain = _TERM.sub(numbered, text)
            try:
                values, self.rhs, self.is_equation = read_relation(plain, _unless_numbered)
            except InputError as error:
                raise InputError(str(error).rpartition("): ")[2]) from None
            self._terms = [(terms[v.indices[0] - 1], value) for v, value in values.items()]
            shifts = [term.steps[0] for term in terms if term.is_relative]
            self.has_t = bool(shifts)
            self.times = (
                range(1 - min(shifts), instance.horizon - max(shifts) + 1) if shifts else range(1)
            )
            if not terms:
                raise InputError("it has no variable")
            if not self.times:
                raise InputError(f"at no t do all its steps lie in 1 to {instance.horizon}")
        self.entry_count = len(self.times) * sum(len(t.blocks) * len(t.steps) for t in terms)

    def __str__(self) -> str:
        """In the grammar of certificates.

        >>> from polyrep import Instance
        >>> print(Pattern("2 ≥ x[*, t] + .5 z[t - 01]", Instance(lives=[3], horizon=4)))
        x[*,t] + 1/2 z[t-1] <= 2
        """
        sign = -1 if self._terms[0][1] < 0 and not self.is_equation else 1
        pieces = []
        for term, value in self._terms:
            factor = "" if abs(value) == 1 else f"{abs(value)} "
            pieces.append(f"{'-' if sign * value < 0 else '+'} {factor}{term.name}")
        left = " ".join(pieces)
        relation = "=" if self.is_equation else ">=" if sign > 0 else "<="
        return f"{left.removeprefix('+ ')} {relation} {sign * self.rhs}"

    def left_at(self, t: int) -> dict[Variable, Fraction]:
        left: dict[Variable, Fraction] = defaultdict(Fraction)
        for (blocks, steps, is_relative, _), value in self._terms:
            for block in blocks:
                for step in steps:
                    left[block.at(t + step if is_relative else step)] += value
        return left


def _unless_numbered(variable: Variable) -> str | None:
    return None if variable.letter == "v" else "write variables with brackets, as x[1,t] or z[3]"


def _term(letter: str, indices: str, instance: Problem) -> _Term:
    letters = "xy" if Dismounting.occurs_in(instance) else "x"
    match = _INDICES.fullmatch(indices)
    if not match or letter not in (letters if match[1] else "z"):
        known = ", ".join(f"{each}[part,step]" for each in letters)
        raise InputError(f"expected {known} or z[step], with a number, * or a step such as t+1")
    part, step, shift = match.groups()
    blocks = [Block(letter)]
    if part:
        blocks = [Block(letter, i) for i in _chosen("part", part, len(instance.components))]
    offset = int(shift or 0)
    at = step.lstrip("0") if step else f"t{offset:+}" if offset else "t"
    name = f"{letter}[{part.lstrip('0')},{at}]" if part else f"{letter}[{at}]"
    if step:
        return _Term(blocks, _chosen("step", step, instance.horizon), False, name)
    return _Term(blocks, range(offset, offset + 1), True, name)


def _chosen(noun: str, index: str, count: int) -> range:
    if index == "*":
        return range(1, count + 1)
    if not 1 <= int(index) <= count:
        raise InputError(f"{noun} {index} is out of range; the {noun}s are 1 to {count}")
    return range(int(index), int(index) + 1)


def listed_constraints(given: ConstraintsLike) -> tuple[str, ...]:
    texts = []
    for entry in entries_of(given):
        if not isinstance(entry, str | Inequality):
            raise InputError(f'constraints: expected text such as "x[*,t] <= 2", not {entry!r}')
        texts.append(str(entry).strip())
    return tuple(dict.fromkeys(texts))
