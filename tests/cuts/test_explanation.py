"""The theorems on families and operations, against hulls and against the oracle."""

import re
from functools import cache
from itertools import combinations, combinations_with_replacement
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cuts.families.holes import needed_windows
from polyrep.problem.model import x_at, z_at
from tests.cuts.members import DRAWS, random_member, stretched

SEEDED = st.integers(0, 2**32).map(Random)
TWO_PARTS = [(8, lives) for lives in combinations_with_replacement(range(2, 9), 2)]
THREE_PARTS = [(5, lives) for lives in [(2, 3, 4), (2, 4, 5), (3, 3, 3), (3, 4, 5), (4, 4, 4)]]


@cache
def hull(horizon, lives):
    return pr.hull(pr.Instance(lives=lives, horizon=horizon))


def explained(found):
    return {facet for facet in found.new_facets if pr.explain(found.instance, facet)}


@pytest.mark.slow
@pytest.mark.parametrize(("horizon", "lives"), TWO_PARTS + THREE_PARTS)
def test_the_members_are_the_facets_that_are_recognised(horizon, lives):
    found = hull(horizon, lives)
    members = {member for family in pr.FAMILIES.values() for member in family.on(found.instance)}
    assert members == explained(found)


def test_the_families_explain_most_facets_of_two_parts_and_all_of_example_1():
    assert sum(len(explained(hull(*size))) for size in TWO_PARTS) == 1145
    assert len(explained(hull(8, (2, 3)))) == 42


def right_side_two(instance):
    """The inequalities of proofs/right-side-2.md, as they are stated there."""
    for a, b in [(1, 2), (2, 1)]:
        life, outer_life = instance.lives[a - 1], instance.lives[b - 1]
        for left, right in combinations(instance.steps, 2):
            run = set(range(right - life, left + life + 1))
            if not 2 <= right - left <= life or not run <= set(instance.steps):
                continue
            for start in range(1, instance.horizon - outer_life + 2):
                window = set(range(start, start + outer_life))
                free = run & window - set(range(left, right + 1))
                for size in range(len(free) + 1) if {left, right} <= window else ():
                    for shared in ({left, right, *more} for more in combinations(free, size)):
                        terms = [*map(z_at, shared), *(x_at(a, t) for t in run - shared)]
                        terms += [x_at(b, t) for t in window - shared]
                        yield pr.Inequality(dict.fromkeys(terms, 1), 2)


@pytest.mark.slow
@pytest.mark.parametrize(("horizon", "lives"), [*TWO_PARTS, (9, (5, 6)), (9, (5, 8))])
def test_the_facets_with_right_side_two_are_exactly_those_stated(horizon, lives):
    found = hull(horizon, lives)
    facets = {facet for facet in found.facets if facet.rhs == 2}
    assert facets == set(right_side_two(found.instance))
    assert facets <= explained(found)


@pytest.mark.slow
@pytest.mark.parametrize("name", DRAWS)
@settings(max_examples=40)
@given(SEEDED)
def test_a_member_far_outside_the_atlas_is_a_facet_and_is_recognised(name, rng):
    member = random_member(name, rng)
    assert pr.check(member.instance, member.inequality()).is_facet
    assert pr.explain(member.instance, member.inequality())


@pytest.mark.slow
@pytest.mark.parametrize("name", DRAWS)
@settings(max_examples=40)
@given(SEEDED)
def test_a_damaged_member_is_explained_only_if_it_is_a_facet(name, rng):
    member = random_member(name, rng)
    instance, facet = member.instance, member.inequality()
    terms, step = facet.coefficients, rng.choice(facet.terms).variable.indices[-1]
    change = rng.choice([1, -1])
    for variable, sign in [(z_at(step), 1), (x_at(1, step), -1), (x_at(2, step), -1)]:
        terms[variable] = terms.get(variable, 0) + sign * change
    damaged = pr.Inequality(terms, facet.rhs)
    assert not pr.explain(instance, damaged) or pr.check(instance, damaged).is_facet
    assert not pr.explain(instance, pr.Inequality(facet.coefficients, facet.rhs + 1))


@given(st.sets(st.integers(1, 14), max_size=7), st.integers(2, 5), st.integers(1, 9), st.data())
def test_needed_windows_are_those_in_every_tie(starts, life, first, data):
    last = data.draw(st.integers(first + 1, 16))
    couplings = [
        set(chosen)
        for chosen in combinations(starts, -((first - last) // life))
        if all(any(0 <= t - s < life for s in chosen) for t in range(first, last + 1))
    ]
    expected = set.intersection(*couplings) if couplings else None
    assert needed_windows(sorted(starts), life, first, last) == expected


@pytest.mark.slow
@settings(max_examples=30)
@given(st.sampled_from([(7, (4, 6)), (7, (4, 5)), (6, (3, 4)), (5, (3, 4, 5))]), SEEDED)
def test_any_facet_can_be_stretched(size, rng):
    found = hull(*size)
    graph = nx.empty_graph(size[0])
    graph.add_edges_from((t, t + life) for life in size[1] for t in range(size[0] - life))
    counts = {}
    for steps in nx.connected_components(graph):
        counts |= dict.fromkeys(steps, rng.randint(1, 3))
    copies = [counts[t] for t in range(size[0])]
    instance, facet = stretched(found.instance, rng.choice(found.new_facets), copies)
    assert pr.check(instance, facet).is_facet


RUN = {"part": 1, "start": 1, "length": 5, "outer": 2, "windows": [1, 3], "shared": [1, 3, 5]}
EXCLUSION = {"runs": {2: (1, 3), 3: (1, 3), 4: (1, 3)}, "shared": [1, 2, 3]}


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("run", RUN | {"length": 4}, "no multiple of it"),
        ("run", RUN | {"shared": [1, 2]}, "shared step 2 must lie in a hole"),
        ("run", RUN | {"shared": [1]}, "hole step 1 must have a shared step for a partner"),
        ("run", RUN | {"windows": [1]}, "the partners 1 and 5 must be coupled"),
        ("run", RUN | {"windows": [1, 2, 3]}, "must connect all kernels and all windows"),
        ("run", RUN | {"windows": [1, 8]}, "steps 8-10 must lie within the horizon"),
        ("run", RUN | {"length": 10**12 + 1}, "must lie within the horizon"),
        ("run", RUN | {"outer": 7}, "the parts are 1 to 4"),
        ("run", RUN | {"start": 1.5}, "parameter 'start'"),
        ("run", RUN | {"window": [1]}, "did you mean 'windows'"),
        ("run", {"part": 1}, "missing: start, length"),
        ("chain", {"outer": 2, "start": 1, "links": [(1, 1, 4)]}, "a life of part 1 apart"),
        ("fan", {"outer": 2, "start": 1, "links": [(1, 1, 3)]}, "two links"),
        ("straddle", {"outer": 2, "start": 1, "links": [(1, 1, 3)]}, "must be longer"),
        ("exclusion", EXCLUSION | {"excluded": {1: 2, 2: 3, 3: 3}}, "all parts but part 4"),
        ("exclusion", EXCLUSION | {"excluded": {1: 2, 2: 3, 3: 4}}, "part 1, which is idle"),
        ("alternating", {"two": 1, "three": 2, "first": 1, "last": 6}, "at least 7 steps"),
    ],
)
def test_wrong_parameters_get_the_condition_that_fails(name, parameters, message):
    instance = pr.Instance(lives=[2, 3, 3, 3], horizon=9)
    with pytest.raises(pr.InputError, match=re.escape(message)):
        pr.FAMILIES[name].member(instance, **parameters)


CHAIN = "z[1] + x[1,2] + x[2,2] + z[3] >= 2"


def test_nothing_is_explained_outside_the_hypothesis():
    assert pr.explain(pr.Instance(lives=[2, 3, 1], horizon=4), CHAIN) is None
    worn = [pr.Component("a", 2, remaining_life=1), pr.Component("b", 3)]
    assert pr.explain(pr.Instance(worn, horizon=4), CHAIN) is None
    plain = pr.Instance(lives=[2, 3], horizon=4)
    others = [CHAIN.replace(">=", "="), "z[1] <= 1", "x[1,1] + x[1,2] >= 1", "z[1] + z[2] >= 1"]
    assert [pr.explain(plain, text) for text in others] == [None] * 4


def test_with_dismounting_no_member_is_called_a_facet(caplog):
    parts = [pr.Component("a", 2, requires=["b"]), pr.Component("b", 3)]
    instance = pr.Instance(parts, horizon=3)
    with pytest.raises(pr.InputError, match="dismounting"):
        pr.explain(instance, CHAIN)
    with pytest.raises(pr.InputError, match="dismounting"):
        pr.FAMILIES["chain"].member(instance, outer=2, start=1, links=[(1, 1, 3)])
    (member,) = pr.FAMILIES["chain"].on(instance)
    assert "with dismounting, a member need not be a facet" in caplog.text
    assert pr.check(instance, member).verdict == "valid"


def test_classes_prints_the_derivations():
    text = str(pr.classify(hull(5, (2, 3))))
    assert "run: steps 1-5 of part 1; windows 1-3, 3-5 of part 2; shared steps 1, 3, 5" in text


def test_the_rank_of_a_pattern_is_that_of_each_of_its_classes():
    found = hull(8, (2, 3))
    for profile in pr.classify(found).profiles:
        derivation = pr.derive(found.instance, profile.facet_class.representative)
        assert profile.has_rank_one == (derivation is not None)
