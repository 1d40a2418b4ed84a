"""`certify`, `solve --certificate` and derivations as VIPR files."""

from fractions import Fraction
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep import checker
from polyrep.cuts.vipr import derivation_text
from polyrep.solvers.certifying import proof
from tests.checker.vipr_files import accepted
from tests.constrained import constrained
from tests.strategies import SHAPES, assume_solved, instances, nested_instances, varied

SMALL = instances(variables=18, shapes=SHAPES) | nested_instances(steps=12)
BRANCHING = pr.Instance(lives=[3, 4, 5], horizon=22, costs=[3, 4, 6], occasion_cost=5)
RANK_TWO = "z[1] + x[1,2] + x[2,2] + z[3] + x[2,3] + z[4] + x[1,5] + x[2,4] + x[2,5] + z[6] >= 5"


def assert_proves(certified, lower, upper):
    verdict = accepted(certified.text)
    assert verdict.bounds == (str(lower), str(upper))
    assert (certified.solution.bound, certified.solution.cost) == (lower, upper)
    assert verdict.instance.startswith(f"horizon {certified.solution.schedule.instance.horizon};")


@pytest.mark.slow
@given(SMALL | varied(SMALL) | constrained(SMALL | varied(SMALL)))
def test_every_variant_is_proved_with_the_plan_of_solve(instance):
    best, certified = assume_solved(instance), pr.certify(instance)
    assert_proves(certified, best.cost, best.cost)
    assert certified.solution.is_optimal
    assert certified.solution.schedule == best.schedule
    assert instance.constraints or "side constraints" not in certified.verify().instance


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 3)
@given(
    st.lists(st.integers(2, 6), min_size=2, max_size=3),
    st.integers(12, 18),
    st.sampled_from([1, Fraction(1, 7), Fraction(10**9 + 7, 10**6), 10**30]),
    st.sampled_from([[], ["x[*,t] <= 2"], ["z[t] + z[t+1] <= 1"], ["x[1,t] + x[2,t] <= 1"]]),
)
def test_trees_with_costs_of_any_size(lives, horizon, factor, rows):
    costs = [life * factor + 1 for life in lives]
    instance = pr.Instance(
        lives=lives, horizon=horizon, costs=costs, occasion_cost=4 * factor, constraints=rows
    )
    best = assume_solved(instance)
    assert_proves(pr.certify(instance), best.cost, best.cost)


@pytest.mark.slow
@given(SMALL | varied(SMALL))
def test_no_time_still_gives_a_true_bound(instance):
    best, certified = assume_solved(instance), pr.certify(instance, time_limit=0)
    solution = certified.solution
    assert_proves(certified, solution.bound, solution.cost)
    assert solution.bound <= best.cost
    assert solution.status == ("optimal" if solution.bound == solution.cost else "time limit")


def test_the_first_bound_is_what_each_part_needs_alone():
    assert pr.certify(BRANCHING, time_limit=0).solution.bound == 7 * (3 + 5) + 5 * 4 + 4 * 6


@pytest.mark.slow
def test_a_branch_without_a_point_is_refuted(monkeypatch):
    refuted, refute = [], proof.Tree._refute_last_branch
    monkeypatch.setattr(
        proof.Tree, "_refute_last_branch", lambda *a: refuted.append(a) or refute(*a)
    )
    instance = pr.Instance(lives=[3, 4, 5], horizon=10, constraints=["x[*,t] + 1/2 z[t] <= 2"])
    certified = pr.certify(instance)
    assert refuted
    assert_proves(certified, certified.search_bound, certified.search_bound)


def test_a_limit_on_the_parts_at_a_step_is_tied_to_the_occasion():
    certified = pr.certify(pr.Instance(lives=[3, 4, 5], horizon=20, constraints=["x[*,t] <= 1"]))
    assert_proves(certified, 30, 30)
    assert certified.nodes == 1


@pytest.mark.slow
def test_cuts_come_with_their_derivation():
    certified = pr.certify(BRANCHING, separators=["chain"])
    assert certified.cuts == certified.text.count("{ rnd ") > 0
    assert_proves(certified, certified.search_bound, certified.search_bound)


def interrupting(word, after):
    calls = count()

    def progress(activity):
        if word in activity and next(calls) == after:
            raise KeyboardInterrupt

    return progress


@pytest.mark.slow
def test_ctrl_c_certifies_the_bound_so_far():
    best, bounds = pr.solve(BRANCHING).cost, []
    for word, after in [("bound", 0), ("certificate", 0), (" 4 nodes", 0), ("writing", 2)]:
        certified = pr.certify(BRANCHING, progress=interrupting(word, after))
        solution = certified.solution
        assert solution.status == "interrupted"
        assert_proves(certified, solution.bound, solution.cost)
        bounds.append(solution.bound)
    assert 0 < bounds[0] == bounds[1] < bounds[2] < best
    assert f"only that no plan costs less than {bounds[-1]}" in repr(certified)


def test_a_file_that_would_be_too_large_stops_the_tree(monkeypatch):
    monkeypatch.setattr(checker, "MAX_BYTES", 1)
    certified = pr.certify(BRANCHING)
    assert (certified.solution.status, bool(certified.detail)) == ("size limit", True)
    assert certified.solution.bound < certified.search_bound == certified.solution.cost
    assert_proves(certified, certified.solution.bound, certified.solution.cost)


def test_a_model_past_the_checker_is_refused_at_once():
    with pytest.raises(pr.LimitReached, match="30,000"):
        pr.certify(pr.Instance(lives=[2, 3], horizon=10_001))


@pytest.mark.slow
@given(SMALL | varied(SMALL) | constrained(SMALL), st.data())
def test_any_derivation_is_written(instance, data):
    names = st.sampled_from([row.name for row in pr.Model(instance).rows])
    rows = st.dictionaries(names, st.fractions(0, 3, max_denominator=4), max_size=6)
    first = pr.Derivation(instance, data.draw(rows))
    second = pr.Derivation(instance, data.draw(rows) | {first: Fraction(1, 2)})
    verdict = accepted(derivation_text(second))
    assert pr.Inequality.parse(verdict.understood) == second.inequality


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_solve_writes_and_verify_names_the_instance(run, folder):
    solved = run("solve", "thesis-example", "--certificate", "a.vipr", "-o", "plan.csv", "--json")
    assert (solved.status, solved.data["cost"], solved.data["certificate"]["bound"]) == (0, 14, 14)
    assert solved.data.keys() > run("solve", "thesis-example", "--json").data.keys()
    assert solved.data["certificate"]["bytes"] == (folder / "a.vipr").stat().st_size
    assert (folder / "plan.csv").exists()
    run("check", "thesis-example", "z[1] <= 1", "--certificate", "b.json")
    both = run("verify", "a.vipr", "b.json", "--json")
    ours, other = both.data["certificates"]
    assert (both.status, ours.keys() - other.keys(), ours["bounds"]) == (0, {"bounds"}, ["14"] * 2)
    assert ours["instance"].startswith(other["instance"])


def test_a_limit_gives_status_3_and_a_file(run, folder):
    solved = run("solve", "example1", "--certificate", "a.vipr", "--time-limit", 0)
    assert solved.status == 3
    assert "only that no plan costs less than 10" in solved.out
    assert "bounds only: the optimum lies between 10 and" in run("verify", "a.vipr").out
    unjudged = run("verify", "a.vipr", "--time-limit", 0, "--json")
    assert (unjudged.status, unjudged.data["not_judged"]) == (3, ["a.vipr"])


def test_derive_writes_either_format(run, folder):
    for name in ("cut.vipr", "cut.json"):
        words = "--lives", "2,3", "--horizon", 6, RANK_TWO, "--max-rank", 2, "--certificate", name
        assert run("derive", *words).status == 0
    assert (
        accepted((folder / "cut.vipr").read_text()).understood == pr.verify("cut.json").understood
    )


def test_the_output_is_guarded(run, folder):
    run("solve", "example1", "--certificate", "a.json").assert_refused(".vipr")
    run("solve", "example1", "--certificate", "no/a.vipr").assert_refused("no such folder")
    pr.save(pr.load("example1"), "mine.toml")
    (folder / "link.vipr").symlink_to("mine.toml")
    run("solve", "mine.toml", "--certificate", "link.vipr").assert_refused("would overwrite")
    for command in (["check", "z[1] <= 1"], ["lift", "z[1] <= 1"], ["separate"]):
        ran = run(command[0], "example1", *command[1:], "--certificate", "a.vipr")
        ran.assert_refused("solve and derive")
    run("solve", "example1", "--closed", "1-2", "--certificate", "a.vipr").assert_refused("closed")
    assert {path.name for path in folder.iterdir()} == {"mine.toml", "link.vipr"}
