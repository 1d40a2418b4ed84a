"""`solve`: one entry point for every exact method."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.variants import (
    KEEP_DEADLINES,
    ClosedSteps,
    FinalLives,
    FixedSteps,
    IntervalCosts,
    SideConstraints,
    refuse_unsupported,
    supports,
)
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT, Budget, Progress, memory_bytes, stoppable
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.solvers.search import search, simple_bound
from polyrep.solvers.solution import Incumbent, Solution
from polyrep.solvers.ties import break_ties
from polyrep.solvers.tree.settings import TREE_SETTINGS, TreeSettings, settings_with_rules

if TYPE_CHECKING:
    from polyrep.cuts.pool import NamedSeparator
    from polyrep.cuts.separator import Separator

METHODS = ("auto", "search", "branch-and-cut")
_WITH_INTERVAL_COSTS = (IntervalCosts, ClosedSteps, FixedSteps, FinalLives)


@supports(*KEEP_DEADLINES, SideConstraints, IntervalCosts)
def solve(
    instance: Instance,
    *,
    method: str = "auto",
    separators: "Iterable[str | Separator] | None" = None,
    cut_depth: int | None = None,
    cut_rounds: int | None = None,
    node_limit: int | None = None,
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Progress | None = None,
) -> Solution:
    """A cheapest schedule, with the bound that proves it.

    Of several cheapest schedules it takes the latest: at the first step at which two differ, the
    first part in which they differ waits. The effort for that choice is limited by a count, and
    `Solution.is_latest` tells whether it was enough (proofs/ties.md).

    Parameters
    ----------
    instance
        The parts, the horizon and the costs, with any variants. Interval costs need the search,
        and do not combine with dismounting or side constraints.
    method
        `search` or `branch-and-cut`. `auto` takes the search, unless one of the next four
        arguments is given. Under side constraints, it passes a hard instance on to branch-and-cut.
    separators
        For branch-and-cut: functions, or the names that `gap` knows.
    cut_depth, cut_rounds
        For branch-and-cut: the separators run at the nodes down to this depth, where the root has
        depth 0, for at most this many rounds at each. If either is given, built-in separators and
        functions run under the same rules, so that they can be compared.
    node_limit
        For branch-and-cut: the most nodes to process.
    time_limit
        In seconds.
    memory_limit
        In MB. The search leaves a sixth of it, and at most 256 MB, to Python and its libraries.
    progress
        Called now and then with a line of text.

    Returns
    -------
    Solution
        At a limit or Ctrl-C, it has the best schedule found, with a true bound.

    Raises
    ------
    InputError
        If the closed steps or the side constraints leave no schedule.
    LimitReached
        If a limit comes before any schedule that keeps the side constraints.

    Examples
    --------
    >>> solution = solve(Instance(lives=[2, 3], horizon=8))
    >>> solution.status, solution.cost
    ('optimal', Fraction(11, 1))
    >>> solve(Instance(lives=[2, 3], horizon=7)).schedule.replacements
    {'p1': (2, 4, 6), 'p2': (3, 6)}
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method == "search" and separators is not None:
        raise InputError("separators need the method branch-and-cut")
    rules = {"node_limit": node_limit, "cut_depth": cut_depth, "cut_rounds": cut_rounds}
    given_rules = [name for name, value in rules.items() if value is not None]
    if method == "search" and given_rules:
        raise InputError(f"{given_rules[0]} needs the method branch-and-cut")
    tree_settings = settings_with_rules(node_limit, cut_depth, cut_rounds)
    is_free = method == "auto"
    if is_free:
        method = "search" if separators is None and not given_rules else "branch-and-cut"
    budget = Budget(time_limit, progress)
    memory = memory_bytes(memory_limit)
    if IntervalCosts.occurs_in(instance) and method == "search":
        refuse_unsupported(instance, _WITH_INTERVAL_COSTS, "solve with interval costs")
        return solve_with(method, instance, budget, memory)
    if has_side_constraints(instance) and method == "search":
        from polyrep.solvers.constrained.stages import solve_with_rows

        return solve_with_rows(instance, budget, memory, may_use_tree=is_free)
    refuse_unsupported(instance, (*KEEP_DEADLINES, SideConstraints), method)
    if has_side_constraints(instance):
        from polyrep.solvers.constrained.by_tree import solve_in_tree

        return solve_in_tree(instance, _named(separators, instance), budget, memory, tree_settings)
    return solve_with(method, instance, budget, memory, separators, tree_settings=tree_settings)


def solve_with(
    method: str,
    instance: Instance,
    budget: Budget,
    memory: int,
    separators: "Iterable[str | Separator] | None" = None,
    settings: SearchSettings = DEFAULT_SETTINGS,
    tree_settings: TreeSettings = TREE_SETTINGS,
) -> Solution:
    """`solve` with the method chosen and the memory in bytes. It takes no side constraints."""
    incumbent = Incumbent(instance, budget, keeps_ties=True)
    with stoppable() as stop:
        incumbent.raise_bound(simple_bound(incumbent))
        if method == "search":
            search(incumbent, memory, settings)
        else:
            from polyrep.solvers.branch_and_cut import branch_and_cut

            branch_and_cut(incumbent, _named(separators, instance), memory, tree_settings)
    break_ties(incumbent, memory, bool(stop.reason), settings)
    return incumbent.solution(method, stop.reason)


def _named(
    separators: "Iterable[str | Separator] | None", instance: Instance
) -> "list[NamedSeparator]":
    """The tree's separators. Side constraints only remove plans, so all cuts hold under them."""
    from polyrep.cuts.pool import named
    from polyrep.cuts.separators import TREE_SEPARATORS

    if has_side_constraints(instance):
        from polyrep.solvers.constrained.relaxed import without_side_constraints

        instance = without_side_constraints(instance)
    return named(TREE_SEPARATORS if separators is None else separators, instance)


def any_cheapest(instance: Instance, budget: Budget) -> Solution:
    """The first cheapest schedule that the search finds. It takes no side constraints."""
    incumbent = Incumbent(instance, budget)
    with stoppable() as stop:
        incumbent.raise_bound(simple_bound(incumbent))
        search(incumbent, memory_bytes(DEFAULT_MEMORY_LIMIT))
    return incumbent.solution("search", stop.reason)
