"""What a variant of model (1) is, and the blocks and rows that it is stated in."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.row import Row as Row
from polyrep.geometry.symmetry import Permutation
from polyrep.problem.calendar import Calendar
from polyrep.problem.component import Component
from polyrep.problem.values import Cost


class Problem(Protocol):
    """What a variant reads of an instance."""

    @property
    def components(self) -> tuple[Component, ...]: ...
    @property
    def horizon(self) -> int: ...
    @property
    def occasion_cost(self) -> Cost: ...
    @property
    def closed_steps(self) -> tuple[int, ...]: ...
    @property
    def fixed_steps(self) -> tuple[int, ...]: ...
    @property
    def constraints(self) -> tuple[str, ...]: ...
    @property
    def cyclic(self) -> bool: ...
    @property
    def calendar(self) -> Calendar | None: ...


class Block(NamedTuple):
    """One variable for each step, such as `x[2,t]` or `z[t]`. Parts count from 1."""

    letter: str
    part: int | None = None

    def at(self, step: int) -> Variable:
        return Variable(self.letter, (step,) if self.part is None else (self.part, step))


OCCASION = Block("z")


class Precedence(NamedTuple):
    """The row `lower <= upper` at each step t, which is named `kind[indices,t]`."""

    kind: str
    indices: tuple[int, ...]
    lower: Block
    upper: Block


class Variant(ABC):
    """A change to model (1) in one formulation of one instance.

    `keys` are the keys of an instance that bring it about, and `row_names` are the patterns of its
    rows' names. A variant can add rows, and nothing else: it has no hook for costs or for columns.
    Dismounting has both, and interval costs have costs, but only because `Layout`, `Schedule` and
    the searches have code for them.
    """

    name: str
    keys: tuple[str, ...]
    row_names: tuple[str, ...] = ()
    format_version = 2  # the first version of instance files that has its keys

    def __init__(self, instance: Problem, formulation: str) -> None:
        self.instance = instance
        self.formulation = formulation

    @staticmethod
    @abstractmethod
    def occurs_in(instance: Problem) -> bool: ...

    def __str__(self) -> str:
        return self.name

    def rows(self) -> Iterable[Row]:
        """Its rows, other than windows and those within one step."""
        return ()

    def inequality_rows(self) -> Iterator[Row]:
        """Its rows with each equation as two inequalities, which is how the tools take them."""
        for row in self.rows():
            if not row.inequality.is_equation:
                yield row
                continue
            left = dict(row.inequality.terms)
            rhs = row.inequality.rhs
            negated = {variable: -value for variable, value in left.items()}
            yield Row(row.kind, row.indices, Inequality(left, rhs))
            yield Row(f"reverse_{row.kind}", row.indices, Inequality(negated, -rhs))

    def symmetries(self) -> Iterable[Permutation]:
        """Permutations of the variables that may keep the model because of this variant.

        Each is tested on the rows before it is used.
        """
        return ()


class SideConstraints(Variant):
    """A variant that only adds rows. Every tool that takes a user's constraints takes it too."""
