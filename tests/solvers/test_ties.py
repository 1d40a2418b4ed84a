"""Every method takes the latest of the cheapest plans, as brute force finds it."""

from dataclasses import replace
from itertools import product

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import polyrep as pr
from experiments.harness import benchmark_instance
from polyrep.problem.feasibility import has_schedule
from polyrep.problem.plans import greedy_plan
from polyrep.runtime.limits import Budget
from polyrep.search.settings import DEFAULT_SETTINGS
from polyrep.solvers.constrained.settings import ConstrainedSettings
from polyrep.solvers.constrained.stages import solve_with_rows
from tests import brute_force
from tests.constrained import constrained as with_rows
from tests.solvers.solving import COMPILED, MEMORY, solved_with
from tests.strategies import SHAPES, instances, nested_instances, varied

WAYS = {
    "python": DEFAULT_SETTINGS,
    "compiled": COMPILED,
    "wide stages": replace(
        COMPILED,
        max_ungrouped_sites=0,
        stages_per_life=1,
        rank_key_bits=14,
        piece_size=2,
        first_slots=1,
    ),
    "branch-and-cut": DEFAULT_SETTINGS,
}
NO_SEARCH = replace(COMPILED, least_tie_effort=-(10**12))
NO_CONSTRAINED_SEARCH = ConstrainedSettings(max_tied_columns=0)


def solved(instance, way):
    return solved_with(WAYS[way], instance, way if way == "branch-and-cut" else "search")


@st.composite
def tying(draw, others):
    """Small costs, of which many are 0, make for many ties."""
    instance, shape = draw(others), draw(st.sampled_from([*SHAPES, "constant", "mixed"]))
    prices = st.sampled_from(draw(st.sampled_from([[0, 1], [1, 2], [1, 2, 0, 3], [1]])))

    def cost():
        if shape == "constant" or (shape == "mixed" and draw(st.integers(0, 2))):
            return draw(prices)
        values = [draw(prices) for _ in instance.steps]
        is_sorted = shape in ("rising", "falling")
        return sorted(values, reverse=shape == "falling") if is_sorted else values

    parts = [
        replace(part, cost=cost(), dismount_cost=cost() if instance.has_dismounting else 0)
        for part in instance.components
    ]
    return replace(instance, components=parts, occasion_cost=cost())


def with_variants(others):
    return others | varied(others).filter(has_schedule)


@st.composite
def plain(draw, most_parts, horizons, longest):
    lives = draw(st.lists(st.integers(2, longest), min_size=2, max_size=most_parts))
    left = [draw(st.integers(1, life)) for life in lives] if draw(st.booleans()) else lives
    return pr.Instance(lives=lives, remaining_lives=left, horizon=draw(st.sampled_from(horizons)))


TINY = with_variants(tying(plain(2, [7, 6, 3], 4) | plain(3, [4], 4) | nested_instances(steps=12)))
LONG = with_variants(tying(plain(4, [30, 19], 9)))


def columns(steps, horizon):
    """The replacements as a 0/1 vector, step by step. The least one is the latest."""
    return [t in plan for t in range(1, horizon + 1) for plan in steps]


def latest_cheapest(instance):
    outcomes = brute_force.outcomes(instance)
    return min((a + b, columns(steps, instance.horizon), steps) for steps, a, b in outcomes)[-1]


@pytest.mark.slow
@given(TINY)
def test_each_method_finds_the_latest_cheapest_plan(instance):
    expected = pr.Schedule(instance, latest_cheapest(instance))
    for way in WAYS:
        solution = solved(instance, way)
        assert (solution.schedule, solution.is_latest) == (expected, True), way


@pytest.mark.slow
@given(LONG)
@example(pr.Instance(lives=[3, 4], horizon=10))  # lost if any tied label may dominate
@example(  # lost if an option that only ties may be dropped
    pr.Instance(
        lives=[5, 6],
        remaining_lives=[2, 4],
        costs=[[*map(int, "11100011100011")], [*map(int, "00011100000011")]],
        horizon=14,
        occasion_cost=[0] * 6 + [1] * 8,
    )
)
def test_the_searches_agree_over_longer_horizons(instance):
    expected = solved_with(replace(DEFAULT_SETTINGS, python_max_labels=10**6), instance)
    assert expected.is_latest
    for way in ("compiled", "wide stages"):
        solution = solved(instance, way)
        assert solution.cost == expected.cost
        assert solution.schedule == expected.schedule or not solution.is_latest
        assert solution.is_latest or instance.horizon > 14


@pytest.mark.slow
@given(with_rows(tying(instances(variables=12) | nested_instances(steps=6, parts=2))))
def test_side_constraints_keep_the_rule(instance):
    def order(schedule):
        others = columns([schedule.occasions], horizon), columns(schedule.dismounts, horizon)
        return schedule.cost, columns(schedule.steps, horizon), others

    horizon = instance.horizon
    if expected := min(brute_force.schedules(instance), key=order, default=None):
        solution = pr.solve(instance)
        assert (solution.schedule, solution.is_latest) == (expected, True)
        local = solve_with_rows(instance, Budget(), MEMORY, NO_CONSTRAINED_SEARCH).schedule
        assert (local.is_feasible, local.cost) == (True, expected.cost)


def later_neighbours(schedule):
    """The feasible plans that are later by one part's plan, or by the work of one occasion."""
    instance, steps = schedule.instance, schedule.steps
    others = [
        [*steps[:i], plan, *steps[i + 1 :]]
        for i, part in enumerate(instance.components)
        for plan in brute_force.plans(part, instance.steps, instance.horizon)
    ]
    for old, new in product(schedule.occasions, instance.steps):
        if old < new and not any(old < t < new for t in schedule.occasions):
            others.append([[new if t == old else t for t in plan] for plan in steps])
    later = (s for s in others if columns(s, instance.horizon) < columns(steps, instance.horizon))
    return [plan for s in later if (plan := pr.Schedule(instance, s)).is_feasible]


@pytest.mark.slow
@given(TINY, st.sampled_from(["search", "branch-and-cut"]))
def test_without_the_search_among_ties_no_single_move_is_left(instance, method):
    solution = solved_with(NO_SEARCH, instance, method)
    assert solution.is_optimal
    assert all(other.cost > solution.cost for other in later_neighbours(solution.schedule))
    assert not solution.is_latest or solution.schedule.steps == latest_cheapest(instance)


@pytest.mark.slow
@given(TINY)
def test_the_plans_on_fronts_wait(instance):
    for point in pr.pareto(instance, "occasions").points:
        for other in later_neighbours(point.schedule):
            is_new = not {*other.occasions} <= {*point.schedule.occasions}
            assert other.cost > point.cost or is_new
    for point in pr.pareto(instance, "remaining-life").points:
        lives = point.schedule.remaining_lives
        for other in later_neighbours(point.schedule):
            is_shorter = any(other.remaining_lives[name] < lives[name] for name in lives)
            assert other.cost > point.cost or is_shorter


@pytest.mark.parametrize("searches_ties", [True, False])
def test_each_part_waits_for_the_last_occasion_that_it_can_reach(searches_ties):
    instance = benchmark_instance("constant-n10-t100")
    solution = solved_with(DEFAULT_SETTINGS if searches_ties else NO_SEARCH, instance)
    occasions = solution.schedule.occasions
    for part, steps in zip(instance.components, solution.schedule.steps, strict=True):
        assert [*steps] == greedy_plan(part, occasions, instance.horizon)
    assert solution.is_latest == searches_ties
    assert ("not settled" in str(solution)) == (not searches_ties)


def test_a_plan_found_in_reversed_time_is_late_too():
    instance = pr.Instance(lives=[4, 6], horizon=9, occasion_cost=[5] * 8 + [6])
    for way in WAYS:
        assert solved(instance, way).schedule.steps == ((4, 6), (6,))


def test_costs_past_64_bits_keep_the_rule():
    instance = pr.Instance(lives=[2, 3], costs=[10**30 + 1, 10**30], horizon=7)
    nested = replace(
        instance, components=[replace(p, dismount_cost=1) for p in instance.components]
    )
    for way in ("python", "branch-and-cut"):
        for each in (instance, nested):
            solution = solved(each, way)
            assert (solution.schedule.steps, solution.is_latest) == (((2, 4, 6), (3, 6)), True)
