"""Writes a proof in the VIPR format (Cheung, Gleixner and Steffy, 2017; docs/certificates.md).

A VIPR file lists the model's rows, and then *derived* rows, each with its reason: `asm` assumes a
branch, `lin` is a sum of earlier rows, `rnd` is such a sum with its right side rounded, and `uns`
("unsplit") joins two branches. A reason cites rows by their index in the file.

Callers state every row as `>=`. One without a positive coefficient is written as `<=`, and its
multipliers change sign to match. A cut's derivation is written when the cut is first cited.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil, gcd

from polyrep.checker.polytope import MAX_VARIABLES
from polyrep.checker.vipr import CHECKSUM_LINE, text_checksum
from polyrep.cuts.derivation import Derivation
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.numbers import Exact
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.storage import PathLike, checked_suffix, write_atomically

SUFFIX = ".vipr"

Left = Mapping[int, Exact]  # coefficients by column
Multipliers = Mapping[int, Exact]  # by the index of a row in the file


def refuse_if_too_large(model: Model, numbers: Iterable[Exact]) -> None:
    """Refuse a model or an objective that the checker would not take."""
    count = model.instance.variable_count
    if count > MAX_VARIABLES:
        detail = f"the model has {count:,} variables; a certificate takes {MAX_VARIABLES:,}"
        raise LimitReached("size limit", detail)
    if any(max(abs(n.numerator), n.denominator) > 10**1500 for n in numbers):
        raise LimitReached("size limit", "a certificate takes costs of up to 1,500 digits")


class ViprWriter:
    """A file under construction. Each method that derives a row returns the row's index.

    The bounds come first: `v >= 0` has the index of v's column, and `v <= 1` that plus `size`.
    A row's *sense* is 1 for `>=` and -1 for `<=`.
    """

    def __init__(self, model: Model, objective: Sequence[Exact]) -> None:
        self.model = model
        self.size = len(model.variables)
        self._objective = {column: value for column, value in enumerate(objective) if value}
        self._lines: list[str] = []
        self._senses: list[int] = []
        self._index: dict[Inequality, int] = {}
        for sense, bound, kind in ((1, 0, "lower"), (-1, 1, "upper")):
            for column, variable in enumerate(model.variables):
                index = self._row(f"{kind}:{variable}", {column: 1}, sense, bound)
                self._index[Inequality({variable: sense}, sense * bound)] = index
        for row in model.structural_rows():
            self._index.setdefault(row.inequality, self._inequality(row.name, row.inequality))
        self._model_row_count = len(self._lines)
        self.cut_count = 0

    def drop_steps(self) -> None:
        """Forget all derived rows, and go back to the model alone."""
        del self._lines[self._model_row_count :]
        del self._senses[self._model_row_count :]
        self._index = {row: i for row, i in self._index.items() if i < self._model_row_count}
        self.cut_count = 0

    def _row(self, name: str, left: Left, sense: int, rhs: Exact, reason: str = "") -> int:
        """Append a row. Only a derived one has a reason."""
        index = len(self._lines)
        terms = "OBJ" if reason and left is self._objective else _sparse_text(left)
        # The -1 says that a checker must keep the row to the end.
        ending = f" {{ {reason} }} -1" if reason else ""
        self._lines.append(f"{name} {'G' if sense > 0 else 'L'} {rhs} {terms}{ending}")
        self._senses.append(sense)
        return index

    def _inequality(self, name: str, inequality: Inequality) -> int:
        left = self.model.sparse(inequality)
        sense = -1 if left and max(left.values()) < 0 else 1
        signed = {column: sense * value for column, value in left.items()}
        return self._row(name, signed, sense, sense * inequality.rhs)

    def _sum(self, rule: str, multipliers: Multipliers) -> str:
        """The reason `lin` or `rnd`, from multipliers that are meant for rows of the form `>=`."""
        signed = {
            index: self._senses[index] * multiplier
            for index, multiplier in multipliers.items()
            if multiplier
        }
        return f"{rule} {_sparse_text(signed)}"

    def index(self, source: Inequality | Derivation) -> int:
        """Where a row of the model stands, or the result of a derivation."""
        if isinstance(source, Inequality):
            return self._index[source]
        if source.inequality not in self._index:
            for step in source.steps:
                if step.inequality not in self._index:
                    self._index[step.inequality] = self._rounding(step)
        return self._index[source.inequality]

    def _rounding(self, step: Derivation) -> int:
        """Derive one Chvátal-Gomory cut, whose sources are in the file already."""
        uses = [(self._index[step.sources[key]], times) for key, times in step.multipliers.items()]
        # VIPR rounds only the right side, so multiples of `v >= 0` round the coefficients up.
        for variable, value in step.sum.items():
            uses.append((self.model.column[variable], ceil(value) - value))
        # An `Inequality` is stored in lowest terms, so the sum must be divided likewise.
        divisor = gcd(ceil(step.sum_rhs), *map(ceil, step.sum.values())) or 1
        multipliers: dict[int, Fraction] = {}
        for index, multiplier in uses:
            multipliers[index] = multipliers.get(index, 0) + multiplier / divisor
        self.cut_count += 1
        cut = step.inequality
        reason = self._sum("rnd", multipliers)
        return self._row(f"cut[{self.cut_count}]", self.model.sparse(cut), 1, cut.rhs, reason)

    def assume(self, left: Left, sense: int, rhs: int) -> int:
        """Start a branch: `left` is at least `rhs` if `sense` is 1, and at most if it is -1."""
        return self._row(f"branch[{len(self._lines)}]", left, sense, rhs, "asm")

    def add(self, multipliers: Multipliers, left: Left | None = None, rhs: int = 1) -> int:
        """`left >= rhs`, by default `0 >= 1`, from a sum of rows."""
        reason = self._sum("lin", multipliers)
        return self._row(f"sum[{len(self._lines)}]", left or {}, 1, rhs, reason)

    def join(self, *cases: tuple[int, int], left: Left | None = None, rhs: int = 1) -> int:
        """`left >= rhs`, by default `0 >= 1`, from two branches that cover all integer points.

        Each case is the index of the row that holds in a branch, and that of its assumption.
        """
        reason = f"uns {' '.join(str(index) for case in cases for index in case)}"
        return self._row(f"node[{len(self._lines)}]", left or {}, 1, rhs, reason)

    def finish(self, last: int, factor: Exact, bound: Exact, plan: Left | None = None) -> str:
        """The file. Row `last` times `factor` must say that the objective is at least `bound`."""
        self._row("bound", self._objective, 1, bound, self._sum("lin", {last: factor}))
        rows = self._lines[: self._model_row_count]
        steps = self._lines[self._model_row_count :]
        cost = "inf" if plan is None else sum(self._objective.get(c, 0) for c in plan)
        lines = [
            "VER 1.0",
            f"VAR {self.size}",
            " ".join(map(str, self.model.variables)),
            f"INT {self.size}",
            " ".join(map(str, range(self.size))),
            "OBJ min",
            _sparse_text(self._objective),
            f"CON {len(rows)} {2 * self.size}",
            *rows,
            f"RTP range {bound} {cost}",
            "SOL 0" if plan is None else f"SOL 1\nplan {_sparse_text(plan)}",
            f"DER {len(steps)}",
            *steps,
            "",
        ]
        text = "\n".join(lines)
        # The heading is a comment, which has to be one line of ASCII.
        instance = " ".join(str(self.model.instance).split())
        instance = instance.encode("ascii", "backslashreplace").decode()
        return f"% Written by polyrep for {instance}\n{CHECKSUM_LINE}{text_checksum(text)}\n{text}"


def _sparse_text(entries: Mapping[int, Exact]) -> str:
    """A sparse vector as VIPR writes it: its length, then each index with its value."""
    return " ".join([str(len(entries)), *[f"{index} {value}" for index, value in entries.items()]])


def require_instance(subject: object, path: PathLike) -> None:
    if not isinstance(subject, Instance):
        raise InputError(f"{path}: VIPR's format is for an instance; save a model's proof as .json")


def save_derivation(derivation: Derivation, path: PathLike) -> None:
    if checked_suffix(path, (SUFFIX, ".json")) == SUFFIX:
        require_instance(derivation.instance, path)
        write_atomically(path, derivation_text(derivation))
    else:
        derivation.certificate.save(path)


def derivation_text(derivation: Derivation) -> str:
    """A file with the derived inequality's left side as objective, and its right side as bound."""
    model = Model(derivation.instance)
    cut = derivation.inequality
    refuse_if_too_large(model, [])
    writer = ViprWriter(model, cut.vector(model.variables)[1:])
    return writer.finish(writer.index(derivation), 1, cut.rhs)
