from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyrep as pr
from polyrep.pairs import paths
from polyrep.pairs.graph import PairGraph, Sites
from polyrep.pairs.relaxation import PairRelaxation
from polyrep.pairs.settings import PairSettings
from polyrep.pairs.soft_minimum import rough_exp2, rough_log2
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.plans import cheapest_plan
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from tests.brute_force import plans as plans_of
from tests.brute_force import subsets
from tests.strategies import SHAPES, instances

SMALL = instances(variables=21, shapes=SHAPES).filter(lambda instance: instance.horizon <= 8)


def relaxed(instance, passes=0, steps=None):
    relaxation = PairRelaxation(PairGraph.of(Sites.of(instance, steps)), ScaledCosts.of(instance))
    if passes:
        relaxation.improve(passes)
    return relaxation


def costs_by_occasions(instance, steps):
    scaled, found = ScaledCosts.of(instance), {}
    for occasions in subsets(steps):
        rows = zip(instance.components, scaled.parts, strict=True)
        if all(plans := [cheapest_plan(part, row, occasions) for part, row in rows]):
            found[occasions] = sum(plan.cost for plan in plans)
            found[occasions] += sum(scaled.occasions[t - 1] for t in occasions)
    return found


def pairs_of(occasions, instance):
    return set(pairwise([0, *occasions, instance.horizon + 1]))


@pytest.mark.slow
@given(SMALL, st.sets(st.integers(1, 8), max_size=2), st.sampled_from([0, 1, 40]))
def test_each_pair_is_bounded_by_the_plans_that_use_it(instance, closed, passes):
    steps = [t for t in instance.steps if t not in closed]
    plans, graph = costs_by_occasions(instance, steps), PairGraph.of(Sites.of(instance, steps))
    assert set(graph.pairs()) == {pair for plan in plans for pair in pairs_of(plan, instance)}
    if plans:
        relaxation = relaxed(instance, passes, steps)
        assert relaxation.value <= relaxation.bound <= min(plans.values())
        assert tuple(relaxation.dive()) in plans
        for pair, bound in zip(graph.pairs(), relaxation.pair_bounds().tolist(), strict=True):
            least = min(w for plan, w in plans.items() if pair in pairs_of(plan, instance))
            assert relaxation.bound <= relaxation.costs.least_scaled_cost(bound) <= least


@pytest.mark.slow
@given(SMALL, st.randoms(use_true_random=False))
def test_the_tables_hold_shortest_paths_for_any_multipliers(instance, random):
    relaxation = relaxed(instance)
    graph, costs, odd = relaxation.graph, relaxation.costs, [np.nan, np.inf, -1e30, 0, 1.5, -2]
    floats = [[random.choice(odd) for _ in instance.lives] for _ in graph.tails]
    route_costs = costs.with_multipliers(graph, np.array(floats, np.float32))
    assert (
        route_costs.multipliers.sum(axis=1).tolist() == costs.occasion_costs[graph.heads].tolist()
    )
    to_go, so_far = paths.costs_to_go(graph, route_costs), paths.costs_so_far(graph, route_costs)
    through = dict.fromkeys(graph.pairs(), 0)
    for i, part in enumerate(instance.components):
        paid = dict(zip(graph.pairs(), route_costs.multipliers[:, i].tolist(), strict=True))
        lengths = {
            plan: cheapest_plan(part, route_costs.replacement_costs[1:-1, i].tolist(), plan).cost
            + sum(paid[pair] for pair in pairs_of(plan, instance))
            for plan in costs_by_occasions(instance, instance.steps)
        }
        assert to_go[0, i, -1] == so_far[-1, i, 0] == min(lengths.values())
        for pair in through:
            through[pair] += min(w for p, w in lengths.items() if pair in pairs_of(p, instance))
    assert paths.pair_bounds(graph, route_costs, so_far, to_go).tolist() == list(through.values())


@pytest.mark.slow
@given(SMALL, st.integers(0, 3))
def test_removing_pairs_keeps_every_cheaper_plan(instance, excess):
    plans, relaxation = costs_by_occasions(instance, instance.steps), relaxed(instance, 20)
    optimum = min(plans.values())
    for _ in range(3):
        relaxation.remove_pairs(optimum + excess)
        relaxation.improve(10)
        assert relaxation.bound <= optimum
    for plan, cost in plans.items():
        assert cost >= optimum + excess or pairs_of(plan, instance) <= {*relaxation.graph.pairs()}


@pytest.mark.slow
@given(instances(variables=15, parts=2, shapes=SHAPES).filter(lambda i: i.horizon <= 6))
def test_life_left_at_the_end_can_have_a_cost(instance):
    end, scaled = instance.horizon + 1, ScaledCosts.of(instance)
    reach = np.array([instance.remaining_lives, *[instance.lives] * end])
    end_costs = np.array([[40, 7, 7, 0]] * len(instance.lives))
    relaxation = PairRelaxation(PairGraph.of(Sites(np.arange(end + 1), reach)), scaled, end_costs)
    relaxation.improve(100)

    def cost(plans):
        parts = zip(instance.components, plans, strict=True)
        lefts = [(plan[-1] + p.life if plan else p.remaining_life) - end for p, plan in parts]
        return scaled.total(instance, plans) + sum(end_costs[0, min(left, 3)] for left in lefts)

    choices = (plans_of(part, instance.steps, instance.horizon) for part in instance.components)
    optimum = min(map(cost, product(*choices)))
    assert 0.9 * optimum <= relaxation.bound <= optimum
    assert relaxation.costs.least_scaled_cost(int(relaxation.pair_bounds().min())) <= optimum


def test_removing_all_pairs_proves_the_plan():
    relaxation = relaxed(pr.Instance(lives=[2, 3], horizon=8), 30)
    assert relaxation.remove_pairs(11) > 0
    assert (relaxation.graph.pairs(), relaxation.dive(), relaxation.bound) == ([], None, 11)


@pytest.mark.parametrize(
    ("costs", "occasion_cost"),
    [
        ([10**40 + 1, 10**40], 10**40 + 7),
        ([1, 1], [1, 1, 10**60, 1, 1, 1, 10**90, 1]),
        ([10**30, 1], 1),
        ([1, 2], 10**30),
        ([[7.0**-t for t in range(8)], 0], [7.0**-t for t in range(8)]),
        ([1, 1], 0),
        ([0, 0], 0),
    ],
)
def test_costs_of_any_size_keep_the_bound_close(costs, occasion_cost):
    instance = pr.Instance(lives=[2, 3], horizon=8, costs=costs, occasion_cost=occasion_cost)
    optimum = min(costs_by_occasions(instance, instance.steps).values())
    assert optimum * 0.999 <= relaxed(instance, 200).bound <= optimum


def test_parts_in_several_blocks_reach_the_known_bound():
    assert relaxed(pr.load("course"), 100).bound == 752


def test_the_size_follows_the_candidate_steps_and_not_the_unit_of_time():
    days = relaxed(pr.Instance(lives=[2, 3], horizon=8), 30)
    hours = relaxed(pr.Instance(lives=[48, 72], horizon=192), 30, range(24, 193, 24))
    assert (hours.to_go == days.to_go).all()


def test_a_stopped_round_keeps_its_gain():
    def stop_at_pass_20(_):
        if relaxation.passes == 20:
            raise LimitReached("time limit")

    relaxation, budget = relaxed(pr.load("course")), Budget(progress=stop_at_pass_20)
    before = relaxation.bound
    budget.check("passes")
    with pytest.raises(LimitReached):
        relaxation.improve(30, budget)
    assert before < relaxation.bound <= 762


def test_the_rough_power_and_logarithm_keep_their_stated_error():
    for x in np.linspace(-59, 0, 500, dtype=np.float32):
        assert rough_exp2(x) == pytest.approx(2.0 ** float(x), rel=3e-4, abs=0)
    for x in np.geomspace(1, 1000, 500, dtype=np.float32):
        assert rough_log2(x) == pytest.approx(np.log2(x), abs=3e-4)


@pytest.mark.slow
def test_poor_settings_weaken_the_bound_but_keep_it_true():
    instance = pr.load("course")
    settings = PairSettings(step_size=3.0)
    graph = PairGraph.of(Sites.of(instance))
    relaxation = PairRelaxation(graph, ScaledCosts.of(instance), settings=settings)
    with np.errstate(all="ignore"):
        relaxation.improve(100)
    assert relaxation.bound < relaxed(instance, 100).bound
