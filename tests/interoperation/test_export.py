"""The models that `export` and `to_mip` give to other solvers."""

import json

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep.cli.main import main
from polyrep.cuts.exported import ExportSettings, root_cuts
from polyrep.cuts.pool import named
from polyrep.geometry.inequality import Variable
from polyrep.lp.cumulative import in_counts
from polyrep.lp.program import solver_name
from polyrep.models.enumeration import integer_points
from polyrep.models.system import System
from polyrep.problem.reductions import useful_steps
from polyrep.runtime.errors import warnings_to
from polyrep.runtime.limits import Budget
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import SHAPES, assume_solved, instances, nested_instances, varied

PLAIN = instances(12, shapes=SHAPES)
WITHOUT_ROWS = varied(PLAIN | nested_instances(4, parts=2))
CYCLIC = instances(12, worn=False).map(lambda instance: instance.changed(cyclic=True))
ANY = WITHOUT_ROWS | constrained(WITHOUT_ROWS) | CYCLIC
FRACTIONAL = pr.Instance(lives=[5, 7, 8, 11], costs=[3, 4, 5, 6], occasion_cost=9, horizon=30)
THESIS = pr.load("thesis-example")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exported")


def points_in_file(path):
    """For each integer point, the names of the variables that are 1, other than counts."""
    model = pr.load_model(path)
    names = [str(variable) for variable in model.variables]
    return sorted(
        sorted(name for name, value in zip(names, point, strict=True) if value and name.islower())
        for point in integer_points(System.of(model), Budget())
    )


def points_of(instance):
    return sorted(
        sorted(solver_name(variable) for variable, value in schedule.point.items() if value)
        for schedule in brute_force.schedules(instance)
    )


def optimum(model):
    assert model.optimize().name == "OPTIMAL"
    return model.objective_value


@pytest.mark.slow
@given(ANY, st.sampled_from([".lp", ".mps"]), st.sampled_from([[], ["combinatorial"]]))
@settings(max_examples=40)
def test_the_file_has_one_integer_point_for_each_schedule(folder, instance, suffix, separators):
    expected = points_of(instance)
    assume(expected or not separators)
    path = folder / f"model{suffix}"
    pr.export(instance, path, formulation="cumulative", separators=separators)
    assert points_in_file(path) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "formulation"),
    [
        (THESIS, "cumulative"),
        (THESIS, "strong"),
        (pr.Instance(lives=[2, 3], horizon=5, cyclic=True), "cumulative"),
        (pr.Instance(lives=[3, 3], horizon=4, constraints=["x[*,t] <= 1"]), "cumulative"),
    ],
)
def test_no_cut_in_the_file_removes_a_schedule(tmp_path, instance, formulation):
    path = tmp_path / "model.lp"
    written = pr.export(instance, path, formulation=formulation, separators=["combinatorial"])
    assert written.cuts
    assert path.read_text().count(" cut_") == len(written.cuts)
    assert points_in_file(path) == points_of(instance)


@given(st.data())
def test_a_row_in_counts_has_the_same_slack_and_no_more_terms(data):
    variables = pr.Model(pr.Instance(lives=[2], horizon=7)).variables
    runs = st.lists(st.tuples(st.integers(-1, 2), st.integers(1, 5)), min_size=14, max_size=14)
    coefficients = [value for value, length in data.draw(runs) for _ in range(length)]
    row = pr.Inequality(dict(zip(variables, coefficients, strict=False)), 1)
    point = {variable: data.draw(st.integers(0, 9)) for variable in variables}
    counts = {
        Variable(letter.upper(), indices): sum(
            point[Variable(letter, (*indices[:-1], step))] for step in range(1, indices[-1] + 1)
        )
        for letter, indices in variables
    }
    rewritten = in_counts(row)
    values = point | counts
    assert sum(a * values[variable] for variable, a in rewritten.terms) - 1 == row.slack(point)
    assert rewritten.rhs == row.rhs
    assert len(rewritten.terms) <= len(row.terms)


def test_a_row_without_cuts_has_at_most_three_terms(tmp_path):
    pr.export(FRACTIONAL.changed(cyclic=True), tmp_path / "model.lp", formulation="cumulative")
    rows = pr.load_model(tmp_path / "model.lp").structural_rows()
    assert max(len(row.inequality.terms) for row in rows) == 3


@pytest.mark.slow
def test_the_cuts_give_the_file_the_bound_that_is_reported(tmp_path):
    paths = [tmp_path / "first.mps", tmp_path / "second.mps"]
    for path in paths:
        written = pr.export(FRACTIONAL, path, formulation="cumulative", separators=["run"])
    assert written.lp_bound + 1 < written.cut_bound <= pr.solve(FRACTIONAL).cost
    assert pr.lp_bound(pr.load_model(paths[0])).value == pytest.approx(written.cut_bound)
    assert paths[0].read_text() == paths[1].read_text()


@pytest.mark.slow
@pytest.mark.parametrize("rounds", [None, 2, 6])
def test_all_three_stages_leave_valid_cuts_and_a_true_bound(rounds):
    model = pr.Model(FRACTIONAL)
    separators = named(["run"], FRACTIONAL)
    early = ExportSettings(opening_rounds=1, max_variables_always_simplex=0)
    found = root_cuts(model, separators, Budget(), max_rounds=rounds, settings=early)
    assert 1 < found.rounds <= (rounds or found.rounds)
    with_cuts = pr.to_mip(FRACTIONAL, found.cuts)
    with_cuts.optimize(relax=True)
    assert with_cuts.objective_value == pytest.approx(found.cut_bound)
    for cut in found.cuts[:10]:
        assert pr.minimise(FRACTIONAL, cut.coefficients).value >= cut.rhs


@pytest.mark.slow
def test_the_model_stays_right_under_other_costs_and_side_constraints():
    model = pr.to_mip(FRACTIONAL, formulation="cumulative", separators=["combinatorial"])
    rising = FRACTIONAL.changed(occasion_cost=list(range(1, 31)), constraints=["z[5] = 0"])
    for step in rising.steps:
        model.vars[f"z_{step}"].obj = step
    model += model.vars["z_5"] == 0
    assert optimum(model) == pytest.approx(pr.solve(rising).cost)


@pytest.mark.slow
@given(WITHOUT_ROWS, st.sampled_from([[], ["pairs"], ["pairs", "run"]]))
@settings(max_examples=25)
def test_assuming_the_costs_keeps_the_optimum(instance, separators):
    assume_solved(instance)
    model = pr.to_mip(instance, formulation="cumulative", separators=separators, assume_costs=True)
    assert optimum(model) == pytest.approx(float(brute_force.optimum(instance)))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_file_that_assumes_the_costs_says_so(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    assert pr.export(FRACTIONAL, path).steps is None
    assert "only for these costs" not in path.read_text()

    steps = pr.export(FRACTIONAL, path, assume_costs=True).steps
    assert list(steps) == useful_steps(FRACTIONAL)
    assert "only for these costs" in path.read_text()
    model = pr.load_model(path)
    bounds = dict(zip(map(str, model.variables), model.bounds, strict=True))
    assert (bounds["z_6"], bounds["z_7"]) == ((0, 0), (0, 1))

    fewer = pr.export(FRACTIONAL, path, separators=["pairs"], assume_costs=True).steps
    assert set(fewer) < set(steps)

    stopped = pr.export(FRACTIONAL, path, separators=["pairs"], assume_costs=True, time_limit=1e-9)
    assert (stopped.status, stopped.steps) == ("time limit", steps)


@pytest.mark.parametrize("formulation", ["flow", "pairs"])
def test_the_extended_formulations_take_cuts(tmp_path, formulation):
    written = pr.export(THESIS, tmp_path / "model.lp", formulation=formulation, separators=["run"])
    assert round(written.cut_bound, 6) == 14
    assert " cut_1:" in (tmp_path / "model.lp").read_text()


def test_an_own_model_gets_bounds_in_its_own_sense(tmp_path):
    rows = ["a + b <= 1", "b + c <= 1", "a + c <= 1"]
    triangle = pr.IntegerModel(["a", "b", "c"], rows, "a + b + c + 5", maximise=True)
    written = pr.export(triangle, tmp_path / "model.lp", separators=["zero-half"])
    assert (written.lp_bound, written.cut_bound) == pytest.approx((6.5, 6))
    assert pr.lp_bound(pr.load_model(tmp_path / "model.lp")).value == 6


def test_ctrl_c_leaves_a_model_with_the_cuts_so_far(tmp_path):
    def interrupted_in_round_two(point):
        if point.memory.setdefault("first", point) is not point:
            raise KeyboardInterrupt
        return []

    separators = ["run", interrupted_in_round_two]
    written = pr.export(FRACTIONAL, tmp_path / "model.lp", separators=separators)
    assert (written.status, written.rounds) == ("interrupted", 1)
    assert (tmp_path / "model.lp").read_text().count(" cut_") == len(written.cuts) > 0
    warnings = []
    with warnings_to(warnings.append):
        pr.to_mip(FRACTIONAL, separators=separators)
    assert ["interrupted" in warning for warning in warnings] == [True]


WEARING = pr.Instance([pr.Component("seal", 2, interval_cost=[0, 5])], horizon=4)


@pytest.mark.parametrize(
    ("instance", "options", "words"),
    [
        (THESIS, {"separators": ["pairs"]}, "pairs rests on the costs"),
        (THESIS, {"separators": [lambda _: ["z[1] >= 1"]]}, "is invalid"),
        (THESIS, {"separators": "run"}, "must be a list"),
        (THESIS, {"separators": ["run"], "rounds": 0}, "rounds must be"),
        (THESIS, {"formulation": "cumulativ"}, "did you mean 'cumulative'"),
        (THESIS.changed(cyclic=True), {"assume_costs": True}, "does not cover cyclic"),
        (WEARING, {"formulation": "cumulative"}, "cumulative does not cover interval costs"),
        (WEARING, {"formulation": "flow", "separators": ["run"]}, "with interval costs"),
        (pr.IntegerModel(["a"]), {"formulation": "cumulative"}, "a model has its own"),
        (pr.IntegerModel(["a"]), {"assume_costs": True}, "only for an instance"),
    ],
)
def test_what_cannot_be_exported_is_refused_by_name(tmp_path, instance, options, words):
    with pytest.raises(pr.InputError, match=words):
        pr.export(instance, tmp_path / "model.lp", **options)
    assert not list(tmp_path.iterdir())


def test_the_command_takes_a_separator_from_a_file(tmp_path, capsys):
    cut = "z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2"
    (tmp_path / "own.py").write_text(f"def mine(point):\n    yield {cut!r}\n")
    words = ["export", "thesis-example", "--formulation", "cumulative", "--json"]
    words += ["--cuts", f"{tmp_path / 'own.py'}:mine", "-o", str(tmp_path / "model.lp")]
    assert main(words) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["cuts"], data["cut_bound"]) == (1, pytest.approx(14))
    assert "count_z_4" in (tmp_path / "model.lp").read_text()
