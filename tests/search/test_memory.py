"""The search's allocations stay within the memory limit, as `tracemalloc` counts them."""

import tracemalloc
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

import polyrep as pr
from experiments.fronts import nested_system
from experiments.harness import benchmark_instance
from polyrep.runtime.limits import Budget
from polyrep.search.settings import DEFAULT_SETTINGS
from polyrep.solvers.methods import solve_with

FORWARDS_ONLY = replace(DEFAULT_SETTINGS, direction_trial_effort=inf)


def plan_forwards(instance, megabytes):
    return solve_with("search", instance, Budget(), megabytes * 2**20, settings=FORWARDS_ONLY)


def front(instance, megabytes):
    return pr.pareto(instance, "occasions", memory_limit=megabytes)


CASES = {
    "menus": (plan_forwards, pr.load(Path(__file__).parent / "rising-costs.toml"), 8),
    "deadlines": (plan_forwards, benchmark_instance("constant-n20-t200"), 3),
    "front": (front, nested_system(20, 100), 4),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_peak_is_below_the_limit_and_not_far_below(case):
    work, instance, megabytes = CASES[case]
    work(instance, megabytes)  # loads the kernels, which is no part of the search's data
    tracemalloc.start()
    try:
        result = work(instance, megabytes)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.status == "memory limit"
    assert megabytes / 3 < peak / 2**20 <= megabytes


@pytest.mark.parametrize("memory", [0, 2_000, 20_000])
def test_a_limit_below_the_first_tables_leaves_a_true_bound(memory):
    solution = solve_with("search", nested_system(10, 70), Budget(), memory)
    assert solution.status == "memory limit"
    assert solution.bound <= pr.solve(solution.schedule.instance).cost <= solution.cost
