"""The instance that `verify` reads off a VIPR file, against every small instance that fits it."""

import re
from collections import defaultdict
from itertools import product

import pytest
from hypothesis import given

import polyrep as pr
from polyrep import checker
from polyrep.cuts.vipr import derivation_text
from tests.constrained import constrained
from tests.strategies import instances, nested_instances, varied

LONGEST_LIFE = 8
SMALL = instances(variables=12) | nested_instances(steps=6)


def parts():
    """Each (life, remaining life, final life)."""
    for life in range(1, LONGEST_LIFE + 1):
        for remaining, final in product(range(1, life + 1), repeat=2):
            yield life, remaining, final


def plans(part, horizon):
    """The sets of steps at which the part may be replaced. They determine its windows."""
    life, remaining, final = part
    found = set()
    for chosen in product((False, True), repeat=horizon):
        steps = [step for step, is_chosen in enumerate(chosen, 1) if is_chosen]
        deadlines = [remaining, *(step + life for step in steps)]
        if all(map(int.__le__, [*steps, horizon + final], deadlines)):
            found.add(chosen)
    return frozenset(found)


def description(part, horizon):
    life, remaining, final = part
    component = pr.Component("p", life, remaining_life=remaining, final_life=final)
    derivation = pr.Derivation(pr.Instance([component], horizon=horizon), {})
    return checker.verify_vipr(derivation_text(derivation)).instance


def fitting_parts(text):
    """The parts that a reader may take the text to mean, in the widest reading of its words."""

    def stated(name, default):
        found = re.search(rf"; {name} (\d+)", text)
        return int(found[1]) if found else default

    life = stated("lives", None)
    remaining = stated("remaining lives", life)
    final = stated("final lives", 1)
    yield life, remaining, final
    if "a longer life" not in text:
        return
    for longer in range(life + 1, LONGEST_LIFE + 4):
        other_final = final + longer - life if "final life longer by as much" in text else final
        if "the same remaining life" in text:
            yield longer, remaining, other_final
        else:
            for other_remaining in range(remaining, longer + 1):
                yield longer, other_remaining, other_final


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [1, 2, 3, 5])
def test_every_part_that_fits_the_description_has_the_same_rows(horizon):
    described = defaultdict(set)
    for part in parts():
        described[description(part, horizon)].add(plans(part, horizon))
    for text, of_the_files in described.items():
        assert "side constraints" not in text
        assert {plans(part, horizon) for part in fitting_parts(text)} == of_the_files, text
        assert len(of_the_files) == 1


def numbers(text):
    """From a list such as `1-3, 7`."""
    found = []
    for piece in filter(None, text.split(", ")):
        first, _, last = piece.partition("-")
        found += range(int(first), int(last or first) + 1)
    return found


def spelled_out(row):
    """The rows that a text such as `z[t] + z[t+1] <= 1 for t = 1-3` stands for."""
    pattern, _, steps = row.partition(" for t = ")
    if not steps:
        return [row]
    return [
        re.sub(r"t(\+\d+)?", lambda match, t=t: str(t + int(match[1] or 0)), pattern)
        for t in numbers(steps)
    ]


def instance_from(text):
    """The instance that a reader would write down from the description."""
    text, _, rows = f"; {text}".partition("; side constraints: ")

    def stated(name):
        found = re.search(rf"; {name} ([\d, ]+)", text)
        return numbers(found[1]) if found else []

    lives = stated("lives")
    remaining_lives = stated("remaining lives") or lives
    final_lives = stated("final lives") or [1] * len(lives)
    components = [
        pr.Component(
            str(i + 1),
            life,
            remaining_life=remaining_lives[i],
            final_life=final_lives[i],
            dismount_cost=1 if "with dismounting" in text else 0,
            requires=[str(other) for other in stated(f"part {i + 1} requires")],
        )
        for i, life in enumerate(lives)
    ]
    return pr.Instance(
        components,
        horizon=stated("horizon")[0],
        closed_steps=stated("closed steps"),
        fixed_steps=stated("fixed steps"),
        constraints=[each for row in filter(None, rows.split("; ")) for each in spelled_out(row)],
    )


def points(instance):
    return {frozenset(schedule.point) for schedule in pr.feasible_points(instance)}


@pytest.mark.slow
@given(varied(SMALL) | constrained(SMALL | varied(SMALL)))
def test_the_described_instance_has_the_same_points(instance):
    text = checker.verify_vipr(derivation_text(pr.Derivation(instance, {}))).instance
    assert points(instance_from(text)) == points(instance), text


def test_a_long_life_is_tied_to_its_final_life():
    instance = pr.Instance(lives=[10], costs=[5], horizon=6, occasion_cost=10, final_life=7)
    verdict = pr.certify(instance).verify()
    assert verdict.bounds == ("15", "15")
    assert (
        "lives 7; no dismounting; final lives 4; a longer life with the same remaining life and "
        "a final life longer by as much gives the same rows for part 1;"
    ) in verdict.instance


def test_each_part_gets_the_statement_that_holds_for_it():
    instance = pr.Instance(lives=[3, 9, 9, 12], remaining_lives=[3, 9, 2, 7], horizon=6)
    assert (
        "a longer life gives the same rows for part 2, 4; "
        "a longer life with the same remaining life gives the same rows for part 3;"
    ) in pr.certify(instance).verify().instance
