import re
from pathlib import Path

import polyrep as pr
from polyrep import theorems


def test_the_api_page_lists_exactly_the_public_names():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_cells)) == {*pr.__all__, *theorems.__all__}
    assert all(getattr(pr, name) is not None for name in pr.__all__)
    assert callable(pr.solve)
