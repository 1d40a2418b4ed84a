"""The separator of each family, against trying all of its members."""

from functools import cache
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cuts.separators import SEPARATORS, built_in
from polyrep.lp.relaxation import Relaxation
from polyrep.runtime.limits import Budget

SIZES = {
    "straddle": [(9, (3, 4, 5)), (8, (2, 3))],
    "fan": [(8, (2, 4, 5, 7)), (8, (3, 5, 7))],
    "run": [(9, (3, 7)), (9, (2, 5)), (8, (4, 8)), (8, (3, 4, 6)), (10, (3, 10))],
    "exclusion": [(5, (3, 4, 4)), (5, (3, 3, 3, 4)), (6, (3, 4, 5))],
    "triangle": [(6, (3, 4, 5)), (5, (3, 3, 4, 5))],
    "alternating": [(12, (2, 3)), (9, (3, 2, 3))],
}


def is_separated_exactly(member):
    """Whether the member is among those that its separator's docstring names."""
    name = type(member).__name__
    if name == "Run":
        holes = member.holes
        count = len(member.windows)
        fewest = -((holes.width - 1 - holes.life) // member.life(member.outer))
        return count == 1 or (holes.kernels == 1 and count == fewest)
    if name == "Exclusion":
        return len(member.runs) == 3
    return True


@cache
def members(name, horizon, lives):
    """The model, and a row (-b, a) for each member."""
    model = pr.Model(pr.Instance(lives=lives, horizon=horizon))
    candidates = pr.FAMILIES[name].member_type.candidates(model.instance)
    chosen = (each for each in candidates if is_separated_exactly(each) and not each.failure())
    return model, np.array([each.inequality().vector(model.variables) for each in chosen])


def vertex_towards(model, row, rng):
    objective = [20 * int(value) + rng.randint(0, 2) for value in row[1:]]
    return Relaxation(model, Budget(), objective).solve(Budget()).values


def test_each_family_has_a_separator():
    assert set(pr.FAMILIES) <= set(SEPARATORS)


def violation_of(name, violation, rhs):
    """Exclusion inequalities are compared at right side 2, as partly shared steps scale them."""
    return violation * 2 / rhs if name == "exclusion" else violation


@pytest.mark.slow
@pytest.mark.parametrize("name", SIZES)
@settings(max_examples=40)
@given(st.integers(0, 2**32).map(Random))
def test_no_member_is_more_violated_than_the_first_cut(name, rng):
    model, rows = members(name, *rng.choice(SIZES[name]))
    share = rng.choice([1, 0.8, 0.6])
    aimed, other = (vertex_towards(model, rng.choice(rows), rng) for _ in range(2))
    point = pr.Point(model, share * aimed + (1 - share) * other)
    right_sides = -rows[:, 0]
    deepest = max(0, *violation_of(name, right_sides - rows[:, 1:] @ point.values, right_sides))
    cuts = list(built_in(name)(point))
    found = violation_of(name, point.violation(cuts[0]), cuts[0].rhs) if cuts else 0
    assert found >= deepest - 1e-3
    # The other separators search among valid inequalities that need not be members.
    if name not in ("run", "exclusion", "triangle"):
        assert found == pytest.approx(deepest, abs=1e-3)
    for cut in cuts[:2] + cuts[-1:]:
        assert point.violation(cut) > 0
        assert pr.check(model.instance, cut).is_valid


@pytest.mark.slow
@pytest.mark.parametrize("name", SIZES)
def test_cuts_are_valid_for_worn_parts_on_a_long_horizon(name):
    lives = [2, 3, 4, 5, 9, 11, 50]
    left = [1, 3, 2, 5, 4, 11, 50]
    instance = pr.Instance(lives=lives, remaining_lives=left, horizon=30)
    # The point need not lie in the relaxation. A low z makes many cuts violated.
    point = pr.Point(instance, np.repeat([*(1 / life for life in lives), 0.1], 30))
    cuts = list(built_in(name)(point))
    assert cuts
    assert all(pr.check(instance, cut).is_valid for cut in cuts[:: len(cuts) // 6 + 1])
