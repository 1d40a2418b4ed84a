def test_a_reversed_range_is_named(run, tmp_path):
    ran = run("atlas", tmp_path / "atlas.db", "--horizons", "3", "--lives", "2,4-3")
    ran.assert_refused("--lives", "4-3 is reversed")
