"""`combinatorial` stands for a set of separators wherever separators are taken."""

import pytest

import polyrep as pr
from polyrep.cuts.pool import named
from polyrep.cuts.separators import COMBINATORIAL_SEPARATORS

THESIS = pr.load("thesis-example")


def names(separators, instance=THESIS):
    return [separator.name for separator in named(separators, instance)]


def test_it_is_spelt_out_in_place_and_no_member_runs_twice():
    assert names(["combinatorial"]) == list(COMBINATORIAL_SEPARATORS)
    listed = names(["run", "combinatorial", "fan", "combinatorial"])
    assert sorted(listed) == sorted({*COMBINATORIAL_SEPARATORS, "fan"})
    assert (listed[0], listed[-1]) == ("run", "fan")


def test_a_misspelling_gets_the_word():
    with pytest.raises(pr.InputError, match="did you mean 'combinatorial'"):
        names(["combinatoral"])


def test_gap_solve_and_worst_gap_take_it():
    assert pr.gap(THESIS, separators=["combinatorial"]).share_closed() == 1
    assert pr.solve(THESIS, separators=["combinatorial"]).cost == 14
    assert pr.worst_gap(THESIS, separators=["combinatorial"]).ratio < pr.worst_gap(THESIS).ratio


def test_its_cuts_do_not_depend_on_the_costs():
    point = pr.lp_bound(THESIS).point
    other_costs = pr.Instance(lives=THESIS.lives, horizon=THESIS.horizon, occasion_cost=77)
    cuts = pr.find_cuts(THESIS, point, ["combinatorial"])
    assert cuts
    assert cuts == pr.find_cuts(other_costs, point, ["combinatorial"])


def test_a_model_gets_the_general_separators(tmp_path):
    path = tmp_path / "triangle.lp"
    path.write_text(
        "Minimize\n a + b + c\nSubject To\n a + b >= 1\n b + c >= 1\n a + c >= 1\n"
        "Binary\n a b c\nEnd\n"
    )
    found = pr.gap(pr.load_model(path), separators=["combinatorial"])
    assert [work.name for work in found.families] == ["zero-half", "iterated"]
    assert found.cut_bound == 2


def test_an_error_cites_the_flag_that_named_the_separator(run):
    assert "--cuts: say which" in run("gap", "example1", "--cuts", "mine.py").err
    assert "--setting: say which" in run("benchmark", "example1", "--setting", "mine.py").err
