import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import polyrep as pr
from polyrep import theorems


def test_the_api_page_lists_exactly_the_public_names():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", page, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_cells)) == {*pr.__all__, *theorems.__all__}
    assert all(getattr(pr, name) is not None for name in pr.__all__)
    assert callable(pr.solve)


PUBLIC = {
    name: thing
    for package in (pr, theorems)
    for name in package.__all__
    if inspect.isclass(thing := getattr(package, name)) or inspect.isfunction(thing)
}


@pytest.mark.parametrize("name", PUBLIC)
def test_help_is_enough(name):
    """The examples themselves run as doctests."""
    thing = PUBLIC[name]
    sections = NumpyDocString(inspect.getdoc(thing))
    assert sections["Summary"]
    assert any(">>>" in line for line in sections["Examples"])
    if inspect.isfunction(thing):
        described = {n.strip(" *") for entry in sections["Parameters"] for n in names_of(entry)}
        signature = inspect.signature(thing)
        assert described == set(signature.parameters)
        assert signature.return_annotation is None or sections["Returns"] or sections["Yields"]


def names_of(entry):
    return (entry.name or entry.type).split(",")


def test_each_function_of_an_instance_declares_its_variants():
    functions = {name: f for name, f in PUBLIC.items() if inspect.isfunction(f)}
    tools = {
        name: f for name, f in functions.items() if "instance" in inspect.signature(f).parameters
    }
    assert "solve" in tools
    assert [name for name, f in tools.items() if not hasattr(f, "supported_variants")] == []


def test_the_help_loads_no_heavy_library():
    script = "import sys, polyrep.cli.main as m; m.build_parser(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"numpy", "numba", "mip", "scipy", "networkx", "sympy", "rich", "ppl", "typeguard"}
    assert not heavy & set(loaded.stdout.split())
