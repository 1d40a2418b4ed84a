import os
import subprocess
import sys
from types import ModuleType

import pytest

import polyrep as pr
from polyrep.runtime.fingerprints import fingerprint

SCRIPT = """
import functools, math
import numpy
DEPTH = 3
WEIGHTS = numpy.array([1.5, 2.5])

@functools.cache
def helper(n):
    return helper(n - 1) if n in {"a", "b", "c"} else math.floor(DEPTH)

class Cutter:
    def __init__(self):
        self.size = 10
    def __call__(self, point):
        return [helper(20) * w for w in WEIGHTS]

def make(scale):
    def solver(instance, rounds=30, *, cutter=Cutter()):
        return scale * cutter(instance)
    return solver

setting = functools.partial(make(40), rounds=50)
UNUSED = 60
"""


def digest_of(script):
    names = {"__name__": "__main__"}
    exec(script, names)
    return fingerprint(names["setting"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("DEPTH = 3", "DEPTH = 4"),
        ("2.5", "2.6"),
        ("n - 1", "n + 1"),
        ("floor", "ceil"),
        *((number, "7") for number in ("10", "20", "30", "40", "50")),
    ],
)
def test_a_change_to_anything_that_a_function_uses_is_noticed(old, new):
    assert digest_of(SCRIPT.replace(old, new)) != digest_of(SCRIPT)


def test_comments_moved_lines_and_other_names_are_no_change():
    assert digest_of("\n# a comment\n" + SCRIPT.replace("60", "7")) == digest_of(SCRIPT)


def test_a_change_in_a_module_of_the_user_is_noticed():
    def with_module(source):
        module = ModuleType("mine")
        exec(source, vars(module))
        return fingerprint(lambda: module.helper())

    assert with_module("def helper(): return 1") != with_module("def helper(): return 2")


def test_an_instance_stays_the_same_when_it_is_used():
    instance = pr.Instance(lives=[2, 3], horizon=8, constraints="z[1] >= 1")
    before = fingerprint(instance)
    assert pr.Model(instance).rows
    assert fingerprint(instance) == before != fingerprint(instance.changed(occasion_cost=2))


@pytest.mark.slow
def test_another_process_finds_the_same():
    script = f"{SCRIPT}\nimport polyrep.runtime.fingerprints as f\nprint(f.fingerprint(setting))"
    environment = os.environ | {"PYTHONHASHSEED": "5"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.strip() == digest_of(SCRIPT)
