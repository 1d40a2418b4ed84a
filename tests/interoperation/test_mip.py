from dataclasses import replace
from math import inf

import mip
import pytest
from hypothesis import given, settings

import polyrep as pr
from polyrep import x, z
from polyrep.lp.cbc import new_cbc_model
from polyrep.runtime.errors import warnings_to
from tests import brute_force
from tests.constrained import constrained
from tests.strategies import SHAPES, instances, nested_instances, varied

ANY = varied(instances(10, shapes=SHAPES) | nested_instances(4, parts=2))
# Its LP is fractional after CBC's preprocessing, which removes the columns of the closed step.
FRACTIONAL = pr.Instance(
    lives=[5, 7, 8, 11], costs=[3, 4, 5, 6], occasion_cost=9, horizon=30, closed_steps=[12]
)


def optimum(model):
    status = model.optimize()
    assert status.name in ("OPTIMAL", "INFEASIBLE")
    return model.objective_value if status.name == "OPTIMAL" else inf


def with_generator(instance, *separators, preprocess=0):
    model = pr.to_mip(instance)
    model.preprocess, model.cuts = preprocess, 0
    model.cuts_generator = pr.cut_generator(model, instance, *separators)
    return model


@pytest.mark.slow
@given(ANY | constrained(ANY))
@settings(max_examples=40)
def test_the_model_has_the_optimum_of_any_variant(instance):
    assert optimum(pr.to_mip(instance)) == pytest.approx(float(brute_force.optimum(instance)))


def test_cuts_and_formulations_set_the_lp_bound():
    def lp_bound(*cuts, **options):
        model = pr.to_mip(instance, *cuts, **options)
        model.optimize(relax=True)
        return model.objective_value

    instance = pr.load("thesis-example")
    assert lp_bound(formulation="aggregated") < lp_bound() == pytest.approx(13.5)
    assert lp_bound(pr.hull(instance).new_facets) == pytest.approx(14)


def test_a_row_without_variables_is_kept():
    assert optimum(pr.to_mip(pr.load("thesis-example"), ["z[1] - z[1] >= 1"])) == inf


@pytest.mark.slow
@pytest.mark.parametrize("preprocess", [0, 1])
def test_cbc_calls_the_separators_and_finds_the_known_optimum(preprocess):
    model = with_generator(FRACTIONAL, preprocess=preprocess)
    # At most three occasions up to step 16, or a fee.
    fee = model.add_var("fee", var_type=mip.BINARY, obj=2)
    model += mip.xsum(model.vars[f"z_{t}"] for t in range(1, 17)) <= 3 + 16 * fee
    model += model.vars["x_4_10"] == 0
    row = " + ".join(f"z[{t}]" for t in range(1, 17)) + " <= 3"
    free, held = (
        pr.solve(replace(FRACTIONAL, constraints=["x[4,10] = 0", *rows])).cost
        for rows in ([], [row])
    )
    generator, sizes = model.cuts_generator, set()
    generate = generator.generate_constrs
    generator.generate_constrs = lambda node, *at: (sizes.add(node.num_cols), generate(node, *at))
    assert optimum(model) == pytest.approx(min(held, free + 2))
    assert isinstance(generator, mip.ConstrsGenerator)
    assert (generator.error, generator.added > 0) == (None, True)
    assert (max(sizes) < model.num_cols) == bool(preprocess)


@pytest.mark.slow
@pytest.mark.parametrize("preprocess", [0, 1])
def test_the_cuts_of_a_cumulative_model_are_in_counts_and_keep_the_optimum(preprocess):
    model = pr.to_mip(FRACTIONAL, formulation="cumulative")
    model.preprocess = preprocess
    model.cuts = 0
    fee = model.add_var("fee", var_type=mip.BINARY, obj=2)
    model += model.vars["Z_16"] <= 3 + 16 * fee
    model.cuts_generator = pr.cut_generator(model, FRACTIONAL, ["combinatorial"])
    row = " + ".join(f"z[{t}]" for t in range(1, 17)) + " <= 3"
    held = pr.solve(replace(FRACTIONAL, constraints=[row])).cost
    assert optimum(model) == pytest.approx(min(held, pr.solve(FRACTIONAL).cost + 2))
    assert (model.cuts_generator.error, model.cuts_generator.added > 0) == (None, True)


class Node:
    """What CBC hands to a callback, with some columns removed."""

    def __init__(self, values, removed):
        self.model, self.cuts = new_cbc_model(), []
        for name, value in values.items():
            if name not in removed:
                self.model.add_var(name, lb=value, ub=value)
        self.model.optimize()
        self.var_by_name, self.add_cut = self.model.var_by_name, self.cuts.append


@pytest.mark.parametrize(
    ("removed", "expected"),
    [
        ("", [({"z_1": 1, "z_2": 2, "z_3": 2, "x_1_1": -1}, 2)]),
        ("z_1", [({"z_2": 2, "z_3": 2, "x_1_1": -1}, 1)]),
        ("x_1_1", [({"z_1": 1, "z_2": 2, "z_3": 2}, 2)]),
        ("z_2", []),
    ],
)
def test_a_removed_column_takes_the_bound_that_weakens_the_cut(removed, expected):
    instance = pr.Instance(lives=[2], horizon=3)
    model = with_generator(instance, [lambda _: ["z[1] + 2 z[2] + 2 z[3] - x[1,1] >= 2"]])
    node = Node({column.name: 0.1 for column in model.vars}, [removed])
    model.cuts_generator.generate_constrs(node)
    assert [({v.name: a for v, a in c.expr.items()}, -c.const) for c in node.cuts] == expected


@pytest.mark.parametrize(
    ("removed", "changed_row", "expected"),
    [
        ("", None, {"Z_5": 1, "Z_1": -1}),
        ("Z_5", None, {"z_5": 1, "Z_4": 1, "Z_1": -1}),
        ("Z_1", None, {"Z_5": 1, "z_1": -1}),
        ("", "count_z_3", {"z_2": 1, "z_3": 1, "z_4": 1, "z_5": 1}),
    ],
)
def test_a_cut_uses_only_counts_that_are_defined_and_present(removed, changed_row, expected):
    instance = pr.Instance(lives=[4], horizon=5)
    model = pr.to_mip(instance, formulation="cumulative")
    if changed_row:
        model.constr_by_name(changed_row).rhs = 1
    generator = pr.cut_generator(model, instance, [lambda _: ["z[2] + z[3] + z[4] + z[5] >= 1"]])
    node = Node({column.name: 0.1 for column in model.vars}, [removed])
    generator.generate_constrs(node)
    (cut,) = node.cuts
    assert ({v.name: a for v, a in cut.expr.items()}, -cut.const) == (expected, 1)


def test_a_model_built_by_hand_gets_cuts_through_its_variables():
    model, ours = new_cbc_model(), pr.Model(FRACTIONAL)
    model.preprocess = model.cuts = 0
    columns = {
        variable: model.add_var(
            f"my {variable}", var_type="B" if variable.letter == "z" else "C", obj=float(cost)
        )
        for variable, cost in reversed([*zip(ours.variables, ours.costs, strict=True)])
    }
    for row in ours.rows:
        left = mip.xsum(a * columns[variable] for variable, a in row.inequality.terms)
        model += left >= row.inequality.rhs
    model.cuts_generator = pr.cut_generator(model, FRACTIONAL, variables=columns, levels=9)
    assert optimum(model) == pytest.approx(pr.solve(FRACTIONAL).cost)
    assert (model.cuts_generator.error, model.cuts_generator.added > 0) == (None, True)


def wrong(point):
    yield z[1] >= 1


def broken(point):
    yield 1 / 0


@pytest.mark.parametrize(
    ("separator", "kind", "words"),
    [(wrong, pr.InvalidCut, "from the separator wrong"), (broken, ZeroDivisionError, "Zero")],
)
def test_a_fault_in_a_separator_is_reported_and_the_optimum_stands(separator, kind, words):
    model, warnings = with_generator(FRACTIONAL, [separator]), []
    with warnings_to(warnings.append):
        assert optimum(model) == pytest.approx(pr.solve(FRACTIONAL).cost)
    assert isinstance(model.cuts_generator.error, kind)
    assert [words in warning for warning in warnings] == [True]


@pytest.mark.parametrize("setting", ["threads", "lazy_constrs_generator"])
def test_an_unsafe_setting_made_later_stops_the_cuts(setting):
    model, warnings = with_generator(FRACTIONAL), []
    setattr(model, setting, 1 if setting == "threads" else model.cuts_generator)
    with warnings_to(warnings.append):
        model.cuts_generator.generate_constrs(model)
    assert [setting.split("_")[0] in warning for warning in warnings] == [True]


def test_a_model_that_does_not_fit_is_refused():
    def refused(cause, model, instance, **options):
        with pytest.raises(pr.InputError, match=cause):
            pr.cut_generator(model, instance, **options)

    small = pr.Instance(lives=[2], horizon=2)
    model = pr.to_mip(small)
    refused("must be a mip.Model", pr.Model(small), small)
    refused(r"no variable for x\[1,3\]", model, replace(small, horizon=3))
    refused("no variable of this", model, small, variables={x[1, 1]: pr.to_mip(small).vars[0]})
    refused("did you mean 'window'", model, small, separators=["windw"])
    refused("a name", model, small, variables={x[1, 1]: model.add_var()})
    model.vars["z_1"].var_type = "C"
    refused(r"z\[1\] must be binary", model, small)
    model.add_var("x_1_1")
    refused("several variables are called", model, small)
    model.threads = 1
    refused("threads = 0", model, small)
