"""The search and the pair relaxation with interval costs of any shape, against slow methods."""

from dataclasses import replace
from fractions import Fraction
from math import inf
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyrep as pr
from experiments.harness import benchmark_instance
from experiments.interval_speed import SHAPES, FlowModel, highs, random_instance
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.feasibility import has_schedule
from polyrep.search.settings import DEFAULT_SETTINGS
from polyrep.search.short_costs import are_too_long
from tests import brute_force
from tests.problem.interval_instances import interval_instances
from tests.search.test_passes import FORCED, one_pass
from tests.solvers.solving import solved_with
from tests.solvers.test_ties import latest_cheapest

TINY = interval_instances(max_horizon=7).filter(has_schedule)
SMALLEST = interval_instances(max_horizon=5, max_parts=2).filter(has_schedule)


def with_costs(instance, change):
    """The instance with `change` applied to each of its costs."""

    def changed(cost):
        return [*map(change, cost)] if isinstance(cost, tuple) else change(cost)

    parts = [
        replace(
            part, cost=changed(part.cost), interval_cost=changed(part.interval_cost or ()) or None
        )
        for part in instance.components
    ]
    return replace(instance, components=parts, occasion_cost=changed(instance.occasion_cost))


def scaled_optimum(instance):
    costs = ScaledCosts.of(instance)
    return int(brute_force.optimum(instance) / costs.unit) + costs.prepaid


@pytest.mark.slow
@given(TINY)
def test_solve_finds_the_optimum(instance):
    solution = pr.solve(instance)
    assert solution.cost == solution.bound == brute_force.optimum(instance)
    assert solution.saving >= 0


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["nothing", "pairs", "all"])
@given(TINY, st.sampled_from([0, 3, 1000]), st.sampled_from([1, 10**4]))
def test_a_pass_finds_the_optimum_or_proves_no_more(rule, instance, slack, width):
    optimum = scaled_optimum(instance)
    at_start, found, proved = one_pass(instance, width, optimum + slack, FORCED[rule])
    assert at_start <= optimum
    assert found == [optimum] or (width == 1 and proved <= optimum)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_flow_formulation_has_the_same_optimum(shape, seed):
    """These are long enough for dominance, striking out and the removal of pairs to matter."""
    rng = Random(seed)
    horizon = 26
    parts = [
        replace(
            part,
            life=part.life // 4,
            cost=[int(part.cost) + rng.randrange(20) for _ in range(horizon)],
            remaining_life=max(2, part.remaining_life // 4),
            final_life=rng.randint(1, 2),
            interval_cost=part.interval_cost and part.interval_cost[3::4],
        )
        for part in random_instance(shape, seed, parts=5).components
    ]
    closed, fixed = rng.sample(range(1, horizon), 2)
    instance = pr.Instance(
        parts, horizon=horizon, occasion_cost=100, closed_steps=[closed], fixed_steps=[fixed]
    )
    by_mip = highs(FlowModel.of(instance), inf)
    assert by_mip.is_optimal
    assert pr.solve(instance).cost == round(by_mip.cost)
    optimum = int(round(by_mip.cost) / ScaledCosts.of(instance).unit)
    optimum += ScaledCosts.of(instance).prepaid
    for rule in ("nothing", "pairs"):
        assert one_pass(instance, 10**6, optimum + 20, FORCED[rule])[1] == [optimum]


@pytest.mark.slow
@given(SMALLEST)
def test_of_equal_plans_the_latest_is_taken(instance):
    instance = with_costs(instance, lambda cost: cost % 3)
    solution = pr.solve(instance)
    assert solution.schedule == pr.Schedule(instance, latest_cheapest(instance))
    assert solution.is_latest


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wide", "common unit", "rounded", "rounded, in Python"])
@given(SMALLEST, st.randoms(use_true_random=True))
def test_long_costs_are_compared_exactly(kind, instance, random):
    step = 10**10 if kind == "wide" else 10**40
    if kind.startswith("rounded"):
        # Plans often tie but for the last digits, and the leading digits have no common unit.
        leading = [0, random.randrange(step), random.randrange(step), random.randrange(step)]
    else:
        leading = [0, step, 2 * step, 3 * step]
    instance = with_costs(instance, lambda cost: leading[int(cost) % 4] + cost // 4)
    settings = DEFAULT_SETTINGS
    if kind == "rounded, in Python":
        settings = replace(settings, replanning_effort=10**15)  # too much to try the near ties
    solution = solved_with(settings, instance)
    assert solution.cost == solution.bound == brute_force.optimum(instance)
    if solution.is_latest:
        assert solution.schedule == pr.Schedule(instance, latest_cheapest(instance))


def test_a_function_in_floating_point_needs_no_slow_search():
    instance = benchmark_instance("wear-n10-t100")
    parts = [
        replace(part, interval_cost=lambda age: 0.013 * age**2.5) for part in instance.components
    ]
    instance = replace(instance, components=parts)
    assert are_too_long(ScaledCosts.of(instance))
    solution = pr.solve(instance)
    assert solution.is_optimal and solution.is_latest
    in_millionths = pr.solve(with_costs(instance, lambda cost: round(cost, 6)))
    assert abs(solution.cost - in_millionths.cost) < Fraction(1, 1000)


@pytest.mark.slow
@given(TINY)
def test_the_pairs_bound_the_optimum(instance):
    found = pr.bound(instance).bound
    optimum = brute_force.optimum(instance)
    assert max(found, pr.bound(instance, "lp").bound) <= optimum
    if len(instance.components) == 1:
        assert found == optimum


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, optimum", [("wear-tiny", 3604), ("wear-n10-t100", 7583), ("wear-n20-t120", 22180)]
)
def test_the_reference_instances(name, optimum):
    solution = pr.solve(benchmark_instance(name))
    assert (solution.cost, solution.status) == (optimum, "optimal")


@pytest.mark.slow
def test_the_pairs_pass_the_lp_of_the_flow_formulation():
    # That LP's bound is 7487.86.
    assert 7488 < pr.bound(benchmark_instance("wear-n10-t100")).bound <= 7583


def test_costs_that_no_plan_can_avoid_give_model_1():
    plain = benchmark_instance("constant-n10-t100")
    zeros = [replace(part, interval_cost=[0] * part.life) for part in plain.components]
    assert pr.solve(replace(plain, components=zeros)).schedule == pr.solve(plain).schedule
    # With 1 for each step of service, every plan pays the same, and the tables do the search.
    linear = [replace(part, interval_cost=lambda age: age) for part in plain.components]
    service = len(linear) * (plain.horizon + 1)
    assert pr.solve(replace(plain, components=linear)).cost == pr.solve(plain).cost + service


def test_a_table_that_cannot_fit_is_not_begun():
    belt = pr.Component("belt", 20_000, 10**9, interval_cost=lambda age: age)
    solution = pr.solve(pr.Instance([belt, pr.Component("seal", 17_000)], horizon=30_000))
    assert solution.status == "memory limit" and solution.schedule.is_feasible


def test_without_the_pairs_the_multipliers_come_close_to_the_lp():
    instance = benchmark_instance("wear-n10-t100")
    at_start, _, _ = one_pass(instance, 1, 7583, FORCED["nothing"])
    assert 7470 < at_start <= 7487.86


def test_a_plan_may_cost_less_than_nothing():
    part = pr.Component("belt", 4, 1, remaining_life=3, interval_cost=[50, 0, 0, 0])
    solution = pr.solve(pr.Instance([part], horizon=2))
    assert (solution.cost, solution.bound, solution.gap) == (-50, -50, 0)


def test_a_sweep_counts_the_intervals():
    instance = benchmark_instance("wear-tiny").changed(horizon=7)
    for cost, solution in pr.sweep(instance, [0, 500]).solutions.items():
        assert solution.cost == brute_force.optimum(instance.changed(occasion_cost=cost))


def test_what_does_not_combine_is_refused_by_name():
    seal = pr.Component("seal", 2, interval_cost=[0, 5])
    instance = pr.Instance([seal, pr.Component("case", 3)], horizon=4)
    with pytest.raises(pr.InputError, match=r"with interval costs does not cover .*constraints"):
        pr.solve(instance.changed(constraints=["x[*,t] <= 1"]))
    nested = [replace(seal, requires=["case"]), pr.Component("case", 3, dismount_cost=2)]
    with pytest.raises(pr.InputError, match="with interval costs does not cover dismounting"):
        pr.solve(pr.Instance(nested, horizon=4))


def test_the_tree_refuses_interval_costs():
    with pytest.raises(pr.InputError, match="branch-and-cut does not cover interval costs"):
        pr.solve(benchmark_instance("wear-tiny"), method="branch-and-cut")
