from dataclasses import replace

import pytest
from hypothesis import given

import polyrep as pr
from polyrep.geometry import engines
from polyrep.polytope.enumeration import count_minimal
from tests.strategies import instances


def description(hull):
    return hull.facets, hull.equations


@pytest.mark.parametrize(
    ("horizon", "lives", "expected"),
    [
        (4, [3, 4], (387, 12, 12, 24)),
        (6, [2, 3], (1785, 30, 18, 47)),
        (6, [3, 4], (6583, 30, 18, 57)),
        (7, [3, 4], (26967, 63, 21, 108)),
        (8, [2, 3], (19095, 108, 24, 87)),
        (4, [1, 3], (13, 3, 4, 10)),
    ],
)
def test_reference_hulls(horizon, lives, expected):
    instance = pr.Instance(lives=lives, horizon=horizon)
    hull = pr.hull(instance)
    counts = pr.count_feasible(instance), count_minimal(instance)
    assert (*counts, hull.dimension, len(hull.facets)) == expected


@given(instances(variables=15))
def test_the_fast_hull_equals_the_plain_hull(instance):
    assert description(pr.hull(instance)) == description(pr.hull(instance, all_points=True))


@given(instances(variables=16))
def test_the_engines_agree(instance):
    by_cdd, by_ppl = (pr.hull(instance, engine=name) for name in ("cdd", "ppl"))
    assert description(by_cdd) == description(by_ppl)


@given(instances(variables=9))
def test_the_engines_agree_on_all_points(instance):
    by_cdd, by_ppl = (pr.hull(instance, engine=e, all_points=True) for e in ("cdd", "ppl"))
    assert description(by_cdd) == description(by_ppl)


def test_the_cross_check_catches_a_lost_facet(monkeypatch):
    def lossy(cone):
        dual = engines.ENGINES["ppl"].dual(cone)
        return replace(dual, rays=[ray for ray in dual.rays if ray[0] != -2])

    monkeypatch.setitem(engines.ENGINES, "cdd", engines.ENGINES["cdd"]._replace(dual=lossy))
    with pytest.raises(pr.CrossCheckError, match=r"24 facets and cdd finds 23.*z\[4\] >= 2"):
        pr.hull(pr.load("thesis-example"), cross_check=True)


def test_a_missing_engine_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(engines.ENGINES, "cdd", engines.ENGINES["cdd"]._replace(module="absent"))
    with pytest.raises(pr.InputError, match="libcdd-dev"):
        pr.hull(pr.load("example1"), engine="cdd")


def test_a_hull_out_of_reach_is_refused_with_the_override():
    with pytest.raises(pr.LimitReached, match=r"minimal schedules.*--force"):
        pr.hull(pr.Instance(lives=[4, 5], horizon=30))


def test_the_time_limit_stops_an_engine_inside_c_code():
    with pytest.raises(pr.LimitReached, match="time limit"):
        pr.hull(pr.Instance(lives=[3, 4], horizon=10), engine="cdd", force=True, time_limit=0.3)
