import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyrep as pr
from polyrep import x, z
from polyrep.problem.model import x_at, z_at

INDEX = st.integers(1, 12)
VARIABLES = st.builds(x_at, INDEX, INDEX) | st.builds(z_at, INDEX)
NUMBERS = st.fractions(-50, 50, max_denominator=6)


@given(st.dictionaries(VARIABLES, NUMBERS), NUMBERS, st.booleans())
def test_what_is_printed_parses_back(coefficients, rhs, is_equation):
    inequality = pr.Inequality(coefficients, rhs, is_equation)
    assert pr.Inequality.parse(str(inequality)) == inequality


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("z[4]+z[1]+x[2,2]+x[1,3] ≥ 2", "z[1] + x[1,3] + x[2,2] + z[4] >= 2"),
        ("z[2] - x[1,2] => 0", "x[1,2] <= z[2]"),
        ("-2*z[1] >= -2", "z[1] <= 1"),
        ("1/2 z[1] + 0.25x[1, 1] >= 1 - z[1]/2", "4 z[1] + x[1,1] >= 4"),
        ("z[1] <= z[1]", "0 >= 0"),
        ("1 == z[1]", "z[1] = 1"),
    ],
)
def test_prints_as_in_the_papers(typed, printed):
    assert str(pr.Inequality.parse(typed)) == printed


@pytest.mark.parametrize(
    ("typed", "place"),
    [
        ("", "column 1"),
        ("z[1] + >= 2", "column 8"),
        ("z[1] > 2", "column 6"),
        ("z[1] >= 1/0", "column 9"),
        ("z[1] >= 1e999999999", "column 9"),
        ("0 <= z[1] <= 1", "column 11"),
        ("z[1] * z[2] >= 0", "column 6"),
        ("__import__('os') >= 0", "column 1"),
    ],
)
def test_an_error_points_at_the_column(typed, place):
    with pytest.raises(pr.InputError, match=place + " "):
        pr.Inequality.parse(typed)


def test_operators_build_the_same_inequality_as_text():
    built = 1 - z[3] <= sum(2 * x[1, t] for t in (1, 2)) - 1
    assert built == pr.Inequality.parse("2 x[1,1] + 2 x[1,2] + z[3] >= 2")
    assert built.latex() == r"2 x_{1,1} + 2 x_{1,2} + z_{3} \geq 2"
