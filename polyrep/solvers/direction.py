"""An instance as the search sees it: forwards in time, or backwards.

The search builds plans from left to right, and the direction can decide its effort. Costs that
never rise need only the simplest labels. And labels pile up over a cheap stretch if the bound for a
dear one is still ahead of them (proofs/search.md, "Backwards in time").

So new parts whose costs never fall are searched backwards at once. In the other cases where a cost
rises, `search` goes forwards for a limited effort. If a proof is still far off, it spends about as
much backwards, and goes on in the direction that has proved more.
"""

from collections.abc import Sequence

from polyrep.problem.reductions import decision_steps, mirror_image, mirrored_steps
from polyrep.solvers.solution import Incumbent, Plans


class Direction:
    """The incumbent's problem, with the steps counted from the start or from the end.

    Attributes
    ----------
    instance, costs
        The instance and its scaled costs, in this direction.
    steps
        The steps at which some optimal plan has all its occasions, in this direction.
    """

    def __init__(self, incumbent: Incumbent, is_backwards: bool = False) -> None:
        self.incumbent = incumbent
        self.is_backwards = is_backwards
        self.instance = incumbent.instance
        self.costs = incumbent.scaled_costs
        if is_backwards:
            self.instance = mirror_image(self.instance)
            self.costs = self.costs.backwards()
        self.steps = decision_steps(self.instance, self.costs.rises)

    def opposite(self) -> "Direction":
        return Direction(self.incumbent, not self.is_backwards)

    @property
    def best_plans(self) -> Plans:
        """The incumbent's plans, in this direction."""
        return [self._translated(plan) for plan in self.incumbent.plans]

    def offer(self, occasions: Sequence[int]) -> None:
        """`Incumbent.offer`, for occasions in this direction."""
        self.incumbent.offer(self._translated(occasions))

    def offer_plans(self, plans: Plans) -> None:
        """`Incumbent.offer_plans`, for plans in this direction."""
        self.incumbent.offer_plans([self._translated(plan) for plan in plans])

    def _translated(self, steps: Sequence[int]) -> Sequence[int]:
        """From this direction to the incumbent's, or back: mirroring twice changes nothing."""
        return mirrored_steps(steps, self.instance.horizon) if self.is_backwards else steps
