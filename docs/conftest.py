"""The manual's examples save files, so they run in a folder of their own."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
