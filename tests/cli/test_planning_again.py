"""What a planner is told after a failure, or on adding failure records to a parts list."""

from pathlib import Path

import pytest

PARTS = """part,life,cost,failure cost,last replaced,failed
seal,18 months,450,900,2027-01-01,no
belt,12 months,80,200,2027-01-01,{failed}
"""
RECORDS = "part,months\nseal,17\nseal,22\nseal,25\nseal,29\n"
MONTHS = "--start", "2027-07-01", "--step", "month", "--horizon", 12, "--occasion-cost", 100


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "working.csv").write_text(PARTS.format(failed="no"))
    (tmp_path / "failed.csv").write_text(PARTS.format(failed="yes"))
    (tmp_path / "fitted.csv").write_text(PARTS.format(failed="no").replace("18 months", ""))
    (tmp_path / "records.csv").write_text(RECORDS)
    (tmp_path / "nameless.csv").write_text("months,failed\n17,yes\n22,yes\n25,yes\n")


@pytest.mark.parametrize("today", [[], ["--from-today"]])
def test_a_failure_in_a_closed_season_gets_a_remedy_that_works(run, today):
    words = "solve", "failed.csv", *MONTHS, *today
    refused = run(*words, "--closed", "Jul..Aug")
    refused.assert_refused("no schedule", "starts in a closed season")
    assert "--from-today" not in refused.err
    other_month = "2027-08" if today else "2028-07"
    assert run(*words, "--closed", other_month).status == 0


@pytest.mark.slow
def test_the_risk_names_a_command_that_takes_the_parts(run):
    with_limit = "solve", "working.csv", *MONTHS, "--records", "records.csv"
    assert "`solve --count-failures` counts them" in run(*with_limit).out
    assert run(*with_limit, "--count-failures").status == 0
    without_limit = run("solve", "fitted.csv", *MONTHS, "--records", "records.csv")
    assert "`simulate --policies plan,lookahead` counts them" in without_limit.out


def test_records_without_names_are_refused_with_the_remedy(run):
    refused = run("solve", "working.csv", *MONTHS, "--records", "nameless.csv")
    refused.assert_refused("the column part", "as it stands in the parts list")


def test_an_occasion_cost_that_looks_like_thousands_is_named(run):
    assert "for thousands, write 3500" in run("solve", "example1", "--occasion-cost", "3.500").err
    assert not run("solve", "example1", "--occasion-cost", "3.5").err


def test_a_fixed_occasion_in_a_closed_month_is_named_by_its_date(run):
    ran = run("solve", "working.csv", *MONTHS, "--closed", "Sep", "--fixed", "2027-09-01")
    ran.assert_refused("both name step 2, from 2027-09-01")


def test_a_quantile_may_be_a_percentage(run):
    words = "export", "wind-turbine", "--life-quantile"
    run(*words, "10%", "-o", "percent.toml")
    run(*words, "0.1", "-o", "share.toml")
    assert Path("percent.toml").read_text() == Path("share.toml").read_text()
