"""The count inequalities, against a search over the ages of the two parts."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cuts.separators.counts import count_cuts, count_inequalities, least_values
from polyrep.cuts.settings import SeparatorSettings
from polyrep.lp.relaxation import Relaxation
from polyrep.runtime.limits import Budget


def least_by_ages(lives, horizon, coefficients):
    """The least left side for each length, by trying every action in every step."""
    a, b, c = coefficients
    by_ages = {(0, 0): 0}
    least = [0]
    for _ in range(horizon):
        following = {}
        for (ages, value), (first, second) in product(by_ages.items(), product((0, 1), repeat=2)):
            new = (0 if first else ages[0] + 1, 0 if second else ages[1] + 1)
            if new[0] < lives[0] and new[1] < lives[1]:
                total = value + a * first + b * second + c * max(first, second)
                following[new] = min(total, following.get(new, total))
        by_ages = following
        least.append(min(by_ages.values()))
    return least


@settings(max_examples=60, deadline=None)
@given(
    st.tuples(st.integers(1, 9), st.integers(1, 9)),
    st.integers(1, 40),
    st.tuples(*[st.integers(0, 6)] * 3),
)
def test_right_sides_are_the_least_values(lives, horizon, coefficients):
    found = least_values(*lives, horizon, np.array([coefficients]))
    assert found[:, 0].tolist() == least_by_ages(lives, horizon, coefficients)


def test_the_example_of_the_manual_is_listed():
    assert [2, 3, 3, 200, 138] in count_inequalities(11, 18, 200, 6).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("lives", [(3, 4), (7, 3, 5), (4, 6, 8, 30)], ids=str)
def test_the_cuts_are_valid_and_imply_every_count_inequality(lives):
    horizon = 22
    model = pr.Model(pr.Instance(lives=lives, horizon=horizon, occasion_cost=2))
    lp = Relaxation(model, Budget())
    while True:
        point = pr.Point(model, lp.solve(Budget()).values)
        point.settings = SeparatorSettings(max_count_coefficient=3)
        cuts = [cut.inequality(model) for cut in count_cuts(point)]
        if not cuts:
            break
        assert all(pr.check(model.instance, cut).is_valid for cut in cuts[:3])
        lp.add(cuts)
    assert lp.cuts

    for (first, second), (a, b, c) in product(
        combinations(range(len(lives)), 2), product(range(4), repeat=3)
    ):
        least = least_by_ages((lives[first], lives[second]), horizon, (a, b, c))
        by_step = a * point.x[first] + b * point.x[second] + c * point.z
        for start, stop in combinations(range(horizon + 1), 2):
            assert by_step[start:stop].sum() > least[stop - start] - 1e-3
