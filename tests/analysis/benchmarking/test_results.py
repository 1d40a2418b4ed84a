"""Means, disagreements and layout, on runs that are written down and not timed."""

import json
from fractions import Fraction
from math import inf

import pytest

from polyrep import InputError
from polyrep.analysis.benchmarking.results import Benchmark, performance_ratios
from polyrep.analysis.benchmarking.runs import Run, run_of


def proof(seconds, cost=10, nodes=None):
    return Run("optimal", seconds, Fraction(cost), Fraction(cost), nodes)


def study(runs, **keys):
    instances, settings = (tuple(dict.fromkeys(names)) for names in zip(*runs, strict=True))
    return Benchmark(instances, settings, runs, **{"time_limit": 32.0} | keys)


RUNS = {
    ("a", "old"): proof(2, nodes=0),
    ("a", "new"): proof(1, nodes=5),
    ("b", "old"): Run("time limit", 33, 12.0, 9.0, 80),
    ("b", "new"): proof(4, nodes=5),
}


def test_the_means_count_an_unfinished_run_at_the_limit():
    found = study(RUNS)
    assert found.mean_seconds("old") == pytest.approx(8)
    assert found.mean_seconds("old", shift=8) == pytest.approx(12)
    old, new = json.loads(json.dumps(found.as_dict(), allow_nan=False))["means"]
    assert (old["proved"], old["mean_gap"], old["mean_nodes"]) == (1, 0.125, pytest.approx(20))
    assert new["speed_up"] == pytest.approx(4)
    assert "time limit, 25.00%" in repr(found)


@pytest.mark.parametrize(
    ("status", "seconds"), [("failed", 32), ("unfinished", 32), ("node limit", 1)]
)
def test_only_the_node_limit_lets_a_run_without_a_proof_keep_its_time(status, seconds):
    assert study({("a", "s"): Run(status, 1)}).mean_seconds("s") == pytest.approx(seconds)


def test_a_partial_result_says_so_and_compares_only_whole_rows():
    found = study(RUNS | {("c", "old"): proof(0.001)}, status="interrupted")
    assert found.mean_seconds("old") == pytest.approx(8)
    assert repr(found).startswith("PARTIAL (interrupted)")
    assert "not run" in repr(found)
    assert "PARTIAL" in found.latex()


def test_a_result_without_a_whole_row_has_no_means():
    found = Benchmark(("a",), ("s",), {}, 1.0, status="interrupted")
    assert found.as_dict()["means"] == []
    for use in (found.plot, lambda: found.mean_seconds("s")):
        with pytest.raises(InputError, match="no instance has a run of every setting"):
            use()


@pytest.mark.parametrize(
    ("other", "pair"),
    [
        (proof(1, cost=11), ("other", "ours")),
        (proof(1, cost=10 + Fraction(1, 10**9)), ("other", "ours")),
        (Run("time limit", 32, 9.0, 5.0), ("ours", "other")),
        (Run("time limit", 32, None, 10.5), ("other", "ours")),
        (Run("optimal", 1, 10.0000001, 10.0000001), None),
        (Run("time limit", 32, 12.0, 9.0), None),
    ],
)
def test_a_bound_above_any_cost_is_flagged(other, pair):
    found = study({("a", "ours"): proof(1), ("a", "other"): other})
    assert found.disagreements.get("a") == pair
    assert ("DISAGREE" in repr(found)) == ("DISAGREE" in found.latex()) == bool(pair)


@pytest.mark.slow
def test_the_profile_is_that_of_dolan_and_more(tmp_path):
    names = {"old": "_old $\\x$", "new": "new"}
    found = study({(instance, names[s]): run for (instance, s), run in RUNS.items()})
    assert list(performance_ratios(found).values()) == [[2, inf], [1, 1]]
    figure = found.plot(tmp_path / "profile.svg")
    old, new = figure.axes[0].lines
    assert old.get_xydata()[:2].tolist() == [[1, 0], [2, 0.5]]
    assert (old.get_ydata()[-1], new.get_ydata()[0]) == (0.5, 1)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == list(names.values())


def test_latex_escapes_the_names():
    text = study({("[a]_1 & b", "50% #\\x"): proof(1)}).latex()
    assert r"{[}a{]}\_1 \& b & 10 & 1 s \\" in text
    assert r"50\% \#\textbackslash{}x" in text


@pytest.mark.parametrize(
    ("report", "seconds", "node_limit", "status"),
    [
        ({"is_optimal": True}, 1, None, "optimal"),
        ({"is_optimal": True}, 11, None, "time limit"),
        ({}, 9.9, None, "time limit"),
        ({}, 1, None, "unfinished"),
        ({"nodes": 7}, 1, 7, "node limit"),
        ({"nodes": 6}, 1, 7, "unfinished"),
        ({"status": "memory limit"}, 1, None, "memory limit"),
    ],
)
def test_the_status_of_a_report(report, seconds, node_limit, status):
    whole = {"cost": 5, "bound": 4, "is_optimal": False} | report
    assert run_of(whole, seconds, 10, node_limit).status == status


def test_a_solvers_infinity_is_no_plan():
    run = run_of({"cost": 1e20, "bound": -inf, "is_optimal": False}, 1, 10, None)
    assert (run.cost, run.bound, run.gap) == (None, None, 1)


@pytest.mark.parametrize(
    ("report", "message"),
    [
        (None, "a NoneType, has no cost"),
        ({"cost": 1, "bound": 1}, "has no is_optimal"),
        ({"cost": "1", "bound": 1, "is_optimal": True}, "cost must be a number"),
        ({"cost": 1, "bound": float("nan"), "is_optimal": True}, "bound must be a number"),
        ({"cost": 1, "bound": 1, "is_optimal": "no"}, "must be True or False"),
        ({"cost": inf, "bound": 1, "is_optimal": True}, "an optimum, but no cost"),
        ({"cost": 1, "bound": 1, "is_optimal": True, "nodes": -1}, "nodes must be a count"),
    ],
)
def test_a_bad_report_is_named(report, message):
    with pytest.raises(InputError, match=message):
        run_of(report, 1, 10, None)
