"""Branch-and-cut and its pieces, against brute force and the search."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cuts.pool import named
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import has_side_constraints
from polyrep.problem.plans import cheapest_plan
from polyrep.runtime.limits import Budget
from polyrep.solvers.branch_and_cut import branch_and_cut
from polyrep.solvers.constrained.relaxed import without_side_constraints
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree.branching import Branch, Brancher
from polyrep.solvers.tree.dominance import rules_and_limits
from polyrep.solvers.tree.incumbent import ConstrainedIncumbent
from polyrep.solvers.tree.limits import LOWER, UPPER, model_rules, propagate, root_limits
from polyrep.solvers.tree.node_lp import NodeLp
from polyrep.solvers.tree.occasion_search import OccasionSearch
from polyrep.solvers.tree.pseudocosts import DOWN, UP
from polyrep.solvers.tree.settings import TreeSettings
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import SHAPES, assume_solved, instances, nested_instances, varied

PLAIN = instances(variables=12, min_life=2, shapes=SHAPES)
BASE = PLAIN | nested_instances(steps=4, parts=2)
SMALL = BASE | varied(BASE) | constrained(BASE | varied(BASE))
MEDIUM = instances(variables=100, parts=4, min_life=3, max_life=12, shapes=SHAPES)
FIRST_ORDER = TreeSettings(max_simplex_variables=0)
# So few iterations leave the multipliers far from optimal, and the bounds must hold all the same.
CRUDE = replace(FIRST_ORDER, iterations=3, root_restarts=1, prefers_occasions=False)
WAYS = st.sampled_from([TreeSettings(), FIRST_ORDER, CRUDE])
CUTS = st.sampled_from([[], ["pairs"], ["run"]])


def run_tree(instance, tree_settings, separators=()):
    """The optimum, or None if the tree proves that there is no plan."""
    kind = ConstrainedIncumbent if has_side_constraints(instance) else Incumbent
    incumbent = kind(instance, Budget())
    chosen = named(separators, without_side_constraints(instance))
    branch_and_cut(incumbent, chosen, 2**30, tree_settings)
    assert incumbent.is_optimal
    return incumbent.scaled_costs.true_cost(incumbent.cost) if incumbent.has_plan else None


def as_limits(schedule):
    """The schedule's variables and counts, by kind, block and step."""
    model = pr.Model(schedule.instance)
    values = [schedule.point.get(variable, 0) for variable in model.variables]
    variables = np.pad(np.reshape(values, (-1, schedule.instance.horizon)), ((0, 0), (1, 0)))
    return np.array([variables, np.cumsum(variables, axis=1)])


def keeps(schedule, limits):
    values = as_limits(schedule)
    return (limits[LOWER] <= values).all() and (values <= limits[UPPER]).all()


def draw_branch(data, limits):
    block = data.draw(st.integers(0, limits.shape[2] - 1))
    step = data.draw(st.integers(1, limits.shape[3] - 1))
    direction = data.draw(st.sampled_from([DOWN, UP]))
    fewest, most = limits[:, 1, block, step].tolist()
    return Branch(block, step, direction, data.draw(st.integers(fewest, most)), 0.5)


@pytest.mark.slow
@settings(max_examples=100)
@given(SMALL, WAYS, CUTS)
def test_the_optimum_and_infeasibility_are_those_of_brute_force(instance, way, separators):
    assume_solved(without_side_constraints(instance))
    expected = min((schedule.cost for schedule in brute_force.schedules(instance)), default=None)
    assert run_tree(instance, way, separators) == expected


@pytest.mark.slow
@settings(max_examples=40)
@given(MEDIUM | varied(MEDIUM) | constrained(MEDIUM | nested_instances(steps=15)), WAYS, CUTS)
def test_the_optimum_is_that_of_the_search(instance, way, separators):
    expected = assume_solved(instance)
    assert run_tree(instance, way, separators) == expected.cost


@pytest.mark.slow
@settings(max_examples=100)
@given(SMALL, st.sampled_from([TreeSettings(), FIRST_ORDER, CRUDE]), st.data())
def test_a_node_keeps_every_schedule_that_it_does_not_prove_too_dear(instance, way, data):
    assume_solved(without_side_constraints(instance))
    costs = ScaledCosts.of(instance)
    rules = model_rules(instance)
    steps = [step for step in instance.steps if step not in instance.closed_steps]
    limits = root_limits(instance, steps)
    assert propagate(rules, limits)
    lp = NodeLp(pr.Model(instance), costs, rules, limits, steps, way)
    branches = [draw_branch(data, limits) for _ in range(2)]
    for branch in branches:
        limits = branch.applied_to(limits)
    schedules = [each for each in brute_force.schedules(instance) if keeps(each, limits)]

    solution = None
    if propagate(rules, limits):
        assert all(keeps(each, limits) for each in schedules)
        solution, _ = lp.solve(limits, branches, None, costs.sum_of_all + 1, Budget())
    if schedules:
        chosen = data.draw(st.sampled_from(schedules))
        gap = chosen.cost / costs.unit - solution.bound
        assert solution.bound * costs.unit <= min(each.cost for each in schedules)
        solution.fix(limits, gap)
        assert all(keeps(each, limits) for each in schedules if each.cost <= chosen.cost)


@pytest.mark.slow
@given(instances(variables=15, shapes=SHAPES) | varied(PLAIN))
def test_dominance_leaves_an_optimal_schedule(instance):
    optimum = assume_solved(instance).cost
    rules, limits = rules_and_limits(instance, ScaledCosts.of(instance))
    assert propagate(rules, limits)
    best = [each for each in brute_force.schedules(instance) if each.cost == optimum]
    assume(len(best) < 500)
    assert any(
        propagate(rules, np.array([as_limits(s)] * 2, np.int32)) for s in best if keeps(s, limits)
    )


@given(PLAIN | varied(PLAIN), st.sampled_from([1, 10**30 + 1]))
def test_local_search_prices_occasions_as_the_parts_cheapest_plans_do(instance, occasion_cost):
    assume_solved(instance)
    instance = instance.changed(occasion_cost=occasion_cost)
    costs = ScaledCosts.of(instance)
    search = OccasionSearch(instance, costs)
    mask = search.mask_of(instance.steps)
    cost_before = search.cost(mask)
    search.improve(mask, Budget())
    occasions = np.flatnonzero(mask)[1:-1].tolist()
    parts = zip(instance.components, costs.parts, strict=True)
    expected = sum(cheapest_plan(part, row, occasions).cost for part, row in parts)
    expected += sum(costs.occasions[step - 1] for step in occasions)
    assert search.cost(mask) == expected <= cost_before
    assert {*instance.fixed_steps} <= {*occasions} <= {*instance.steps} - {*instance.closed_steps}


def test_the_lp_is_proved_infeasible_where_propagation_sees_nothing():
    instance = pr.Instance(lives=[2, 2, 2], horizon=6, constraints="x[*,t] <= 1")
    incumbent = ConstrainedIncumbent(instance, Budget())
    branch_and_cut(incumbent, [], 2**30)
    assert (incumbent.has_plan, incumbent.is_optimal, incumbent.nodes) == (False, True, 1)


def test_an_instance_with_a_feasible_lp_and_no_plan_is_refused():
    # Lives of 2 and 3 leave a sixth of the steps free, but no pattern fits a third part.
    instance = pr.Instance(lives=[2, 3, 7], horizon=14, constraints="x[*,t] <= 1")
    incumbent = ConstrainedIncumbent(instance, Budget())
    branch_and_cut(incumbent, [], 2**30)
    assert not incumbent.has_plan
    assert incumbent.nodes > 1
    with pytest.raises(pr.InputError, match="there is no schedule"):
        pr.solve(instance, method="branch-and-cut")


def test_with_every_occasion_fixed_the_tree_branches_on_the_parts(monkeypatch):
    instance = pr.Instance(
        lives=[3, 4, 6, 8],
        costs=[[step * step * factor % 11 for step in range(24)] for factor in (1, 2, 3, 4)],
        horizon=24,
        fixed_steps="1-24",
        constraints="x[*,t] <= 1",
    )
    blocks = []
    record = Brancher.record

    def recording(brancher, branch, rise):
        blocks.append(branch.block)
        record(brancher, branch, rise)

    monkeypatch.setattr(Brancher, "record", recording)
    assert run_tree(instance, CRUDE) == pr.solve(instance).cost
    assert blocks
    assert max(blocks) < 4


@pytest.mark.parametrize(
    "variant",
    [
        {"cyclic": True},
        {"constraints": "z[*] >= 8"},
        {"constraints": f"{10**9} x[1,*] + x[2,*] >= {5 * 10**9 + 1}"},
    ],
)
def test_solve_gives_the_same_plan_by_the_tree_and_the_search(variant):
    instance = pr.Instance(lives=[3, 5], costs=[2, Fraction(7, 2)], horizon=11, **variant)
    found = pr.solve(instance, method="branch-and-cut")
    assert (found.method, found.status) == ("branch-and-cut", "optimal")
    assert found.schedule == pr.solve(instance).schedule


def test_a_limit_before_any_plan_gives_none():
    instance = pr.Instance(lives=[3, 3], horizon=11, constraints="x[*,t] <= 1")
    with pytest.raises(pr.LimitReached, match="no schedule that keeps"):
        pr.solve(instance, method="branch-and-cut", time_limit=0)
