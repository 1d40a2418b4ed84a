from hypothesis import given
from hypothesis import strategies as st

from polyrep.geometry.span import Span, echelon
from tests import brute_force

MATRICES = st.lists(st.lists(st.integers(-3, 3), min_size=5, max_size=5), max_size=7)


@given(MATRICES)
def test_rank_and_normals_match_gaussian_elimination(rows):
    span = Span(5)
    grown = sum(span.add(dict(enumerate(row))) for row in rows)
    assert grown == span.rank == brute_force.rank(rows) == len(echelon(rows))
    for normal in span.normals.values():
        assert all(sum(row[c] * value for c, value in normal.items()) == 0 for row in rows)


@given(MATRICES)
def test_echelon_does_not_depend_on_the_order(rows):
    assert echelon(rows) == echelon(rows[::-1])
