"""The facets of proofs/unbounded-coefficients.md, whose coefficients double every eight steps."""

import pytest

import polyrep as pr
from polyrep.polytope.automaton.construction import step_back
from polyrep.polytope.automaton.network import Layer


def columns(text, times=1):
    return [tuple(times * int(digit) for digit in column) for column in text.split()]


HEAD, LOOP, TAIL = "001 101", "210 210 210 111 220 102 202 202", "110 110 001 100"
LAYER = Layer((3, 4), (3, 4))


def moves(values, text):
    found = []
    for column in columns(text):
        found.append(LAYER.move(values, column))
        values = found[-1].after
    return found


def read_backwards(state, block):
    arcs, span, closed = state
    for move in reversed(block):
        arcs, span, more = step_back(LAYER, span, move.tight & arcs)
        closed += more
    return arcs, span, closed


def test_the_loop_doubles_the_values_and_keeps_the_rank_tests_state():
    head = moves(LAYER.zero, HEAD)
    values = head[-1].after
    loop, tail = moves(values, LOOP), moves(values, TAIL)
    assert values == (0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2)
    assert loop[-1].after == tuple(2 * value for value in values)
    once = read_backwards(read_backwards((LAYER.into[0], (), 0), tail), loop)
    assert read_backwards(once, loop) == once
    assert read_backwards(once, head)[2] == 1
    assert [sum(move.gain for move in block) for block in (head, loop, tail)] == [0, 8, 3]


@pytest.mark.parametrize("loops", [1, 2, 5])
def test_the_independent_checker_confirms_them(loops):
    word = columns(HEAD)
    for k in range(loops):
        word += columns(LOOP, 2**k)
    word += columns(TAIL, 2**loops)
    left = {}
    for t, column in enumerate(word, 1):
        left |= dict(zip((f"x[1,{t}]", f"x[2,{t}]", f"z[{t}]"), column, strict=True))
    face = pr.check(
        pr.Instance(lives=[3, 4], horizon=len(word)), pr.Inequality(left, 11 * 2**loops - 8)
    )
    assert face.verdict == "facet"
    assert face.certificate.verify().ok
