"""Kernels: compiled once, loaded without numba, and equal to their Python."""

import os
import subprocess
import sys
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest

from polyrep.runtime import machine_code
from polyrep.runtime.kernels import Kernel

PROGRAM = """
import sys
from polyrep.runtime.kernels import Kernel
FACTOR = {factor}
def scaled(number):
    return FACTOR * number
print(Kernel(lambda number: scaled(number) + 1)(5), "numba" in sys.modules)
"""


class Table(NamedTuple):
    entries: np.ndarray
    offset: int


def halved(number):
    return number // 2


def add_up(change, table, row, factor):
    total = table.offset
    for entry in table.entries[row]:
        total += change(entry)
    table.entries[row, 0] = 0
    return total + int(4 * factor)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))


@pytest.mark.parametrize(("kind", "size"), [(np.int16, 100), (object, 10**30)])
def test_a_kernel_equals_its_python(kind, size):
    table = Table(np.array([[1, 2, 3], [size, -7, 9]], kind), -3)
    assert Kernel(add_up).given(halved, table)(1, 0.5) == -3 + size // 2 - 4 + 4 + 2
    assert table.entries[:, 0].tolist() == [1, 0]


def test_code_that_does_not_stand_alone_runs_through_numba():
    with patch.object(machine_code, "_C_LIBRARY", set()), patch.object(machine_code, "_optimise"):
        assert Kernel(add_up)(halved, Table(np.array([[8, 2]]), 0), 0, 0.0) == 5


def test_the_cache_spares_numba_and_notices_edits_and_damage(tmp_path):
    def run(factor):
        (tmp_path / "program.py").write_text(PROGRAM.format(factor=factor))
        paths = {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, tmp_path / "program.py"]
        return subprocess.check_output(command, env=os.environ | paths, text=True).split()

    assert [run(2), run(2)] == [["11", "True"], ["11", "False"]]
    [stored] = (tmp_path / "cache").iterdir()
    stored.write_bytes(stored.read_bytes()[:-9])
    assert [run(2), run(3)] == [["11", "True"], ["16", "True"]]
