"""The first-order method against the simplex method, alone and in the rounds of `gap`."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.analysis.gap import root_gap
from polyrep.cuts.pool import named
from polyrep.cuts.settings import ROOT_DEFAULTS
from polyrep.lp.first_order import FirstOrder, FirstOrderSettings
from polyrep.lp.relaxation import Relaxation
from polyrep.runtime.limits import Budget

AT_ANY_SIZE = replace(ROOT_DEFAULTS, max_variables_always_simplex=0)
THREE_PARTS = pr.Instance(lives=[4, 5, 7], horizon=30, occasion_cost=3)


@st.composite
def instances(draw):
    horizon = draw(st.integers(1, 14))
    costs = st.lists(st.integers(0, 30), min_size=horizon, max_size=horizon)
    parts = []
    for number, life in enumerate(draw(st.lists(st.integers(1, 8), min_size=1, max_size=3))):
        left = draw(st.integers(1, life))
        parts.append(pr.Component(f"p{number}", life, cost=draw(costs), remaining_life=left))
    return pr.Instance(parts, horizon=horizon, occasion_cost=draw(costs))


def assert_nears_the_optimum(approximate, exact):
    optimum = exact.certified(exact.solve(Budget()))
    bounds = [approximate.solve(Budget()).bound * approximate.unit for _ in range(12)]
    assert optimum.is_exact
    assert optimum.value - 0.01 <= max(bounds) <= optimum.value


@pytest.mark.slow
@settings(max_examples=30, deadline=None)
@given(instances())
def test_bounds_near_the_optimum_from_below(instance):
    model = pr.Model(instance)
    approximate = Relaxation(model, Budget(), approximate=True)
    assert approximate.is_approximate
    assert_nears_the_optimum(approximate, Relaxation(model, Budget()))


@pytest.mark.parametrize("steps", [None, [t for t in range(1, 31) if t % 6 != 1]])
def test_cuts_come_and_go(steps):
    model = pr.Model(THREE_PARTS)
    exact = Relaxation(model, Budget(), steps=steps)
    approximate = Relaxation(model, Budget(), steps=steps, approximate=True)
    first = exact.solve(Budget())
    point = pr.Point(model, first.values)
    separators = named(["counts", "run", "zero-half"], THREE_PARTS)
    cuts = [cut for separator in separators for cut in separator.cuts(point)]
    for lp in (exact, approximate):
        lp.add(cuts)
        assert lp.solve(Budget()).bound > first.bound + 0.1
        lp.remove(lp.cuts[::2])
    assert_nears_the_optimum(approximate, exact)


@settings(max_examples=30, deadline=None)
@given(st.lists(st.integers(0, 20), min_size=6, max_size=12), st.integers(1, 5))
def test_windows_get_their_best_prices_however_few_the_iterations(costs, life):
    lp = FirstOrder(FirstOrderSettings(iterations=1))
    for cost in costs:
        lp.add_column(1, cost)
    for start in reversed(range(len(costs) - life + 1)):
        lp.add_row(np.arange(start, start + life), np.ones(life), 1, is_equation=False)
    lp.solve(Budget())
    cheapest = [0]
    for cost in [*costs, 0]:
        cheapest.append(min(cheapest[-life:]) + cost)
    assert lp.prices.sum() == pytest.approx(cheapest[-1])


def test_costs_that_need_refinement_get_the_simplex_method():
    instance = pr.Instance(lives=[2, 3], horizon=8, occasion_cost=10**12)
    assert not Relaxation(pr.Model(instance), Budget(), approximate=True).is_approximate


@pytest.mark.slow
@pytest.mark.parametrize("constraints", [[], ["x[*,t] <= 2"]], ids=str)
@pytest.mark.parametrize("separator", ["counts", "run", "combinatorial"])
def test_the_rounds_report_a_bound_that_their_cuts_prove(separator, constraints):
    instance = pr.Instance(lives=[4, 5, 7], horizon=24, occasion_cost=3, constraints=constraints)
    found = root_gap(instance, [separator], "strong", None, Budget(), AT_ANY_SIZE)
    if separator == "counts":  # it is complete, so the order of its cuts does not matter
        by_simplex = pr.gap(instance, separators=[separator])
        assert found.ending == by_simplex.ending
        assert found.cut_bound == pytest.approx(by_simplex.cut_bound, abs=1e-3)
    bounds = [found.lp_bound, *(each.bound for each in found.rounds), found.optimum]
    assert bounds == sorted(bounds)
    assert found.lp_bound < found.rounds[-1].bound == found.cut_bound

    # The cuts that are reported are valid, and they alone give the bound.
    assert all(pr.check(instance, cut).is_valid for cut in found.cuts[:5])
    lp = Relaxation(pr.Model(instance), Budget())
    lp.add(found.cuts)
    assert lp.solve(Budget()).bound * lp.unit >= found.cut_bound - 1e-6


@pytest.mark.parametrize(
    ("separators", "rounds"), [(["run"], 2), (["run", lambda point: []], None), (["chain"], None)]
)
def test_other_rounds_get_true_optima(separators, rounds, monkeypatch):
    monkeypatch.delattr(FirstOrder, "solve")
    instance = pr.load("example1")
    assert root_gap(instance, separators, "strong", rounds, Budget(), AT_ANY_SIZE).rounds
    with pytest.raises(AttributeError, match="solve"):
        root_gap(instance, ["run"], "strong", None, Budget(), AT_ANY_SIZE)
