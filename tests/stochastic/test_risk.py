from math import exp

import pytest
from scipy import stats

import polyrep as pr
from polyrep.stochastic.risk import risk


def chances(part, steps, **settings):
    found = risk(pr.Schedule(pr.Instance([part], **settings), [steps]))
    return [each.failure_chance for each in found.intervals]


def weibull(shape, scale):
    return pr.Distribution("weibull", shape=shape, scale=scale)


def test_a_weibull_part_has_its_closed_form():
    part = pr.Component("seal", weibull(3, 4), age=2)
    expected = [1 - exp(0.5**3 - 0.75**3), 1 - exp(-(0.625**3)), 1 - exp(-(0.375**3))]
    assert chances(part, [2, 7], horizon=10, step_length=0.5) == pytest.approx(expected)


def test_no_plan_helps_a_part_that_does_not_age():
    instance = pr.Instance([pr.Component("fuse", stats.expon(scale=8), age=5)], horizon=12)
    for steps in ([], [12], [1, 2, 9]):
        found = risk(pr.Schedule(instance, [steps]))
        assert found.failure_chance == found.by_part["fuse"] == pytest.approx(1 - exp(-1.5))
        assert [each.end for each in found.intervals if each.ends_in_replacement] == steps


def test_a_life_that_ends_at_the_planned_step_is_a_failure():
    part = pr.Component("belt", stats.randint(2, 6))
    assert chances(part, [1, 3, 8], horizon=8) == pytest.approx([0, 0.25, 1])


def test_extreme_ages_and_chances():
    assert chances(pr.Component("a", stats.uniform(0, 4), age=9), [], horizon=1) == [1]
    assert chances(pr.Component("a", weibull(50, 2), age=10**9), [], horizon=1) == [1]
    instance = pr.Instance([pr.Component("a", weibull(2, 10**10))], horizon=1)
    assert risk(pr.Schedule(instance, [[]])).failure_chance == pytest.approx(1e-20, abs=1e-30)


def test_a_failed_part_counts_from_its_replacement_and_a_fixed_life_not_at_all():
    parts = [pr.Component("seal", weibull(2, 10), age=7, failed=True), pr.Component("belt", 3)]
    found = risk(pr.Schedule(pr.Instance(parts, horizon=5), [[1], [3]]))
    assert found.intervals == (("seal", 1, 5, False, pytest.approx(1 - exp(-0.16))),)
    assert chances(parts[0], [1], horizon=1) == []
