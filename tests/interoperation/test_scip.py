"""The separator plug-in in a user's PySCIPOpt model."""

from dataclasses import replace

import pytest

import polyrep as pr
from polyrep.runtime.errors import warnings_to

pyscipopt = pytest.importorskip("pyscipopt")

# Its LP is fractional after presolving, which fixes the columns of the closed step.
FRACTIONAL = pr.Instance(
    lives=[5, 7, 8, 11], costs=[3, 4, 5, 6], occasion_cost=9, horizon=30, closed_steps=[12]
)


def built(instance, prefix=""):
    """SCIP's own cuts and heuristics are off, so that ours get their turn."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    ours = pr.Model(instance)
    columns = {
        variable: model.addVar(f"{prefix}{variable}", "B", obj=float(cost))
        for variable, cost in zip(ours.variables, ours.costs, strict=True)
    }
    for row in ours.structural_rows():
        left = pyscipopt.quicksum(a * columns[variable] for variable, a in row.inequality.terms)
        model.addCons(left >= row.inequality.rhs)
    return model, {str(variable): column for variable, column in columns.items()}


@pytest.mark.slow
@pytest.mark.parametrize(("prefix", "levels"), [("", 1), ("my ", 9)])
def test_the_optimum_of_a_model_with_foreign_variables_and_rows_stands(prefix, levels):
    model, columns = built(FRACTIONAL, prefix)
    # At most three occasions up to step 16, or a fee. Presolving aggregates by the equation.
    fee = model.addVar("fee", "B", obj=2)
    model.addCons(pyscipopt.quicksum(columns[f"z[{t}]"] for t in range(1, 17)) <= 3 + 16 * fee)
    model.addCons(columns["x[4,10]"] + columns["x[3,8]"] == 1)
    variables = columns if prefix else None
    plug_in = pr.scip_separator(model, FRACTIONAL, variables=variables, levels=levels)
    model.optimize()

    equation = "x[4,10] + x[3,8] = 1"
    limit = " + ".join(f"z[{t}]" for t in range(1, 17)) + " <= 3"
    free = pr.solve(replace(FRACTIONAL, constraints=[equation])).cost
    held = pr.solve(replace(FRACTIONAL, constraints=[equation, limit])).cost
    assert model.getObjVal() == pytest.approx(min(held, free + 2))
    assert (plug_in.error, plug_in.added > 0) == (None, True)


@pytest.mark.slow
def test_the_cuts_of_a_cumulative_model_are_in_counts_and_keep_the_optimum(tmp_path):
    pr.export(FRACTIONAL, tmp_path / "model.lp", formulation="cumulative")
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / "model.lp"))
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    count = next(column for column in model.getVars() if column.name == "Z_16")
    model.addCons(count <= 3 + 16 * model.addVar("fee", "B", obj=2))
    plug_in = pr.scip_separator(model, FRACTIONAL, ["combinatorial"])
    added = []
    add = plug_in._add
    plug_in._add = lambda cut, columns: added.append(cut) or add(cut, columns)
    model.optimize()

    limit = " + ".join(f"z[{t}]" for t in range(1, 17)) + " <= 3"
    held = pr.solve(replace(FRACTIONAL, constraints=[limit])).cost
    assert model.getObjVal() == pytest.approx(min(held, pr.solve(FRACTIONAL).cost + 2))
    assert plug_in.error is None
    assert max(max(left) for left, _ in added) >= FRACTIONAL.variable_count


@pytest.mark.slow
def test_an_invalid_cut_is_reported_and_never_enters():
    model, _ = built(FRACTIONAL)
    plug_in = pr.scip_separator(model, FRACTIONAL, [lambda _: ["z[1] >= 1"]])
    warnings = []
    with warnings_to(warnings.append):
        model.optimize()
    assert model.getObjVal() == pytest.approx(pr.solve(FRACTIONAL).cost)
    assert (type(plug_in.error), plug_in.added, len(warnings)) == (pr.InvalidCut, 0, 1)


def test_a_model_that_does_not_fit_is_refused():
    def refused(cause, model, instance, **options):
        with pytest.raises(pr.InputError, match=cause):
            pr.scip_separator(model, instance, **options)

    small = pr.Instance(lives=[2], horizon=2)
    model, columns = built(small)
    other, foreign = built(small)
    refused("must be a pyscipopt.Model, not a mip.Model", pr.to_mip(small), small)
    with pytest.raises(pr.InputError, match=r"must be a mip\.Model, not a pyscipopt\.Model"):
        pr.cut_generator(model, small)
    refused(r"no variable for x\[1,3\]", model, replace(small, horizon=3))
    refused("no variable of this", model, small, variables=columns | {"z[1]": foreign["z[1]"]})
    other.chgVarType(foreign["z[1]"], "C")
    refused(r"z\[1\] must be binary", other, small)
    pr.scip_separator(model, small)
    refused("already", model, small)
    model.optimize()
    refused("only before", model, small)
