import pytest

CUT = "z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2"


def test_a_facet_is_checked_saved_and_verified(run, tmp_path):
    path = tmp_path / "cut.json"
    ran = run("check", "thesis-example", CUT, "--certificate", path, "--json")
    assert (ran.status, ran.data["verdict"], ran.data["face_dimension"]) == (0, "facet", 11)
    assert run("verify", path, "--json").data["ok"] is True
    path.write_text(path.read_text().replace(">= 2", ">= 3"))
    ran = run("verify", path, "--json")
    assert (ran.status, ran.data["ok"]) == (1, False)
    path.write_text(path.read_text()[:200])
    run("verify", path).assert_refused("truncated")
    path.write_text("{}")
    run("verify", path).assert_refused("not a polyrep certificate")


@pytest.mark.parametrize(
    "words",
    [
        ["--lives", "2,3", "--horizon", "4", "-z[1]>=0"],
        ["example1", "--horizon", "4", "z[1] <= 0"],
    ],
)
def test_an_invalid_claim_exits_with_1(run, words):
    ran = run("check", *words)
    assert (ran.status, ran.out.split()[0]) == (1, "INVALID")


def test_an_index_out_of_range_is_pointed_at(run):
    run("check", "example1", "z[1] + x[3,1] >= 1").assert_refused("column 8", "part 3")


def test_a_stopped_check_gives_no_verdict(run):
    ran = run("check", "course", "z[1] <= 1", "--time-limit", 0, "--json")
    assert (ran.status, ran.data["status"], ran.data.get("verdict")) == (3, "time limit", None)


@pytest.mark.parametrize(
    "words", [["lift", CUT.replace(">= 2", ">= 1")], ["derive", CUT], ["separate"]]
)
def test_each_route_leads_to_the_thesis_facet_with_a_certificate(run, tmp_path, words):
    path = tmp_path / "cut.json"
    ran = run(words[0], "thesis-example", *words[1:], "--certificate", path, "--json")
    assert (ran.status, ran.data["inequality"]) == (0, CUT)
    assert run("verify", path).status == 0
