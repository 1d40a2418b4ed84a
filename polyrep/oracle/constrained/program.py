"""An instance in the form that the dynamic program over the columns needs.

The program takes care of the windows by the parts' deadlines, and of the linking rows `x <= z` by
deciding z first. Every other row is listed in `Program.rows`, and *rows* means these throughout
the package: side constraints, closed and fixed steps, and with dismounting the rows on y.

The columns are decided step by step, and within a step from z down to x. A row's *need* is its
right side less its terms so far. For example, `z[*] >= 3` has the need 1 after two occasions. A
row is *pending* from its first column to its last, and only then does a state hold its need.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from polyrep.oracle.known_variants import ORACLE_VARIANTS, refuse_unknown_variants
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.model import Model, z_at
from polyrep.problem.plans import deadline_after
from polyrep.problem.variants.variant import Row


class ProgramRow(NamedTuple):
    """The row `left . v >= rhs`, where `left` maps columns to coefficients.

    `source` is the variant's row that it stands for. It is None for a row that no user has asked
    for, such as `x <= y`, and such a row is never named as the reason why there is no schedule.
    """

    left: dict[int, int]
    rhs: int
    source: Row | None = None


class Entry(NamedTuple):
    """What one column does to the need of one row.

    Attributes
    ----------
    row
        The row's index.
    slot
        The place of its need in a state.
    coefficient
        The need falls by this if the column is 1.
    initial_need
        The need grows by this first. It is the right side at the row's first column, and else 0.
    least, most
        The range of what the later columns can add to the left side. A need above `most` cannot be
        met. One below `least` is sure to be, and is raised to `least` so that more states are
        equal. After the row's last column both are 0, which clears the slot for another row.
    """

    row: int
    slot: int
    coefficient: int
    initial_need: int
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class Program:
    """The 0/1 points that keep the parts' windows, the linking rows and `rows`.

    The columns are those of the instance's `Layout`: `block_count` blocks of `horizon` columns,
    with the parts' x first and z last.
    """

    parts: Sequence[Component]
    horizon: int
    block_count: int
    rows: Sequence[ProgramRow]

    @property
    def size(self) -> int:
        """The number of columns."""
        return self.block_count * self.horizon

    @property
    def z_columns(self) -> range:
        """By step."""
        return range(self.size - self.horizon, self.size)

    def columns_at(self, step: int) -> Iterable[int]:
        """A step's columns, in the order in which they are decided."""
        return reversed(range(step - 1, self.size, self.horizon))

    @cached_property
    def deadlines(self) -> list[list[int]]:
        """By step and part, the deadline after a replacement. Step 0 has the first deadlines."""
        steps = range(self.horizon + 1)
        return [[deadline_after(part, t, self.horizon) for part in self.parts] for t in steps]

    @cached_property
    def entries(self) -> list[list[Entry]]:
        """By column. Rows that are never pending together share a slot, to keep states short."""
        terms = self._terms_by_column()
        least = [sum(min(value, 0) for value in row.left.values()) for row in self.rows]
        most = [sum(max(value, 0) for value in row.left.values()) for row in self.rows]
        entries: list[list[Entry]] = [[] for _ in terms]
        slot_of: dict[int, int] = {}  # of each pending row
        spare_slots: list[int] = []
        for step in range(1, self.horizon + 1):
            for column in self.columns_at(step):
                for row, value in terms[column]:
                    initial_need = 0
                    if row not in slot_of:
                        initial_need = self.rows[row].rhs
                        slot_of[row] = spare_slots.pop() if spare_slots else len(slot_of)
                    least[row] -= min(value, 0)
                    most[row] -= max(value, 0)
                    entry = Entry(row, slot_of[row], value, initial_need, least[row], most[row])
                    entries[column].append(entry)
                    if least[row] == most[row]:  # no term is left
                        spare_slots.append(slot_of.pop(row))
        return entries

    def _terms_by_column(self) -> list[list[tuple[int, int]]]:
        """For each column, the index of each row that has it, with its coefficient."""
        terms: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for index, row in enumerate(self.rows):
            # A row without terms, such as 0 >= 1, is tested at the very first column.
            left = row.left or {self.z_columns[0]: 0}
            for column, value in left.items():
                terms[column].append((index, value))
        return terms

    @cached_property
    def slot_count(self) -> int:
        """The most rows that are pending together."""
        return max((entry.slot + 1 for entries in self.entries for entry in entries), default=0)

    @cached_property
    def norms(self) -> list[int]:
        """For each row, the 1-norm of its coefficients and right side, which bounds its need."""
        return [abs(row.rhs) + sum(map(abs, row.left.values())) for row in self.rows]

    @cached_property
    def parts_in_rows(self) -> set[int]:
        """The parts, counted from 0, whose x stands in some row."""
        blocks = {column // self.horizon for row in self.rows for column in row.left}
        return blocks & set(range(len(self.parts)))


@lru_cache(maxsize=4)
def program_of(instance: Instance) -> Program:
    """The program whose points are the instance's feasible points."""
    refuse_unknown_variants(instance, ORACLE_VARIANTS, "the oracle")
    layout = layout_of(instance)
    model = Model(instance)
    rows = []
    if layout.inner:  # otherwise the precedences are just the linking rows
        for _, _, lower, upper in layout.precedences:
            if lower != upper:
                for step in instance.steps:
                    left = {model.column[upper.at(step)]: 1, model.column[lower.at(step)]: -1}
                    rows.append(ProgramRow(left, 0))
    rows += [strengthened(model, row) for row in layout.side_constraints]
    return Program(instance.components, instance.horizon, layout.block_count, rows)


def strengthened(model: Model, row: Row) -> ProgramRow:
    """The row, with its right side multiplied by z if it is negative and the row has one step.

    For example, `x[*,t] <= 2` becomes `x[*,t] <= 2 z[t]`. Without an occasion the left side is 0,
    so the 0/1 points are the same, and the Lagrangian bound is better.
    """
    left = model.sparse(row.inequality)
    rhs = row.inequality.rhs
    steps = {column % model.instance.horizon + 1 for column in left}
    if rhs >= 0 or len(steps) != 1:
        return ProgramRow(left, rhs, row)
    z = model.column[z_at(steps.pop())]
    left = left | {z: left.get(z, 0) - rhs}
    return ProgramRow({column: value for column, value in left.items() if value}, 0, row)
