"""A row of an LP, as exact integers and as the solver holds it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyrep.geometry.inequality import Inequality


@dataclass(eq=False)
class LpRow:
    """`values . columns >= rhs`, or an equation if it has no `source`.

    The solver holds it divided by its `largest` coefficient. Under iterative refinement, an
    inequality has a `slack` column, and the row's multiplier is `shift` plus the solver's.
    """

    source: Inequality | None
    columns: NDArray[np.intp]
    values: NDArray[Any]
    rhs: int
    norm: int
    largest: int
    constraint: Any
    slack: Any = None
    shift: int = 0
    idle_solves: int = 0
