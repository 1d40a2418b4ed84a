"""A branch-and-bound tree that keeps the multipliers behind each of its bounds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from polyrep.lp.rows import LpRow


@dataclass(eq=False)
class Branch:
    """The sum of `columns` is at least `value` if `sense` is 1, and at most if it is -1.

    In the LP, this is a bound on `lp_column`.
    """

    lp_column: int
    columns: range
    sense: int
    value: int


class Dual(NamedTuple):
    """Multipliers, in units of `1 / scale`, that prove a node's bound.

    With `refuted`, they prove instead that the earlier branches rule this one out.
    """

    multipliers: dict[LpRow | Branch, int]
    scale: int
    refuted: Branch | None = None


@dataclass(eq=False)
class Node:
    """No plan in these branches weighs less than `bound`, by `dual`. No weight is negative."""

    branches: tuple[Branch, ...] = ()
    bound: int = 0
    dual: Dual = field(default_factory=lambda: Dual({}, 1))
    children: tuple["Node", ...] = ()

    def needed_for(self, target: int) -> Iterator["Node"]:
        """The subtree down to the nodes whose own bound reaches the target, parents first."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            if node.bound < target:
                waiting += node.children

    def proved(self, at_most: int) -> int:
        """The best bound that the subtree gives."""
        best: dict[Node, int] = {}
        for node in reversed([*self.needed_for(at_most)]):
            below = min((best.get(child, 0) for child in node.children), default=0)
            best[node] = max(node.bound, below)
        return min(best[self], at_most)
