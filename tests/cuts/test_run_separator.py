"""The `run` separator, against every run inequality on a shortest cover."""

from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cuts.families.holes import needed_windows
from polyrep.cuts.separators import built_in
from polyrep.cuts.settings import SeparatorSettings
from tests import brute_force

SIZES = [(14, 3, 5), (13, 2, 5), (13, 4, 3), (14, 4, 6), (12, 3, 10), (15, 5, 7), (12, 7, 3)]
seeds = st.integers(0, 2**32).map(Random)


def mixed_plans(rng, life, horizon):
    """The mean of a few plans whose intervals are nearly all full, so that windows are tight."""
    x = np.zeros(horizon)
    count = rng.randint(2, 3)
    for _ in range(count):
        step = rng.randrange(life)
        while step < horizon:
            x[step] += 1 / count
            step += life if rng.random() < 0.85 else rng.randint(1, life)
    return x


def random_point(rng, instance):
    x = np.array([mixed_plans(rng, life, instance.horizon) for life in instance.lives])
    even = rng.choice([0, 0.2, 0.6])
    x = (1 - even) * x + even / np.array(instance.lives)[:, None]
    z = np.minimum(x.max(axis=0) + [rng.choice([0, 0, 0, 0.1]) for _ in instance.steps], 1)
    return pr.Point(instance, np.append(x, z))


def runs(x, life, left, right):
    """The slack, first step and last step of each run whose kernels lie between the two steps."""
    kernels = -((left - right) // life)
    width = kernels * life - (right - left) + 1
    if width == life:
        return
    start = left + 1 - width
    stop = right + width
    for first, last in product(range(max(start, 0), left + 1), range(right, min(stop, len(x)))):
        if kernels > 1:
            total = x[first : first + life].sum() + x[last + 1 - life : last + 1].sum()
            yield total + x[start + life : stop - life].sum() - kernels, first, last
        elif (first, last) == (start, stop - 1):
            yield x[start:stop].sum() - 1, first, last


def shortest_covers(life, left, right, horizon):
    count = -((left - right) // life)
    starts = range(max(0, left - life + 1), min(right, horizon - life) + 1)
    for cover in combinations(starts, count):
        if needed_windows(cover, life, left, right) is not None:
            yield cover


def best_inner_gain(gain, steps, cover, life, left, right):
    """Over the sets of these steps in which all, with `left` and `right`, are coupled."""

    def are_coupled(chosen):
        pairs = combinations([left, *sorted(chosen), right], 2)
        return all(needed_windows(cover, life, *pair) is not None for pair in pairs)

    usable = [t for t in steps if gain[t] > 1e-9 and are_coupled([t])]
    return max(sum(gain[t] for t in S) for S in brute_force.subsets(usable) if are_coupled(S))


def deepest(point, part, outer):
    max_distance = point.settings.max_run_distance
    life = point.instance.lives[part]
    outer_life = point.instance.lives[outer]
    gain = np.maximum(point.x[part] + point.x[outer] - point.z, 0)
    best = 0
    for left, right in combinations(range(len(gain)), 2):
        distance = right - left
        is_left_out = distance > max_distance or min(gain[left], gain[right]) < 1e-6
        if distance > max(life, outer_life) and is_left_out:
            continue
        ends = list(runs(point.x[part], life, left, right))
        inner = [t for t in range(left + 1, right) if (t - right) % life <= -distance % life]
        for cover in shortest_covers(outer_life, left, right, len(gain)) if ends else ():
            value = best_inner_gain(gain, inner, cover, outer_life, left, right)
            value -= sum(point.x[outer, start : start + outer_life].sum() - 1 for start in cover)
            for slack, first, last in ends:
                end_gain = gain[max(first, cover[0]) : left + 1].sum()
                end_gain += gain[right : min(last + 1, cover[-1] + outer_life)].sum()
                best = max(best, value + end_gain - slack)
    return best


@pytest.mark.slow
@settings(max_examples=150)
@given(seeds)
def test_the_first_cut_is_the_most_violated_on_a_shortest_cover(rng):
    horizon, *lives = rng.choice(SIZES)
    point = random_point(rng, pr.Instance(lives=lives, horizon=horizon))
    point.settings = SeparatorSettings(max_run_distance=rng.choice([7, 200, 200]))
    cuts = list(built_in("run")(point))
    found = point.violation(cuts[0]) if cuts else 0
    assert found == pytest.approx(max(deepest(point, 0, 1), deepest(point, 1, 0)), abs=1e-3)


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds)
def test_no_cut_removes_a_schedule(rng):
    lives = [rng.randint(2, 9), rng.randint(2, 9)]
    horizon = rng.randint(8, 36)
    new = pr.Instance(lives=lives, horizon=horizon)
    remaining = [rng.randint(1, life) for life in lives]
    worn = pr.Instance(lives=lives, remaining_lives=remaining, horizon=horizon)
    point = pr.Point(worn, random_point(rng, new).values)
    cuts = list(built_in("run")(point))
    for cut in rng.sample(cuts, min(len(cuts), 4)):
        assert point.violation(cut) > 0
        assert pr.check(new, cut).is_valid  # every schedule of worn parts is one of new parts


@pytest.mark.slow
def test_a_long_run_needs_both_its_edges_within_the_limit():
    # Only the steps 1 and 10 gain, so each cut has three kernels and two windows.
    instance = pr.Instance(lives=[3, 5], horizon=10)
    x = np.zeros((2, 10))
    x[0, [0, 3, 6, 9]] = x[0, [2, 5, 8]] = 0.5
    x[1, [0, 5]] = x[1, [4, 9]] = 0.5
    z = np.maximum(*x)
    z[5] = 1
    point = pr.Point(instance, np.append(x, z))
    point.settings = SeparatorSettings(max_run_edges=2)
    assert {cut.rhs for cut in built_in("run")(point)} == {5}
    point.settings = SeparatorSettings(max_run_edges=1)
    assert not list(built_in("run")(point))
