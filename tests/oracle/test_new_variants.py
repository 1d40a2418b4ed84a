"""Variants that the oracle and the solvers have never heard of, as a contributor would add them."""

from dataclasses import dataclass
from importlib import import_module
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polyrep as pr
from polyrep import x, z
from polyrep.checker import verify_vipr
from polyrep.lp.program import solver_name
from polyrep.oracle.constrained.program import program_of
from polyrep.oracle.minimum import best_point
from polyrep.problem import variants
from polyrep.problem.variants.variant import Row, SideConstraints, Variant
from polyrep.runtime.limits import Budget
from polyrep.solvers.branch_and_cut import branch_and_cut
from polyrep.solvers.postponing import postponed
from polyrep.solvers.solution import Incumbent
from tests import brute_force
from tests.strategies import objectives


@dataclass(frozen=True, init=False)
class CyclicInstance(pr.Instance):
    pass


@dataclass(frozen=True, init=False)
class StrangeInstance(pr.Instance):
    pass


class Cyclic(SideConstraints):
    """The plan repeats, so the windows wrap around the horizon."""

    name = "cyclic plans"
    keys = ("cyclic",)

    @staticmethod
    def occurs_in(instance):
        return isinstance(instance, CyclicInstance)

    def rows(self):
        horizon = self.instance.horizon
        for number, part in enumerate(self.instance.components, 1):
            for start in range(max(1, horizon - part.life + 2), horizon + 1):
                steps = {(t - 1) % horizon + 1 for t in range(start, start + part.life)}
                yield Row("wrap", (number, start), sum(x[number, t] for t in steps) >= 1)


class Strange(Variant):
    """It could mean anything, so no tool may answer for it."""

    name = "strange plans"
    keys = ("strange",)

    @staticmethod
    def occurs_in(instance):
        return isinstance(instance, StrangeInstance)


@pytest.fixture(autouse=True, scope="module")
def registered():
    # A module that loads during the patch would keep the patched list for later tests.
    for name in pr.__all__:
        getattr(pr, name)
    import_module("polyrep.solvers.constrained.fronts")
    with patch.object(variants, "VARIANTS", (*variants.VARIANTS, Cyclic, Strange)):
        yield


@st.composite
def cyclic_instances(draw):
    horizon = draw(st.integers(2, 4))
    lives = draw(st.lists(st.integers(2, 5), min_size=1, max_size=2))
    by_step = st.lists(st.integers(0, 5), min_size=horizon, max_size=horizon)
    costs = [draw(by_step) for _ in lives]
    return CyclicInstance(lives=lives, costs=costs, horizon=horizon, occasion_cost=draw(by_step))


def repeating_schedules(instance):
    """By brute force, and without the variant's rows: two rounds of a plan must keep the lives."""
    horizon = instance.horizon
    plain = pr.Instance(instance.components, horizon=horizon, occasion_cost=instance.occasion_cost)
    return [
        schedule
        for schedule in brute_force.schedules(plain)
        if all(
            plan and plan[0] + horizon - plan[-1] <= life
            for plan, life in zip(schedule.steps, instance.lives, strict=True)
        )
    ]


@pytest.mark.slow
@settings(max_examples=25)
@given(cyclic_instances(), st.data())
def test_minimise_and_solve_keep_the_rows(instance, data):
    schedules = repeating_schedules(instance)
    objective = data.draw(objectives(instance))
    values = [sum(objective[variable] for variable in each.point) for each in schedules]
    assert pr.minimise(instance, objective).value == min(values)
    solution = pr.solve(instance)
    assert (solution.status, solution.cost) == ("optimal", min(each.cost for each in schedules))
    assert solution.schedule.steps in {each.steps for each in schedules}


@settings(max_examples=15)
@given(cyclic_instances())
def test_the_fronts_keep_the_rows(instance):
    by_occasions = []
    by_life = []
    for each in repeating_schedules(instance):
        work = each.cost - sum(map(instance.occasion_cost_at, each.occasions))
        by_occasions.append((work, len(each.occasions)))
        by_life.append((each.cost, -sum(each.remaining_lives.values())))
    front = pr.pareto(instance, "occasions")
    assert [(p.cost, p.value) for p in front.points] == brute_force.nondominated(by_occasions)
    front = pr.pareto(instance, "remaining-life")
    assert [(p.cost, -p.value) for p in front.points] == brute_force.nondominated(by_life)


@settings(max_examples=10)
@given(cyclic_instances())
def test_a_certificate_proves_the_optimum_with_the_rows(instance):
    optimum = min(each.cost for each in repeating_schedules(instance))
    certified = pr.certify(instance)
    assert certified.solution.cost == certified.solution.bound == optimum
    verdict = verify_vipr(certified.text, Budget().check)
    assert verdict.ok
    assert f"the optimum is {optimum}," in verdict.reason


def test_cbc_with_our_cuts_finds_the_optimum_with_the_rows():
    instance = CyclicInstance(lives=[3, 4], horizon=7)
    model = pr.to_mip(pr.Instance(lives=[3, 4], horizon=7))
    for row in Cyclic(instance, "strong").rows():
        names = [solver_name(variable) for variable, _ in row.inequality.terms]
        model += sum(map(model.var_by_name, names)) >= 1
    # The oracle must prove this cut, which holds only for a plan that repeats.
    cut = sum(z[t] for t in instance.steps) >= 3
    model.cuts_generator = pr.cut_generator(model, instance, [lambda point: [cut]])
    model.preprocess = 0
    model.optimize()
    # Three occasions, with three replacements of one part and two of the other.
    assert model.objective_value == pytest.approx(8)
    assert model.cuts_generator.calls > 0
    assert model.cuts_generator.error is None
    assert pr.solve(pr.Instance(lives=[3, 4], horizon=7)).cost < 8


def test_a_conflict_names_the_row_and_its_variant():
    instance = CyclicInstance(lives=[3], horizon=5, closed_steps=[1, 2, 5])
    with pytest.raises(pr.InputError, match=r"steps 1-2,5; the row wrap\[1,5\] \(cyclic plans\)"):
        pr.solve(instance)


def test_branch_and_cut_refuses_the_rows_also_from_inside():
    incumbent = Incumbent(CyclicInstance(lives=[3], horizon=5), Budget())
    with pytest.raises(pr.InputError, match="branch-and-cut does not cover cyclic plans"):
        branch_and_cut(incumbent, [], 2**20)


ENTRY_POINTS = {
    "best_point": lambda instance: best_point(instance, {0: 1}, Budget()),
    "program_of": program_of,
    "postponed": lambda instance: postponed(pr.Schedule(instance, [[1, 3]]), Budget()),
    "minimise": lambda instance: pr.minimise(instance, z[1]),
    "pareto": lambda instance: pr.pareto(instance, "occasions"),
    "certify": pr.certify,
}


@pytest.mark.parametrize(("name", "constraints"), list(product(ENTRY_POINTS, [(), "z[*] <= 3"])))
def test_an_unknown_variant_is_refused_by_name(name, constraints):
    instance = StrangeInstance(lives=[3], horizon=5, constraints=constraints)
    with pytest.raises(pr.InputError, match=r"does not cover strange plans \(strange\)"):
        ENTRY_POINTS[name](instance)
