import pytest

from polyrep.cli.guidance import GROUPS
from polyrep.cli.main import build_parser


@pytest.mark.slow
def test_each_command_stands_in_exactly_one_group():
    grouped = [name for names, _ in GROUPS.values() for name in names.split()]
    assert sorted(grouped) == sorted(build_parser().commands)


@pytest.mark.slow
@pytest.mark.parametrize("first", [first for _, first in GROUPS.values()])
def test_the_first_command_of_a_group_is_shown_and_runs(run, first):
    assert f"(try: {first})" in build_parser().format_help()
    assert run(*first.split()[1:]).status == 0


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("slove example1", "unknown command 'slove'; did you mean solve?"),
        ("qqq", "see polyrep --help"),
        ("--verison", "did you mean --version?"),
        ("solve example1 --time-limt 3", "did you mean --time-limit?"),
        ("sweep example1 --ocasion-costs=1,2", "did you mean --occasion-costs?"),
        ("hull example1 --engine nativ", "did you mean native?"),
        ("hull example1 --against occasions", "hull takes no --against; it is for pareto"),
    ],
)
def test_a_wrong_word_gets_the_nearest_right_one(run, words, advice):
    run(*words.split()).assert_refused(advice)


def test_costs_are_sent_to_a_file_and_not_to_the_flag_for_cuts(run):
    run("gap", "--lives", "2,3", "--horizon", 4, "--costs", "3,4").assert_refused("instance file")
