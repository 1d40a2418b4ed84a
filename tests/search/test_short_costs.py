"""Costs past 64 bits: their short stand-ins, and the optima that are proved with them."""

import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyrep as pr
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.feasibility import has_schedule
from polyrep.search.short_costs import are_too_long, shortened
from tests import brute_force
from tests.solvers.solving import COMPILED, IN_PYTHON, solved_with
from tests.strategies import SHAPES, instances, nested_instances, varied

HERE = Path(__file__).parent

# Each turns a small cost into a long one, given a source of random numbers.
LENGTHENINGS = {
    "small remainders": lambda cost, draw: cost * 7**40 + draw.randrange(3),
    "three levels": lambda cost, draw: cost * 10 ** (20 * draw.randrange(3)),
    "prohibitive": lambda cost, draw: draw.randrange(10**60) if draw.random() < 0.1 else cost,
    "noise in the dropped bits": lambda cost, draw: cost * 10**25 + draw.randrange(10**12),
    "noise in all bits": lambda cost, draw: cost * 10**25 + draw.randrange(10**25),
}
KINDS = st.sampled_from(list(LENGTHENINGS))
SEEDS = st.integers(0, 10**6)


def lengthened(instance, kind, seed):
    draw = random.Random(seed)

    def long_costs(cost_at):
        return [LENGTHENINGS[kind](cost_at(step), draw) for step in instance.steps]

    parts = [
        replace(
            part,
            cost=long_costs(part.cost_at),
            dismount_cost=long_costs(part.dismount_cost_at) if instance.has_dismounting else 0,
        )
        for part in instance.components
    ]
    return replace(instance, components=parts, occasion_cost=long_costs(instance.occasion_cost_at))


@given(st.lists(st.integers(0, 20), min_size=6, max_size=6), KINDS, SEEDS, st.integers(0, 63))
def test_short_costs_bound_the_true_ones_and_keep_the_order_if_they_say_so(
    small, kind, seed, known
):
    draw = random.Random(seed)
    true = [LENGTHENINGS[kind](cost, draw) for cost in small]
    selections = list(product([0, 1], repeat=6))

    def totals(costs):
        return [sum(c for c, x in zip(costs, chosen, strict=True) if x) for chosen in selections]

    plan_cost = totals(true)[known]
    short = shortened(ScaledCosts([true[:3]], true[3:]), plan_cost)
    assert not are_too_long(short.costs)
    both = sorted(
        zip(totals([*short.costs.parts[0], *short.costs.occasions]), totals(true), strict=True)
    )
    for k, (short_total, _) in enumerate(both):
        assert short.true_bound(short_total) <= min(true_total for _, true_total in both[k:])
    if short.keeps_order:
        for (short_a, true_a), (short_b, true_b) in product(both, both):
            if true_a <= plan_cost:
                assert (short_a < short_b, short_a == short_b) == (
                    true_a < true_b,
                    true_a == true_b,
                )


@pytest.mark.parametrize("kind", ["small remainders", "three levels"])
def test_costs_with_a_common_unit_are_not_rounded(kind):
    costs = ScaledCosts.of(lengthened(pr.Instance(lives=[2, 3], costs=[3, 5], horizon=8), kind, 0))
    assert are_too_long(costs)
    assert shortened(costs, costs.sum_of_all).keeps_order


@pytest.mark.slow
@given(nested_instances(steps=9), KINDS, SEEDS)
def test_long_costs_with_dismounting_equal_brute_force(instance, kind, seed):
    instance = lengthened(instance, kind, seed)
    solution = pr.solve(instance)
    assert (solution.status, solution.cost) == ("optimal", brute_force.optimum(instance))


LONGER = instances(variables=100, parts=4, min_life=3, max_life=9, shapes=SHAPES)


@pytest.mark.slow
@given(LONGER | varied(LONGER).filter(has_schedule), KINDS, SEEDS, st.booleans())
def test_the_compiled_search_equals_that_in_unbounded_integers(instance, kind, seed, is_forced):
    instance = lengthened(instance, kind, seed)
    settings = COMPILED
    if is_forced:
        settings = replace(COMPILED, pair_work_effort=0, pair_phases=(8, 8, 8), stage_effort=0)
    solution = solved_with(settings, instance)
    expected = solved_with(IN_PYTHON, instance)
    assert (solution.status, solution.cost) == ("optimal", expected.cost)
    assert solution.schedule == expected.schedule or not solution.is_latest


def test_a_factor_of_25_digits_does_not_stop_the_proof():
    solution = pr.solve(pr.load(HERE / "huge-costs.toml"))
    assert (solution.status, solution.cost) == ("optimal", 731 * 10**25 + 66)
