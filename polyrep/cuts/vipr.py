"""Writes the model and steps of a proof in VIPR's format (docs/certificates.md).

Rows are given as `>=`. One without a positive coefficient is written as `<=`, and its multipliers
change sign to match. A cut's derivation is written when a step first uses the cut.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil, gcd

from polyrep.checker.polytope import MAX_VARIABLES
from polyrep.checker.vipr import CHECKSUM_LINE, text_checksum
from polyrep.cuts.derivation import Derivation
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.numbers import Exact
from polyrep.problem.model import Model
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.storage import PathLike, checked_suffix, write_atomically

SUFFIX = ".vipr"

Left = Mapping[int, Exact]  # coefficients by column
Multipliers = Mapping[int, Exact]  # by the index of a row in the file


def refuse_if_too_large(model: Model, numbers: Iterable[Exact]) -> None:
    """Refuse a model or an objective that the checker would not take."""
    if (count := model.instance.variable_count) > MAX_VARIABLES:
        detail = f"the model has {count:,} variables; a certificate takes {MAX_VARIABLES:,}"
        raise LimitReached("size limit", detail)
    if any(max(abs(n.numerator), n.denominator) > 10**1500 for n in numbers):
        raise LimitReached("size limit", "a certificate takes costs of up to 1,500 digits")


class ViprWriter:
    """A file under construction. Each step returns its index, by which later steps cite it.

    The bounds come first: `v >= 0` has the index of v's column, and `v <= 1` that plus `size`.
    """

    def __init__(self, model: Model, objective: Sequence[Exact]) -> None:
        self.model, self.size = model, len(model.variables)
        self._objective = {column: value for column, value in enumerate(objective) if value}
        self._lines: list[str] = []
        self._signs: list[int] = []
        self._index: dict[Inequality, int] = {}
        for sense, bound, kind in ((1, 0, "lower"), (-1, 1, "upper")):
            for column, variable in enumerate(model.variables):
                index = self._row(f"{kind}:{variable}", {column: 1}, sense, bound)
                self._index[Inequality({variable: sense}, sense * bound)] = index
        for row in model.structural_rows():
            self._index.setdefault(row.inequality, self._inequality(row.name, row.inequality))
        self._model_rows = len(self._lines)
        self.cut_count = 0

    def drop_steps(self) -> None:
        """Go back to the model alone."""
        del self._lines[self._model_rows :], self._signs[self._model_rows :]
        self._index = {row: i for row, i in self._index.items() if i < self._model_rows}
        self.cut_count = 0

    def _row(self, name: str, left: Left, sense: int, rhs: Exact, reason: str = "") -> int:
        index = len(self._lines)
        terms = "OBJ" if reason and left is self._objective else _pairs(left)
        ending = f" {{ {reason} }} -1" if reason else ""
        self._lines.append(f"{name} {'G' if sense > 0 else 'L'} {rhs} {terms}{ending}")
        self._signs.append(sense)
        return index

    def _inequality(self, name: str, inequality: Inequality) -> int:
        left = self.model.sparse(inequality)
        sense = -1 if left and max(left.values()) < 0 else 1
        signed = {column: sense * value for column, value in left.items()}
        return self._row(name, signed, sense, sense * inequality.rhs)

    def _sum(self, rule: str, multipliers: Multipliers) -> str:
        signs = self._signs
        return f"{rule} {_pairs({i: signs[i] * m for i, m in multipliers.items() if m})}"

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
        """VIPR rounds the right side alone, so `v >= 0` fills each coefficient up."""
        multipliers: dict[int, Fraction] = {}
        fills = ((self.model.column[v], ceil(value) - value) for v, value in step.sum.items())
        uses = ((self._index[step.sources[key]], m) for key, m in step.multipliers.items())
        divisor = gcd(ceil(step.sum_rhs), *map(ceil, step.sum.values())) or 1
        for index, multiplier in (*uses, *fills):
            multipliers[index] = multipliers.get(index, 0) + multiplier / divisor
        self.cut_count += 1
        cut = step.inequality
        reason = self._sum("rnd", multipliers)
        return self._row(f"cut[{self.cut_count}]", self.model.sparse(cut), 1, cut.rhs, reason)

    def assume(self, left: Left, sense: int, rhs: int) -> int:
        """Open a branch: `left` is at least `rhs` if `sense` is 1, and at most if it is -1."""
        return self._row(f"branch[{len(self._lines)}]", left, sense, rhs, "asm")

    def add(self, multipliers: Multipliers, left: Left | None = None, rhs: int = 1) -> int:
        """`left >= rhs`, by default `0 >= 1`, from a sum of rows."""
        reason = self._sum("lin", multipliers)
        return self._row(f"sum[{len(self._lines)}]", left or {}, 1, rhs, reason)

    def join(self, *cases: tuple[int, int], left: Left | None = None, rhs: int = 1) -> int:
        """`left >= rhs`, by default `0 >= 1`, from each of two branches with its assumption."""
        reason = f"uns {' '.join(str(index) for case in cases for index in case)}"
        return self._row(f"node[{len(self._lines)}]", left or {}, 1, rhs, reason)

    def finish(self, last: int, factor: Exact, bound: Exact, plan: Left | None = None) -> str:
        """The file. Row `last` times `factor` must say that the objective is at least `bound`."""
        self._row("bound", self._objective, 1, bound, self._sum("lin", {last: factor}))
        rows, steps = self._lines[: self._model_rows], self._lines[self._model_rows :]
        cost = "inf" if plan is None else sum(self._objective.get(c, 0) for c in plan)
        lines = [
            "VER 1.0",
            f"VAR {self.size}",
            " ".join(map(str, self.model.variables)),
            f"INT {self.size}",
            " ".join(map(str, range(self.size))),
            "OBJ min",
            _pairs(self._objective),
            f"CON {len(rows)} {2 * self.size}",
            *rows,
            f"RTP range {bound} {cost}",
            "SOL 0" if plan is None else f"SOL 1\nplan {_pairs(plan)}",
            f"DER {len(steps)}",
            *steps,
            "",
        ]
        text, instance = "\n".join(lines), " ".join(str(self.model.instance).split())
        instance = instance.encode("ascii", "backslashreplace").decode()
        return f"% Written by polyrep for {instance}\n{CHECKSUM_LINE}{text_checksum(text)}\n{text}"


def _pairs(entries: Mapping[int, Exact]) -> str:
    return " ".join([str(len(entries)), *[f"{index} {value}" for index, value in entries.items()]])


def save_derivation(derivation: Derivation, path: PathLike) -> None:
    if checked_suffix(path, (SUFFIX, ".json")) == SUFFIX:
        write_atomically(path, derivation_text(derivation))
    else:
        derivation.certificate.save(path)


def derivation_text(derivation: Derivation) -> str:
    """A file with the derived inequality's left side as objective, and its right side as bound."""
    model, cut = Model(derivation.instance), derivation.inequality
    refuse_if_too_large(model, [])
    writer = ViprWriter(model, cut.vector(model.variables)[1:])
    return writer.finish(writer.index(derivation), 1, cut.rhs)
