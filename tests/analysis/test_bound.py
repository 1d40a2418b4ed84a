from fractions import Fraction

import highspy
import pytest
from hypothesis import given, settings

import polyrep as pr
from experiments.dp_peer import didp
from experiments.relaxations import ExactMinimum, missed_facets
from polyrep.analysis import bounds
from tests.brute_force import optimum
from tests.strategies import SHAPES, instances

SMALL = instances(variables=21, shapes=SHAPES).filter(lambda instance: instance.horizon <= 8)
WITH_GAPS = [
    pr.load("example1"),
    pr.load("thesis-example"),
    pr.Instance(lives=[3, 4, 7], horizon=24, occasion_cost=3),
    pr.Instance(
        lives=[3, 5, 9], remaining_lives=[2, 5, 3], horizon=20, costs=[1, 2, "1/2"]
    ).changed(occasion_cost=[2, 3] * 10),
    pr.Instance(lives=range(4, 14), horizon=22, occasion_cost=2),
]


def exported_optimum(instance, path, is_relaxed):
    pr.save(pr.PairFormulation(instance), path)
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "solve_relaxation": is_relaxed}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


@pytest.mark.slow
@given(SMALL)
@settings(max_examples=25)
def test_the_pair_bound_lies_between_the_lp_and_the_optimum(tmp_path, instance):
    lp, pairs, best = pr.bound(instance, "lp"), pr.bound(instance), optimum(instance)
    assert pr.lp_bound(instance).value == lp.bound == pairs.lp_bound <= pairs.bound <= best
    assert lp.bound <= bounds.even_cost(instance)
    relaxed = exported_optimum(instance, tmp_path / "pairs.mps", True)
    assert float(pairs.bound) == pytest.approx(relaxed, rel=1e-3)
    assert exported_optimum(instance, tmp_path / "pairs.lp", False) == pytest.approx(float(best))


@pytest.mark.slow
@pytest.mark.parametrize("instance", WITH_GAPS)
def test_the_bound_is_the_optimum_of_the_extended_formulation(tmp_path, instance):
    relaxed = exported_optimum(instance, tmp_path / "pairs.lp", True)
    found = pr.bound(instance)
    assert float(found.bound) == pytest.approx(relaxed, rel=2e-4)
    assert found.lp_bound < found.bound <= pr.solve(instance).cost


@pytest.mark.slow
def test_a_large_lp_is_left_out_only_if_it_cannot_be_above_the_pairs(monkeypatch):
    monkeypatch.setattr(bounds, "_QUICK_LP_ENTRIES", 0)
    long, short = (pr.Instance(lives=[3, 4], horizon=t, occasion_cost=3) for t in (120, 4))
    found = pr.bound(long)
    assert found.lp_bound is None
    assert found.bound > pr.lp_bound(long).value
    assert pr.bound(short).lp_bound == pr.lp_bound(short).value


def test_free_occasions_between_the_costly_ones_leave_the_lp_bound():
    instance = pr.Instance(lives=[2, 3], horizon=7, costs=[[0, 1, 0] * 2 + [0]] * 2)
    instance = instance.changed(occasion_cost=[1, 0] * 3 + [1])
    objective = dict(zip(pr.Model(instance).variables, pr.Model(instance).costs, strict=True))
    least = ExactMinimum(instance).of(pr.Inequality(objective, 0))
    assert pr.lp_bound(instance).value == least < optimum(instance)


def test_the_smallest_instance_that_is_not_exact():
    instance = pr.Instance(lives=[2, 3], horizon=3)
    chain = pr.Inequality.parse("z[1] + x[1,2] + x[2,2] + z[3] >= 2")
    assert missed_facets(instance, pr.hull(instance).facets) == {chain: Fraction(3, 2)}


@pytest.mark.slow
def test_the_command_prints_both_relaxations(run):
    assert run("bound", "example1", "--relaxation", "lp", "--json").data["bound"] == 10.5
    data = run("bound", "course", "--relaxation", "pairs", "--json").data
    assert (data["status"], data["partial"]) == ("complete", False)
    assert data["lp_bound"] < 724 < 752 <= data["bound"] <= 762


@pytest.mark.parametrize("relaxation", ["lp", "pairs"])
def test_a_stopped_bound_is_proved_and_marked(run, relaxation):
    ran = run("bound", "course", "--relaxation", relaxation, "--time-limit", 0, "--json")
    assert (ran.status, ran.data["status"], ran.data["partial"]) == (3, "time limit", True)
    assert 0 < ran.data["bound"] < 724


@pytest.mark.slow
def test_ctrl_c_keeps_the_bound_of_the_passes_so_far():
    def interrupt(message):
        if message.startswith("passes up to 96"):
            raise KeyboardInterrupt

    found = pr.bound(pr.load("course"), progress=interrupt)
    assert (found.status, found.passes) == ("interrupted", 24)
    assert 745 < found.bound <= 762
    assert repr(found).startswith("PARTIAL")


@pytest.mark.slow
def test_what_does_not_fit_is_refused_by_name(run, tmp_path):
    huge = ["--lives", "3000,4000", "--horizon", 30_000]
    assert "pairs need about" in run("bound", *huge).err
    assert run("bound", "course", "--memory-limit", 1, "--json").data["status"] == "memory limit"
    export = ["--formulation", "pairs", "-o", tmp_path / "pairs.lp"]
    assert "size limit" in run("export", *huge, *export).err
    run("bound", "dismounting").assert_refused("pair relaxation", "dismounting", "--relaxation lp")
    run("export", "dismounting", *export).assert_refused("pair formulation", "dismounting")
    assert not list(tmp_path.iterdir())
    assert run("bound", "dismounting", "--relaxation", "lp").status == 0
    with pytest.raises(pr.InputError, match="did you mean 'pairs'"):
        pr.bound(pr.load("example1"), "pair")


@pytest.mark.slow
def test_gap_shows_the_pair_bound_beside_the_cuts(run):
    words = ["--lives", "3,4,7", "--horizon", 24, "--occasion-cost", 3, "--json"]
    data = run("gap", *words, "--cuts", "none").data
    assert data["lp_bound"] < data["pair_bound"] == run("bound", *words).data["bound"]
    nested = pr.Instance([pr.Component("seal", 2, dismount_cost=1)], horizon=3)
    assert "do not cover dismounting" in repr(pr.gap(nested))


@pytest.mark.slow
@given(SMALL)
@settings(max_examples=30)
def test_the_dynamic_program_of_the_peer_is_right(instance):
    assert didp(instance, 60).cost == pytest.approx(float(optimum(instance)))


def test_a_bound_below_the_lp_optimum_says_so(run):
    """A side constraint cannot lower the LP's 21/2, but this is too steep for floating point."""
    words = "bound", "example1", "--relaxation", "lp"
    assert run(*words, "--json").data["lp_bound_is_exact"] is True
    ran = run(*words, "--constraint", "1e30 z[1] + z[2] >= 1e30")
    assert "at least" in ran.out or float(ran.out.split()[-1]) >= 10.5


def test_a_large_lp_gives_the_same_bound_from_its_own_process(monkeypatch):
    monkeypatch.setattr(bounds, "_QUICK_LP_ENTRIES", 0)
    found = pr.bound(pr.load("example1"), "lp")
    assert (found.bound, found.lp_bound_is_exact) == (Fraction(21, 2), True)
