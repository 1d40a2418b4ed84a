"""What the pair relaxation tells the tree."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from experiments.harness import benchmark_instance
from polyrep.cuts.pool import FamilyWork
from polyrep.runtime.errors import warnings_to
from polyrep.runtime.limits import Budget
from polyrep.solvers import pair_fixing
from polyrep.solvers.solution import Incumbent
from tests import brute_force
from tests.strategies import SHAPES, assume_solved, instances, varied


def unaided(passes):
    """Few passes and no local search, so that the relaxation leaves work to do."""
    return patch.multiple(pair_fixing, _STAGES=(passes,), improve=lambda incumbent: None)


@given(varied(instances(variables=18, min_life=2, shapes=SHAPES)), st.sampled_from([1, 30]))
def test_every_cheaper_schedule_keeps_the_bound_and_the_open_steps(instance, passes):
    assume_solved(instance)
    incumbent = Incumbent(instance, Budget())
    pairs = pair_fixing.PairFixing(incumbent, instance.steps, FamilyWork("pairs"))
    with unaided(passes), patch.object(incumbent, "offer"):
        pairs.deepen(2**30)
    unit, is_open = incumbent.weights.unit, pairs.open_steps()
    for schedule in brute_force.schedules(instance):
        if schedule.cost < incumbent.weight * unit:
            assert schedule.cost >= pairs.bound * unit
            assert all(is_open[step - 1] for step in schedule.occasions)


@settings(max_examples=25)
@given(varied(instances(variables=110, parts=4, min_life=3, max_life=8, shapes=SHAPES)))
def test_a_tree_on_weak_multipliers_finds_the_optimum(instance):
    expected = assume_solved(instance)
    with unaided(1):
        found = pr.solve(instance, separators=["pairs"])
    assert (found.status, found.cost) == ("optimal", expected.cost)


def test_a_better_plan_shuts_more_steps():
    instance = benchmark_instance("seasonal-n10-t100").changed(horizon=50)
    incumbent = Incumbent(instance, Budget())
    pairs = pair_fixing.PairFixing(incumbent, instance.steps, FamilyWork("pairs"))
    with unaided(20), patch.object(incumbent, "offer"):
        pairs.deepen(2**30)
    before = pairs.open_steps().sum()
    incumbent.offer(pr.solve(instance).schedule.occasions)
    assert pairs.open_steps().sum() < before


@pytest.mark.parametrize("passes", [1, 200])
def test_the_pairs_add_no_row_and_are_credited_where_their_bound_is_better(passes):
    with unaided(passes):
        found = pr.solve(
            benchmark_instance("course-t125").changed(horizon=80), separators=["pairs"]
        )
    (work,) = found.families
    assert (found.status, work.calls, work.added) == ("optimal", 1, 0)
    assert work.binding == (passes > 1)


def test_the_tree_says_when_the_pairs_are_past_the_memory_limit():
    instance = benchmark_instance("seasonal-n10-t100").changed(horizon=60)
    with warnings_to((said := []).append):
        found = pr.solve(instance, separators=["pairs"], memory_limit=1)
    assert "without the separator pairs" in said[0]
    assert (found.cost, found.families[0].calls) == (pr.solve(instance).cost, 0)
