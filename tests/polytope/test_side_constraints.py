"""The study of instances with side constraints, against brute force."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.polytope.enumeration import count_minimal
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import claims, instances, nested_instances, objectives, varied

BASE = instances(variables=10, min_life=2) | nested_instances(steps=4, parts=2)
SMALL = constrained(BASE | varied(BASE))
SPACED = pr.Instance(lives=[3, 4], horizon=8, constraints="z[t] + z[t+1] <= 1")
SINGLE = pr.Instance(lives=[3, 4], horizon=6, constraints="x[*,t] <= 1")
FEW = settings(max_examples=30)


@pytest.mark.slow
@given(SMALL)
def test_the_points_equal_brute_force(instance):
    points, listed = set(brute_force.schedules(instance)), list(pr.feasible_points(instance))
    assert set(listed) == points
    assert len(listed) == pr.count_feasible(instance) == len(points)
    ones = {frozenset(p.point): p for p in points}
    minimal = {p for own, p in ones.items() if not any(other < own for other in ones)}
    assert set(pr.minimal_schedules(instance)) == minimal
    assert count_minimal(instance) == len(minimal)


@pytest.mark.slow
@given(st.data(), SMALL, st.sampled_from([1, 10**12, 10**30]))
def test_the_minimum_equals_brute_force(data, instance, size):
    costs = data.draw(objectives(instance))
    costs = {v: size * cost + data.draw(st.integers(0, 1)) for v, cost in costs.items()}
    if values := [sum(map(costs.get, p.point)) for p in brute_force.schedules(instance)]:
        found = pr.minimise(instance, costs)
        assert (found.value, found.schedule.is_feasible) == (min(values), True)
    else:
        with pytest.raises(pr.InputError, match="there is no schedule"):
            pr.minimise(instance, costs)


@pytest.mark.slow
@FEW
@given(st.data(), SMALL)
def test_hull_check_lift_and_certificates_agree_with_all_points(data, instance):
    points, found = list(brute_force.schedules(instance)), pr.hull(instance)
    assert found.dimension == brute_force.dimension(instance, points)
    assert {member for each in found.classes for member in each.members} == set(found.facets)
    claim = data.draw(claims(instance, points)) if points else pr.Inequality.parse("z[1] >= 2")
    face, slacks = pr.check(instance, claim), [claim.slack(p.point) for p in points]
    assert face.certificate.verify()
    assert face.is_valid == (min(slacks, default=0) >= 0)

    def tight(row):
        return [p for p in points if not row.slack(p.point)]

    if face.is_valid:
        assert face.dimension == brute_force.dimension(instance, tight(claim))
    if face.is_valid and len(set(slacks)) > 1:
        assert tight(pr.lift(instance, claim).inequality) in map(tight, found.facets)


@pytest.mark.slow
@FEW
@given(constrained(varied(instances(variables=12, parts=2, min_life=2, shapes=["arbitrary"]))))
def test_cuts_are_valid_and_separate(instance):
    assume(points := list(brute_force.schedules(instance)))
    found = pr.gap(instance, separators=["window", "zero-half", "subsets"])
    assert found.lp_bound <= found.cut_bound <= found.optimum == min(p.cost for p in points)
    assert all(cut.holds_at(p.point) for cut in found.cuts for p in points)
    if face := pr.separate(instance, found.lp.point):
        assert face.is_valid
        assert not face.inequality.holds_at(found.lp.point)
    else:
        assert found.lp_bound == found.optimum


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "expected"), [(SINGLE, (388, 18, 40)), (SPACED, (99, 18, 27))]
)
def test_the_reference_hulls(instance, expected):
    found = pr.study(instance, cross_check=True)
    assert (found.feasible_points, found.hull.dimension, len(found.hull.facets)) == expected
    assert not any(finding.hypothesis_met for finding in found.propositions)


def test_a_point_outside_the_affine_hull_is_cut_off_by_an_equation():
    instance = pr.Instance(lives=[3], horizon=3, constraints="2 z[t] + 2 z[t+1] <= 3 - 2 z[2]")
    face = pr.separate(instance, {"z[1]": 1, "x[1,1]": 1, "z[2]": "1/4"})
    assert (face.verdict, face.dimension) == ("valid", face.polytope_dimension)
    assert face.inequality.slack({"z[1]": 1, "x[1,1]": 1, "z[2]": 1}) < 0


def test_a_derivation_rounds_side_constraints():
    instance = pr.Instance(
        lives=[4], horizon=3, constraints=["z[t] + z[t+1] <= 1", "z[1] + z[3] <= 1"]
    )
    derivation = pr.derive(instance, "z[1] + z[2] + z[3] <= 1")
    assert derivation.certificate.verify()
    assert "constraint[2]" in derivation.multipliers


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["ext", "poi"])
def test_a_file_of_points_has_the_feasible_ones(suffix, tmp_path, run):
    pr.save(SPACED, path := tmp_path / f"points.{suffix}")
    data = run("hull", path, "--json").data
    assert (data["dimension"], data["facet_count"]) == (18, 27)
    pr.save(pr.Instance(lives=[25] * 2, horizon=49, constraints="z[*] <= 1"), path)
    assert run("hull", path, "--json").data["dimension"] == 0


def test_an_empty_polytope_is_answered_and_explained(run):
    words = "--lives", "5,2,3", "--horizon", 6, "--constraint", "z[*] <= 2", "--json"
    for command, *more in [("hull",), ("study",), ("classes",), ("check", "z[1] >= 2")]:
        ran = run(command, *words, *more)
        assert ran.status == 0
        assert "'z[*] <= 2'; the life limit of 'p2'" in ran.data["warnings"][0]
    for command, *more in [("solve",), ("gap",), ("separate",), ("bound", "--relaxation", "lp")]:
        run(command, *words, *more).assert_refused("z[*] <= 2", "p2")
