"""The columns of the model in blocks, and the order that its rows give them within a step.

In model (1) each x lies below z. Dismounting puts its y between the two, as inner blocks.
"""

from collections.abc import Sequence
from functools import cached_property

from polyrep.geometry.span import bits
from polyrep.problem.order import Order
from polyrep.problem.values import Cost
from polyrep.problem.variants import Dismounting, adds_side_constraints, variants_in
from polyrep.problem.variants.variant import OCCASION, Block, Precedence, Problem, Row


class Layout:
    """Blocks run over x part by part, then the inner ones, then z. A set of blocks is a bit mask.

    Block b at step t is column `b * horizon + t - 1`.
    """

    def __init__(self, instance: Problem, formulation: str = "strong") -> None:
        self._instance = instance
        self._count = len(instance.components)
        self.variants = [kind(instance, formulation) for kind in variants_in(instance)]
        self.has_side_constraints = any(map(adds_side_constraints, map(type, self.variants)))
        self._dismounting = next((v for v in self.variants if isinstance(v, Dismounting)), None)
        self._inner_blocks = self._dismounting.blocks() if self._dismounting else []
        self.block_count = self._count + len(self._inner_blocks) + 1
        self.inner = ((1 << len(self._inner_blocks)) - 1) << self._count

    @cached_property
    def blocks(self) -> list[Block]:
        return [*(Block("x", i + 1) for i in range(self._count)), *self._inner_blocks, OCCASION]

    @cached_property
    def number(self) -> dict[Block, int]:
        return {block: number for number, block in enumerate(self.blocks)}

    @cached_property
    def costs(self) -> list[list[Cost]]:
        """For each block, the costs whose sum is its own."""
        own = [[part.cost] for part in self._instance.components]
        own += [*([] for _ in self._inner_blocks), [self._instance.occasion_cost]]
        if self._dismounting:
            for block, costs in zip(self.blocks, own, strict=True):
                costs += self._dismounting.costs(block)
        return own

    @cached_property
    def precedences(self) -> list[Precedence]:
        rows = [Precedence("link", (i + 1,), self.blocks[i], OCCASION) for i in range(self._count)]
        return self._dismounting.precedences(rows) if self._dismounting else rows

    @cached_property
    def side_constraints(self) -> list[Row]:
        """The variants' rows that are neither windows nor precedences."""
        return [row for variant in self.variants for row in variant.inequality_rows()]

    @cached_property
    def decided_steps(self) -> tuple[int, int]:
        """The closed steps and the fixed ones, each as a mask with step 1 as bit 0."""
        closed = self._instance.closed_steps
        fixed = self._instance.fixed_steps
        return sum(1 << t - 1 for t in closed), sum(1 << t - 1 for t in fixed)

    @cached_property
    def order(self) -> Order:
        """The blocks by number. Those that are 1 at a step form a closed set."""
        arcs: list[list[int]] = [[] for _ in self.blocks]
        for row in self.precedences:
            arcs[self.number[row.lower]].append(self.number[row.upper])
        return Order(arcs)

    @cached_property
    def below(self) -> list[list[int]]:
        """For each block, itself and those that must be 0 at a step where it is."""
        return [list(bits(blocks)) for blocks in self.order.below]

    def inner_steps(self, plans: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
        """For each inner block, the steps at which the parts' plans need it to be 1."""
        return [
            tuple(sorted({step for i in self.below[block] if i < self._count for step in plans[i]}))
            for block in bits(self.inner)
        ]
