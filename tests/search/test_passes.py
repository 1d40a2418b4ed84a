"""Compiled label setting against brute force, with each rule and each shortcut forced on."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from experiments.fronts import nested_system
from experiments.harness import benchmark_instance
from polyrep.oracle.cost_split import SCALE
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.feasibility import has_schedule
from polyrep.runtime.limits import Budget
from polyrep.search.bounds import LagrangianBound
from polyrep.search.network import network_of
from polyrep.search.passes import Pass
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.search.store import Store
from polyrep.solvers.fronts import FrontSearch
from tests import brute_force
from tests.solvers.solving import IN_PYTHON, solved_with
from tests.strategies import SHAPES, instances, nested_instances, varied

MEMORY = 2**30
PAIRS = {"pair_work_effort": 0, "pair_phases": (8, 8), "interval_pair_phases": (8, 8)}
WIDE_STAGES = {"max_ungrouped_sites": 0, "stages_per_life": 1}
SMALL_PIECES = {"piece_size": 2, "first_slots": 1, "uncompacted_trail_rows": 0}
FORCED = {
    "nothing": SearchSettings(pair_phases=(), interval_pair_phases=()),
    "pairs": SearchSettings(**PAIRS),
    "wide stages": SearchSettings(**WIDE_STAGES),
    "small pieces": SearchSettings(**SMALL_PIECES),
    "all": SearchSettings(**PAIRS, **WIDE_STAGES, **SMALL_PIECES),
}

PLAIN = instances(variables=24, parts=3, shapes=SHAPES).filter(lambda i: i.horizon <= 8)
TINY = (PLAIN | nested_instances(steps=12)).flatmap(
    lambda instance: st.just(instance) | varied(st.just(instance)).filter(has_schedule)
)
LONG = instances(
    variables=150, parts=4, min_life=4, max_life=14, shapes=("constant", "falling", "arbitrary")
)


def one_pass(instance, width, ceiling, forced):
    """The bound at the start, the least cost found and what the pass proves, in scaled costs."""
    network = network_of(instance, ScaledCosts.of(instance), settings=forced)
    bound = LagrangianBound(network, settings=forced)
    store = Store(network, MEMORY, forced)
    while bound.next_effort(MEMORY) < inf:
        bound.tighten(MEMORY, Budget(), ceiling * SCALE)
    current = Pass(store, bound, width, ceiling * SCALE, lambda: None)
    found = [int(store.labels.costs[slot]) for slot in current.run()[:1]]
    return bound.value / SCALE, found, max(current.proved, current.complete_below) / SCALE


@pytest.mark.slow
@pytest.mark.parametrize("rule", FORCED)
@given(TINY)
def test_a_pass_finds_the_optimum_under_the_tightest_ceiling(rule, instance):
    optimum = int(brute_force.optimum(instance) / ScaledCosts.of(instance).unit)
    at_start, found, _ = one_pass(instance, 10**4, optimum, FORCED[rule])
    assert at_start <= optimum
    assert found == [optimum]


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["wide stages", "all"])
@given(LONG | varied(LONG).filter(has_schedule), st.sampled_from([1, 2, 10**4]))
def test_a_beam_proves_no_more_than_is_true(rule, instance, width):
    optimum = int(solved_with(IN_PYTHON, instance).cost / ScaledCosts.of(instance).unit)
    _, found, proved = one_pass(instance, width, 2 * optimum, FORCED[rule])
    assert found == [optimum] or (width <= 2 and proved <= optimum)


@pytest.mark.slow
@pytest.mark.parametrize("against", ["occasions", "remaining-life", "once"])
@settings(max_examples=settings().max_examples // 3)
@given(nested_instances(steps=18), st.integers(1, 3))
def test_no_rule_changes_a_front(against, instance, stretch):
    parts = [
        replace(
            p, life=p.life * stretch + k % 2, cost=p.cost_at(1), dismount_cost=p.dismount_cost_at(1)
        )
        for k, p in enumerate(instance.components)
    ]
    instance = pr.Instance(parts, horizon=instance.horizon * stretch, occasion_cost=3)
    life_weights = [1] * len(parts)
    if against == "occasions":
        life_weights = None
        instance = instance.changed(occasion_cost=0)
    fronts = []
    for rule in ("nothing", "all"):
        front = FrontSearch(
            instance, life_weights, against == "once", MEMORY, Budget(), FORCED[rule]
        )
        front.run()
        fronts.append(list(front.plans))
    assert fronts[0] == fronts[1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["course-t200", "seasonal-n10-t100", "nested"])
def test_the_plan_does_not_depend_on_the_threads(name):
    instance = nested_system(10, 70) if name == "nested" else benchmark_instance(name)
    outcomes = set()
    for threads in (1, 4):
        solution = solved_with(replace(DEFAULT_SETTINGS, threads=threads, piece_size=8), instance)
        outcomes.add((solution.schedule.steps, solution.nodes, solution.status))
    assert [status for *_, status in outcomes] == ["optimal"]


@pytest.mark.parametrize("lives", [(6500, 9500, 17000), (6499, 9501, 17003)])
def test_the_labels_follow_the_decisions_and_not_the_unit_of_time(lives):
    costs = {"costs": [80, 185, 160], "occasion_cost": 100}
    by_hour = pr.solve(pr.Instance(lives=lives, horizon=30_000, **costs))
    coarse = pr.solve(pr.Instance(lives=[13, 19, 34], horizon=60, **costs))
    assert by_hour.cost == coarse.cost == 1535
    assert by_hour.nodes <= 2 * coarse.nodes
