"""What the pair relaxation tells the tree."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from experiments.harness import benchmark_instance
from polyrep.cuts.pool import FamilyWork, named
from polyrep.runtime.errors import warnings_to
from polyrep.runtime.limits import Budget
from polyrep.solvers.branch_and_cut import branch_and_cut
from polyrep.solvers.pair_fixing import PairFixing
from polyrep.solvers.search import simple_bound
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree.settings import TreeSettings
from tests import brute_force
from tests.strategies import SHAPES, assume_solved, instances, varied


def unaided(passes):
    """Few passes and no local search, so that the relaxation leaves work to do."""
    return TreeSettings(pair_passes=(passes,), improves_pair_plans=False)


def solve_unaided(instance, passes):
    incumbent = Incumbent(instance, Budget())
    incumbent.raise_bound(simple_bound(incumbent))
    branch_and_cut(incumbent, named(["pairs"], instance), 2**30, unaided(passes))
    return incumbent.solution("branch-and-cut", None)


@pytest.mark.slow
@given(varied(instances(variables=18, min_life=2, shapes=SHAPES)), st.sampled_from([1, 30]))
def test_every_cheaper_schedule_keeps_the_bound_and_the_allowed_steps(instance, passes):
    assume_solved(instance)
    incumbent = Incumbent(instance, Budget())
    pairs = PairFixing(incumbent, instance.steps, FamilyWork("pairs"), unaided(passes))
    with patch.object(incumbent, "offer"):
        pairs.solve_relaxation(2**30)
    unit = incumbent.scaled_costs.unit
    is_allowed = pairs.allowed_steps()
    for schedule in brute_force.schedules(instance):
        if schedule.cost < incumbent.cost * unit:
            assert schedule.cost >= pairs.bound * unit
            assert all(is_allowed[step - 1] for step in schedule.occasions)


@pytest.mark.slow
@settings(max_examples=25)
@given(varied(instances(variables=110, parts=4, min_life=3, max_life=8, shapes=SHAPES)))
def test_a_tree_on_weak_multipliers_finds_the_optimum(instance):
    expected = assume_solved(instance)
    found = solve_unaided(instance, 1)
    assert (found.status, found.cost) == ("optimal", expected.cost)


def test_a_better_plan_shuts_more_steps():
    instance = benchmark_instance("seasonal-n10-t100").changed(horizon=50)
    incumbent = Incumbent(instance, Budget())
    pairs = PairFixing(incumbent, instance.steps, FamilyWork("pairs"), unaided(20))
    with patch.object(incumbent, "offer"):
        pairs.solve_relaxation(2**30)
    before = pairs.allowed_steps().sum()
    incumbent.offer(pr.solve(instance).schedule.occasions)
    assert pairs.allowed_steps().sum() < before


@pytest.mark.parametrize("passes", [1, 200])
def test_the_pairs_add_no_row_and_are_credited_where_their_bound_is_better(passes):
    found = solve_unaided(benchmark_instance("course-t125").changed(horizon=80), passes)
    (work,) = found.families
    assert (found.status, work.calls, work.added) == ("optimal", 1, 0)
    assert work.binding == (passes > 1)


def test_the_tree_says_when_the_pairs_are_past_the_memory_limit():
    instance = benchmark_instance("seasonal-n10-t100").changed(horizon=60)
    with warnings_to((said := []).append):
        found = pr.solve(instance, separators=["pairs"], memory_limit=1)
    assert "without the separator pairs" in said[0]
    assert (found.cost, found.families[0].calls) == (pr.solve(instance).cost, 0)
