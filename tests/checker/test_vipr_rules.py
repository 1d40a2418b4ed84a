"""The checker must not accept a false claim in VIPR's format."""

import random
import re
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import settings

import polyrep as pr
from polyrep import checker
from polyrep.checker.vipr_reading import Words, read_claim, read_program
from tests.checker.vipr_files import (
    HAS_VIPRCHK,
    accepted,
    fault_in,
    viprchk_accepts,
    without_comments,
)

# min a + b with 2a + 2b >= 1, by branching on a; the second branch by rounding.
BRANCHED = """VER 1.0
VAR 2 a b
INT 2 0 1
OBJ min 2 0 1 1 1
CON 3 2
a G 0 1 0 1
b G 0 1 1 1
cover G 1 2 0 2 1 2
RTP range 1 1
SOL 1 s 1 0 1
DER 6
down L 0 1 0 1 { asm } -1
up G 1 1 0 1 { asm } -1
forced G 1 1 1 1 { rnd 2 2 1/2 3 -1 } -1
left G 1 OBJ { lin 2 0 1 5 1 } -1
right G 1 OBJ { lin 2 1 1 4 1 } -1
both G 1 OBJ { uns 6 3 7 4 } -1
"""
INFEASIBLE = """VER 1.0
VAR 2 a b
INT 2 0 1
OBJ max 1 0 1
CON 1 0
odd E 1 2 0 2 1 -2
RTP infeas
SOL 0
DER 5
down L 0 2 0 1 1 -1 { asm } -1
up G 1 2 0 1 1 -1 { asm } -1
left G 1 0 { lin 2 0 1 1 -2 } -1
right G 1 0 { lin 2 0 -1 2 2 } -1
both G 1 0 { uns 3 1 4 2 } -1
"""
CUT_OFF = """VER 1.0
VAR 2 a b
INT 2 0 1
OBJ min 2 0 1 1 1
CON 1 0
cover G 1 2 0 2 1 2
RTP range 1 1
SOL 1 s 1 0 1
DER 2
better L 0 OBJ { sol } -1
none G 1 OBJ { lin 2 0 1 1 -2 } -1
"""


@pytest.mark.parametrize("text", [BRANCHED, INFEASIBLE, CUT_OFF])
def test_other_programs_are_judged_and_said_to_be_foreign(text):
    assert accepted(text).instance.startswith("not a replacement model")


@pytest.mark.parametrize(
    ("old", "new", "line", "word"),
    [
        ("range 1 1", "range 2 2", 9, "a solution is better"),
        ("range 1 1", "range 0 0", 9, "no solution in the file reaches"),
        ("range 1 1\nSOL 1 s 1 0 1", "range 2 inf\nSOL 0", 9, "do not prove"),
        ("range 1 1", "infeas", 9, "has a solution"),
        ("s 1 0 1", "s 0", 10, "violates the row cover"),
        ("s 1 0 1", "s 1 0 1/2", 10, "not whole"),
        ("min 2 0 1 1 1", "min 2 0 1 1 1/2", 15, "does not give"),
        ("cover G 1", "cover G 0", 14, "does not round"),
        ("INT 2 0 1", "INT 1 0", 14, "whole"),
        ("INT 2 0 1", "INT 1 1", 17, "do not cover"),
        ("up G 1", "up G 2", 17, "do not cover"),
        ("2 1/2 3 -1", "2 1/2 3 1", 14, "to a <= row"),
        ("lin 2 1 1 4 1", "lin 2 1 2 4 1", 16, "does not give"),
        ("lin 2 1 1 4 1", "lin 1 7 1", 16, "an earlier row"),
        ("lin 2 1 1 4 1", "lin 2 1 1 1 1", 16, "twice"),
        ("lin 2 1 1 4 1", "lin weak { 0 } 2 1 1 4 1", 16, "viprcomp"),
        ("uns 6 3 7 4", "uns 6 4 7 3", 9, "assumption down"),
        ("uns 6 3 7 4", "uns 6 3 6 4", 9, "assumption down"),
        ("uns 6 3 7 4", "lin 1 7 1", 9, "assumption up"),
        ("uns 6 3 7 4", "asm", 9, "assumption both"),
        ("both G 1", "both G 2", 17, "does not give"),
        ("4 1 } -1", "4 1 } 7", 17, "last use"),
        ("DER 6", "DER 5", 17, "the end of the file"),
        ("1/2", "1/0", 14, "a number"),
        ("VER 1.0", "VER 2.0", 1, "1.0"),
    ],
)
def test_a_false_step_is_refused_with_its_line(old, new, line, word):
    assert BRANCHED.count(old) == 1
    fault = fault_in(BRANCHED.replace(old, new))
    assert fault.startswith(f"line {line}: ")
    assert word in fault


@cache
def small_proof():
    return pr.certify(pr.load("thesis-example")).text


@cache
def tree_proof():
    instance = pr.Instance(lives=[3, 4, 5], horizon=12, costs=[3, 4, 6], occasion_cost=5)
    return pr.certify(instance).text


def test_each_truncation_is_refused_with_its_line():
    for text in (BRANCHED, small_proof()):
        for end in range(0, len(text) - 1, 1 + len(text) // 300):
            assert re.match(r"line \d+: ", fault_in(text[:end]))


def mutants(text, count):
    """One to three words changed. Numbers move a little, so that many mutants still parse."""
    generator, lines = random.Random(1), [line.split() for line in text.splitlines()]
    others = ["G", "L", "E", "asm", "lin", "rnd", "sol", "min", "max", "OBJ", "inf", "-inf"]
    for _ in range(count):
        changed = [list(line) for line in lines]
        for _ in range(generator.choice([1, 1, 1, 2, 3])):
            line = changed[-1 - int(len(changed) * generator.random() ** 2)]
            place = generator.randrange(len(line))
            if re.fullmatch(r"-?\d+(/\d+)?", line[place]):
                n = Fraction(line[place])
                line[place] = str(generator.choice([n + 1, n - 1, n + 1, n - 1, -n, n / 2, 0]))
            else:
                line[place] = generator.choice(others)
        if changed != lines:
            yield "".join(f"{' '.join(line)}\n" for line in changed)


def is_true_in_a_box(text):
    """Whether no whole point near the origin contradicts the claim."""
    words = Words(text.splitlines())
    program, claim = read_program(words), read_claim(words)

    def value(left, point):
        return sum(a * point[column] for column, a in left.items())

    def holds(row, point):
        excess = value(row.left, point) - row.rhs
        return row.sense * excess >= 0 if row.sense else excess == 0

    box = product([Fraction(n, 2) for n in range(-6, 7)], repeat=2)
    points = (p for p in box if all(p[column].denominator == 1 for column in program.integers))
    values = [value(program.objective, p) for p in points if all(holds(r, p) for r in program.rows)]
    if claim.is_infeasible:
        return not values
    best = (min if program.direction == 1 else max)(values, default=program.direction * 1000)
    return (claim.lower is None or claim.lower <= best) and (
        claim.upper is None or best <= claim.upper
    )


@pytest.mark.slow
@pytest.mark.parametrize("text", [BRANCHED, INFEASIBLE, CUT_OFF], ids=["tree", "empty", "sol"])
def test_a_mutant_that_passes_has_a_true_claim(text):
    faults = {mutant: fault_in(mutant) for mutant in mutants(text, 25 * settings().max_examples)}
    passed = [mutant for mutant, fault in faults.items() if fault is None]
    assert 0 < len(passed) < len(faults) / 2
    assert all(map(is_true_in_a_box, passed))
    assert all(re.match(r"line \d+: ", fault) for fault in faults.values() if fault)


@pytest.mark.slow
def test_a_mutant_of_a_tree_fails_or_says_what_changed():
    assert "{ uns " in tree_proof().split("node[")[1]
    text = without_comments(tree_proof())
    header, original = tree_proof().removesuffix(text), accepted(text)
    for mutant in mutants(text, 2 * settings().max_examples):
        assert re.match(r"line \d+: ", fault_in(header + mutant))
        if fault_in(mutant) is None:
            verdict = checker.verify_vipr(mutant)
            lower, upper = map(float, (b if "inf" in b else Fraction(b) for b in verdict.bounds))
            is_same = verdict.instance == original.instance
            assert not is_same or lower <= int(original.bounds[0]) <= upper


@pytest.mark.skipif(not HAS_VIPRCHK, reason="VIPR's viprchk is not on the PATH")
def test_viprchk_accepts_the_mutants_of_a_tree_that_pass():
    """But for `sol`, which viprchk takes only with the word OBJ."""
    found = mutants(without_comments(tree_proof()), 4 * settings().max_examples)
    passed = [mutant for mutant in found if fault_in(mutant) is None and "sol" not in mutant]
    assert passed
    assert all(map(viprchk_accepts, passed))


def test_a_weakened_row_is_refused_although_the_steps_hold():
    text = without_comments(small_proof())
    line = text[: text.index("CON ")].count("\n") + 1
    weakened = (text.replace(f"z[{t}] L 1 ", f"z[{t}] L 2 ") for t in range(1, 5))
    faults = [fault_in(each) for each in weakened]
    assert all(faults)
    assert any(f.startswith(f"line {line}: the model is damaged: it lacks the row") for f in faults)


def test_the_instance_is_read_from_the_rows_and_not_from_the_comment():
    text = small_proof().replace("lives 3, 4", "lives 2, 2")
    assert text != small_proof()
    assert "lives 3, 4" in checker.verify_vipr(text).instance


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"remaining_lives": [1, 4]}, "lives 3, 4; remaining lives 1, 4; no dismounting;"),
        ({"closed_steps": [2], "fixed_steps": [5]}, "closed steps 2; fixed steps 5;"),
        ({"final_life": 2}, "final lives 2, 2;"),
        ({"lives": [3, 20]}, "a longer life gives the same rows for part 2;"),
        ({"costs": ["1/3", [1, 2] * 4]}, "costs 1/3, 1 to 2 by step; occasion cost 1"),
        ({"constraints": ["x[*,t] <= 1"]}, "side constraints: x[*,t] <= 1 for t = 1-8;"),
        ({"constraints": ["z[t] + z[t+1] <= 1"]}, ": z[t] + z[t+1] <= 1 for t = 1-7;"),
        ({"constraints": ["z[*] = 4"]}, ": z[*] >= 4; z[*] <= 4;"),
        ({"constraints": ["x[1,*] - 2 z[3] >= 1"]}, ": x[1,*] - 2 z[3] >= 1;"),
        (
            {"lives": [3, 20], "remaining_lives": [3, 2], "constraints": ["x[2,2] + x[2,3] >= 1"]},
            "side constraints: x[2,2] + x[2,3] >= 1;",
        ),
    ],
)
def test_the_verdict_names_each_variant(changes, words):
    instance = pr.Instance(**{"lives": [3, 4], "horizon": 8} | changes)
    assert words in pr.certify(instance).verify().instance


def test_the_verdict_names_the_requirements():
    verdict = pr.certify(pr.load("dismounting").changed(horizon=21)).verify()
    assert "with dismounting; part 3 requires 1; part 4 requires 2, 5;" in verdict.instance
    assert "dismounting costs 20, 45, 40, 30, 35" in verdict.instance


def test_the_command_tells_a_false_file_from_an_unreadable_one(run, tmp_path):
    path = tmp_path / "proof.vipr"
    path.write_text(BRANCHED.replace("both G 1", "both G 2"))
    failed = run("verify", path)
    assert (failed.status, "line 17: " in failed.out) == (1, True)
    for content in (BRANCHED[:-20].encode(), b"", bytes(range(256))):
        path.write_bytes(content)
        run("verify", path).assert_refused("proof.vipr: line ")
    path.write_bytes(b"\xef\xbb\xbf" + small_proof().replace("\n", "\r\n").encode())
    assert run("verify", path).status == 0
