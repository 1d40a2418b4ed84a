import pytest

TABLE = "name,life,cost\nLöffel,3,1\n"


@pytest.fixture
def guessed(tmp_path):
    """A table that is read with a warning."""
    path = tmp_path / "parts.csv"
    path.write_bytes(TABLE.encode("cp1252"))
    return path


def test_a_warning_is_shown_once_and_listed_in_the_json(run, guessed):
    ran = run("solve", guessed, "--horizon", 6, "--occasion-cost", 1, "--json")
    (warning,) = ran.data["warnings"]
    assert "Windows-1252" in warning
    assert ran.err.count(warning) == 1
    assert run("solve", "example1", "--json").data["warnings"] == []


def test_an_error_object_lists_the_warnings_before_it(run, guessed):
    ran = run("solve", guessed, "--json")
    assert ran.data["status"] == "bad input"
    assert "Windows-1252" in ran.data["warnings"][0]
