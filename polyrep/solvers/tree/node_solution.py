"""What a solve of a node's LP gives, by either method."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polyrep.lp.rows import LpRow
from polyrep.runtime.arrays import Array
from polyrep.solvers.tree.limits import Limits


class NodeSolution(NamedTuple):
    """A point of the LP, and what its multipliers prove. Costs are scaled.

    Attributes
    ----------
    counts
        By block and step, in floating point.
    bound
        No plan of the node costs less.
    binding
        The cuts that the bound rests on.
    fix
        Reduced-cost fixing. It takes the limits of the solve and a gap, and tightens them in place
        to the plans that exceed the bound by at most that gap.
    is_vertex
        Whether the point is an optimal vertex, and not only near an optimum.
    """

    counts: Array
    bound: Fraction
    binding: set[LpRow]
    fix: Callable[[Limits, Fraction], None]
    is_vertex: bool

    @property
    def values(self) -> Array:
        """The point in the model's columns."""
        return np.diff(self.counts).ravel().clip(0, 1)
