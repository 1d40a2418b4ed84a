"""A cheapest schedule for many parts, by label setting over the occasions (proofs/search.md).

Once the occasions are chosen, each part's cheapest plan is a shortest path. So the search builds
only sequences of occasions, from left to right, as for a shortest path with resource constraints.
A *label* is such a sequence. It is dropped if its Lagrangian bound (`cost_split`) reaches the best
plan's cost, or if another label dominates it. Time is counted in positions, as in `cost_split`.

A label does not decide which parts are replaced. Instead it keeps each part's *options*: the pairs
of a deadline and the least cost of reaching it on the label's occasions. A part's list of options
is its *menu*. For example, `((7, 0), (9, 4))` says that the part's cheapest plan lasts until
position 7, and that for 4 more it could last until 9.

This version works in Python's unbounded integers. It serves the oracle, costs past 64 bits, and
instances too small to be worth loading the compiled version in the package `search`. It differs
from the proof's search in three ways: a label's options include a replacement at its own position,
only labels at one position are compared, and an occasion that costs nothing is never skipped.

`few_parts` answers the same query without a bound, and its docstring says where that is faster.
On five random instances of 40 steps for each size, it took about the same CPU time as this module
for 2 or 3 parts, and 9 times as much for 5 parts. With 8 parts it did not finish in 20 seconds.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice
from math import inf
from operator import attrgetter, getitem
from typing import NamedTuple

from polyrep.oracle.cost_split import SCALE, PartPath, split_costs_to_go
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.problem.component import Component
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.plans import deadline_after
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_LABELS = 500_000

# The options as (deadline, extra cost), both rising. The cost of the cheapest option is taken out,
# so that many labels have equal menus, and the work on a menu can be cached.
Menu = tuple[tuple[int, int], ...]

# A lower bound by parts. For a position p, entry [i][k] is part i's cost to go after an occasion at
# p, with its deadline at p + k, in units of 1 / SCALE. Only the sum over the parts has to be a
# bound, so an entry may be negative.
BoundsAhead = Callable[[int], Sequence[Sequence[int]]]


class Label(NamedTuple):
    """A sequence of occasions. The last is at `position`, and the others are those of `parent`.

    Attributes
    ----------
    bound
        No schedule that starts with these occasions costs less.
    paid
        The cost of the occasions, and of each part's cheapest option.
    menus
        For each part, the options that last beyond `position`.
    """

    bound: int
    paid: int
    menus: tuple[Menu, ...]
    position: int
    parent: "Label | None"


class _Extensions(dict[Menu, tuple[Menu, int, int]]):
    """What an occasion at one position does to one part's menus, each worked out on first use.

    A menu maps to the next menu, the rise in the cost of the cheapest option, and a bound on
    what the part pays beyond that option, in units of 1 / `SCALE`.
    """

    def __init__(self, part: PartPath, position: int, ahead: Sequence[int]) -> None:
        self._position = position
        self._price = part.costs[position]
        self._renewed = part.deadlines[position]
        self._ahead = ahead  # the part's entry of `BoundsAhead`

    def __missing__(self, menu: Menu) -> tuple[Menu, int, int]:
        position = self._position
        arrival = next(cost for deadline, cost in menu if deadline >= position)
        if_replaced = arrival + self._price
        # An old option stays if it lasts beyond this occasion, and is cheaper than a replacement.
        options = [
            (deadline, cost)
            for deadline, cost in menu
            if deadline > position and cost < if_replaced
        ]
        if not options or options[-1][0] < self._renewed:
            options.append((self._renewed, if_replaced))
        cheapest = options[0][1]
        following = tuple([(deadline, cost - cheapest) for deadline, cost in options])
        rest = min([cost * SCALE + self._ahead[due - position] for due, cost in following])
        extension = (following, cheapest, rest)
        self[menu] = extension
        return extension


class LabelSetting:
    """The search for the cheapest occasions of parts without dismounting. Call `run`.

    Parameters
    ----------
    parts, costs
        The lives, and the costs, of which none is negative.
    budget
        Checked often.
    steps
        The steps that may be occasions, by default all. They must leave a schedule.
    fixed
        Those of the steps that must be occasions, in order.
    only_deadlines
        Whether an occasion is tried only where it is fixed or some part falls due. That loses no
        optimum if no cost rises with time. It is the default then, if `steps` are given.
    settings
        The effort for the bound, the beams and dominance.

    Attributes
    ----------
    occasions, cost
        The best plan so far, which at first replaces every part at every step. A caller who knows
        a cheaper plan may lower `cost` before the search, which then looks only for better ones.
    bound
        No plan costs less. This holds whenever the search stops.
    label_count
        The labels made.
    """

    def __init__(
        self,
        parts: Sequence[Component],
        costs: ScaledCosts,
        budget: Budget,
        steps: Sequence[int] | None = None,
        fixed: Sequence[int] = (),
        only_deadlines: bool | None = None,
        settings: OracleSettings = ORACLE_SETTINGS,
    ) -> None:
        if only_deadlines is None:
            only_deadlines = steps is not None and costs.never_rise
        self._budget = budget
        self._only_deadlines = only_deadlines
        self._settings = settings

        horizon = len(costs.occasions)
        if steps is None:
            steps = range(1, horizon + 1)
        self._step_at = [0, *steps, horizon + 1]  # by position
        self._end = len(steps) + 1
        self._occasion_costs = self._by_position(costs.occasions)
        self._parts = [
            self._path_of(part, own_costs)
            for part, own_costs in zip(parts, costs.parts, strict=True)
        ]

        self.occasions = list(steps)
        self.cost = sum(self._occasion_costs) + sum(sum(part.costs) for part in self._parts)
        self.bound = 0
        self.label_count = 0

        # Fixed occasions are paid in advance, and count as free from here on.
        fixed_positions = [bisect_left(self._step_at, step) for step in fixed]
        self._prepaid = sum(costs.occasions[step - 1] for step in fixed)
        for position in fixed_positions:
            self._occasion_costs[position] = 0
        self._unskippable = [*fixed_positions, self._end]

    def _by_position(self, by_step: Sequence[int]) -> list[int]:
        return [0, *[by_step[step - 1] for step in self._step_at[1:-1]]]

    def _path_of(self, part: Component, costs: Sequence[int]) -> PartPath:
        horizon = len(costs)
        deadlines = [deadline_after(part, step, horizon) for step in self._step_at[:-1]]
        positions = [bisect_right(self._step_at, deadline) - 1 for deadline in deadlines]
        return PartPath(self._by_position(costs), positions)

    def run(
        self,
        max_labels: int = MAX_LABELS,
        *,
        bounds_ahead: BoundsAhead | None = None,
        max_held: float = inf,
    ) -> None:
        """Search until `bound` meets `cost`, or raise `LimitReached`.

        Parameters
        ----------
        max_labels
            A limit on the work: the labels made in all passes.
        bounds_ahead
            A bound to use in the place of that of `cost_split`.
        max_held
            A limit on the memory: the labels of one pass that are not dropped as soon as made.
        """
        self._bounds_ahead = bounds_ahead or self._split_bounds()
        self._extensions: dict[int, list[_Extensions]] = {}  # by position, then by part
        root = self._root()
        self.bound = max(self.bound, root.bound)
        for width in (*self._settings.trial_beams, max_labels):
            if self.bound < self.cost:
                self._beam_pass(root, width, max_labels, max_held)

    def _split_bounds(self) -> BoundsAhead:
        """The bound of `cost_split`."""
        parts = self._parts
        passes = self._settings.rebalancing_passes
        to_go = split_costs_to_go(parts, self._occasion_costs, self._budget, passes)

        def bounds_ahead(position: int) -> list[list[int]]:
            # The next replacement may be anywhere up to the deadline. Entry 0 is never read.
            return [
                [0, *accumulate(own[position + 1 : part.deadlines[position] + 1], min)]
                for part, own in zip(parts, to_go, strict=True)
            ]

        return bounds_ahead

    def _root(self) -> Label:
        """The label without occasions. Each part has one option: its first deadline, for free."""
        rest = 0
        menus = []
        for part, ahead in zip(self._parts, self._bounds_ahead(0), strict=True):
            first_deadline = part.deadlines[0]
            rest += ahead[first_deadline]
            menus.append(((first_deadline, 0),))
        return Label(self._prepaid + _rounded_up(rest), self._prepaid, tuple(menus), 0, None)

    def _beam_pass(self, root: Label, width: int, max_labels: int, max_held: float) -> None:
        """Beam search: at each position, extend the `width` labels with the lowest bounds."""
        waiting: list[list[Label]] = [[] for _ in range(self._end)]
        waiting[0].append(root)
        held = 0
        lowest_dropped = self.cost
        for position, labels in enumerate(waiting):
            kept: list[Label] = []
            for label in sorted(labels, key=attrgetter("bound")):
                if label.bound >= self.cost or len(kept) == width:
                    lowest_dropped = min(lowest_dropped, label.bound)
                    break
                self._budget.check()
                if not _is_dominated(label, islice(kept, self._settings.compared_labels)):
                    kept.append(label)
                    for child in self._children(label):
                        waiting[child.position].append(child)
                        held += 1
            labels.clear()
            self._extensions.pop(position, None)
            if self.label_count > max_labels or held > max_held:
                most = min(max_labels, max_held)
                raise LimitReached("memory limit", f"the search needs over {most:,} labels")
        # A plan that the pass has missed goes through a label that it has dropped.
        self.bound = max(self.bound, min(lowest_dropped, self.cost))

    def _next_positions(self, label: Label) -> Iterator[int]:
        """Where the next occasion may be. The end stands for no further occasion."""
        first_due = min(menu[-1][0] for menu in label.menus)
        next_fixed = self._unskippable[bisect_right(self._unskippable, label.position)]
        latest = min(first_due, next_fixed)
        if self._only_deadlines:
            deadlines = {due for menu in label.menus for due, _ in menu if due < latest}
            yield from sorted(deadlines)
            yield latest
            return
        for position in range(label.position + 1, latest + 1):
            yield position
            if position < self._end and self._occasion_costs[position] == 0:
                return  # to skip a free occasion never pays

    def _children(self, label: Label) -> Iterator[Label]:
        """The labels with one more occasion whose bounds are below the best plan's cost."""
        for position in self._next_positions(label):
            if position == self._end:
                self._offer(label)
                continue
            if position not in self._extensions:
                self._extensions[position] = [
                    _Extensions(part, position, ahead)
                    for part, ahead in zip(self._parts, self._bounds_ahead(position), strict=True)
                ]
            extended = map(getitem, self._extensions[position], label.menus)
            menus, rises, rests = zip(*extended, strict=True)
            paid = label.paid + self._occasion_costs[position] + sum(rises)
            bound = paid + _rounded_up(sum(rests))
            self.label_count += 1
            if bound < self.cost:
                yield Label(bound, paid, menus, position, label)

    def _offer(self, label: Label) -> None:
        """Keep the label's plan if it is the best. Each part's last option lasts to the end."""
        cost = label.paid + sum(menu[-1][1] for menu in label.menus)
        if cost < self.cost:
            occasions = []
            while label.parent:
                occasions.append(self._step_at[label.position])
                label = label.parent
            self.occasions = occasions[::-1]
            self.cost = cost


def _rounded_up(bound: int) -> int:
    """A bound in units of 1 / `SCALE` as one on the scaled costs, which are integers."""
    return -(-bound // SCALE)


def _is_dominated(label: Label, others: Iterable[Label]) -> bool:
    """Whether another label at its position can match each of its options, and be no dearer."""
    for other in others:
        lead = label.paid - other.paid
        for ours, theirs in zip(label.menus, other.menus, strict=True):
            if lead < 0:
                break
            if ours is not theirs:
                lead -= _cost_of_matching(theirs, ours)
        if lead >= 0:
            return True
    return False


@lru_cache(maxsize=4096)
def _cost_of_matching(menu: Menu, target: Menu) -> int:
    """The most that `menu` pays beyond an option of `target`, to last at least as long."""
    return max([menu[bisect_left(menu, (due,))][1] - cost for due, cost in target])
