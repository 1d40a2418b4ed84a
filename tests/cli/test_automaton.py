from functools import partial

import pytest
import sympy

import polyrep as pr
from polyrep.polytope.automaton.description import describe_with
from polyrep.polytope.automaton.settings import AutomatonSettings


@pytest.mark.slow
def test_describe_counts_the_facets_at_a_horizon(run):
    found = run("describe", "--lives", "2,3", "--horizon", 30, "--json")
    data = found.data
    assert (found.status, data["status"], data["facet_count"]) == (0, "complete", 363_051)
    assert data["states"] == len({edge["from"] for edge in data["transitions"]})
    assert [1, 2, 0] in data["columns"]
    series = sympy.sympify(data["generating_function"]).series(n=5).removeO()
    assert series.coeff(sympy.Symbol("t"), 4) == 24
    assert "87" in run("describe", "example1").out


@pytest.mark.slow
def test_a_count_may_have_thousands_of_digits(run):
    found = run("describe", "--lives", "2,3", "--horizon", 25_000, "--json")
    assert found.data["facet_count"] > 10**4400


def test_a_bounded_class_says_that_it_is_one(run):
    found = run("describe", "--lives", "2,3", "--max-coefficient", 1, "--remaining-lives", "1,3")
    assert found.out.startswith("Only the facets with coefficients up to 1, for lives 2 (1 left)")


def test_a_limit_gives_a_partial_result(run, monkeypatch):
    monkeypatch.setattr(pr, "describe", partial(describe_with, AutomatonSettings(max_cones=5)))
    found = run("describe", "--lives", "2,3", "--horizon", 4, "--json")
    data = found.data
    assert (found.status, data["status"], data["facet_count"]) == (3, "size limit", None)
    assert (data["seen"], data["known"]["facet_count"]) == ({"cones": 5}, 24)


@pytest.mark.slow
def test_describe_draws_the_automaton(run, tmp_path):
    assert run("describe", "--lives", "2,2", "--plot", tmp_path / "a.svg").status == 0
    assert "100+" in (tmp_path / "a.svg").read_text()


def test_describe_refuses_bad_input(run):
    run("describe").assert_refused("INSTANCE")
    run("describe", "--lives", "2,0").assert_refused("life")
    run("describe", "--lives", "2,3", "--closed", 3).assert_refused("closed steps")
    run("describe", "--lives", "2,3", "--constraint", "z[*] <= 4").assert_refused(
        "side constraints"
    )
    run("describe", "dismounting").assert_refused("dismounting")
    run("describe", "example1", "--remaining-lives", "1,1").assert_refused("--remaining-lives")


def test_describe_says_how_it_reads_an_overdue_part(run):
    ran = run("describe", "--lives", "2,2", "--remaining-lives", "0,2")
    assert (ran.status, "counts as 1" in ran.err) == (0, True)
