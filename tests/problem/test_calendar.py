"""Dates and whole steps against a count by dateutil."""

from datetime import date, timedelta
from fractions import Fraction

import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given
from hypothesis import strategies as st

import polyrep as pr
from polyrep.problem.calendar import Span, steps_covering, steps_within

STEPS = {
    "day": relativedelta(days=1),
    "10 days": relativedelta(days=10),
    "2 weeks": relativedelta(weeks=2),
    "month": relativedelta(months=1),
    "quarter": relativedelta(months=3),
    "year": relativedelta(years=1),
}
starts = st.dates(date(1990, 1, 1), date(2110, 1, 1)) | st.sampled_from(
    [date(2027, 1, 31), date(2028, 2, 29), date(2027, 8, 30)]
)
steps = st.sampled_from([*STEPS])


@given(starts, steps, st.integers(-50, 300))
def test_each_date_is_counted_from_the_start(start, step, k):
    calendar = pr.Calendar(start, step)
    assert calendar.date_of(k) == (day := start + STEPS[step] * k)
    assert (calendar.step_of(day), calendar.step_of(day - timedelta(1))) == (k, k - 1)


def test_a_leap_day_comes_back():
    dates = map(pr.Calendar("2028-02-29", "year").date_of, (1, 4))
    assert [*map(str, dates)] == ["2029-02-28", "2032-02-29"]


@given(starts, steps, st.integers(1, 60), st.booleans())
def test_steps_never_pass_a_life_and_never_fall_short_of_a_final_one(start, step, count, in_months):
    calendar = pr.Calendar(start, step)
    count *= 1 if in_months else 29
    span = Span(Fraction(count), in_months)
    life, final = steps_within(calendar, span), steps_covering(calendar, span)
    real = relativedelta(months=count) if in_months else relativedelta(days=count)
    for k in range(0, 400, 7):
        limit = calendar.date_of(k) + real
        if in_months and STEPS[step].days == 0:  # a month's end goes to a month's end
            limit = start + (STEPS[step] * k + real)
        assert calendar.date_of(k + life) <= limit <= calendar.date_of(k + final)
    assert final - life <= (4 if step == "day" else 2)  # 13 months have 393 to 397 days


@pytest.mark.parametrize(
    ("text", "name"),
    [("Months", "month"), ("2w", "2 weeks"), ("1 year", "year"), ("quarterly", "quarter")],
)
def test_a_step_has_one_name(text, name):
    assert pr.Calendar("2027-03-01", text).step == name


@pytest.mark.parametrize("text", ["0 days", "1.5 months", "-1 day", "fortnight", "3", "", "s"])
def test_other_steps_are_refused(text):
    with pytest.raises(pr.InputError, match="step: expected day, week"):
        pr.Calendar("2027-03-01", text)


def test_a_horizon_past_the_last_year_is_refused():
    with pytest.raises(pr.InputError, match="outside the years 1 to 9999"):
        pr.Instance(lives=[2], horizon=9000, calendar=pr.Calendar("2027-03-01", "year"))
