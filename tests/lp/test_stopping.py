"""An LP is solved in slices, and Ctrl-C and the time limit take effect between them."""

import os
import subprocess
import sys

import pytest

import polyrep as pr
from polyrep.lp import simplex
from polyrep.lp.relaxation import Relaxation
from polyrep.runtime.limits import Budget

# It stands in for CBC's first solve, whose own handler swallows the signal.
SWALLOWING = """
import ctypes, os, signal
from polyrep.lp.cbc import silenced

signal.signal(signal.SIGINT, signal.default_int_handler)
c_signal = ctypes.CDLL(None).signal
c_signal.restype = ctypes.c_void_p
swallow = ctypes.CFUNCTYPE(None, ctypes.c_int)(lambda _: None)
try:
    with silenced():
        pythons = ctypes.c_void_p(c_signal(signal.SIGINT, swallow))
        os.kill(os.getpid(), signal.SIGINT)
        c_signal(signal.SIGINT, pythons)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.fixture
def short_slices(monkeypatch):
    monkeypatch.setattr(simplex, "_WORK_PER_SLICE", 0)
    monkeypatch.setattr(simplex, "_FEWEST_ITERATIONS", 5)


@pytest.mark.parametrize("horizon", [20, 45])
def test_slices_end_at_the_same_optimum(horizon, request):
    instance = pr.Instance(lives=[3, 4, 7, 9], horizon=horizon, occasion_cost=3)
    at_once = pr.lp_bound(instance)
    request.getfixturevalue("short_slices")
    in_slices = pr.lp_bound(instance)
    assert at_once.is_exact
    assert (in_slices.value, in_slices.is_exact) == (at_once.value, True)


def test_slices_grow_so_that_a_long_solve_is_seldom_stopped(short_slices, monkeypatch):
    def slice_count():
        reports = []
        budget = Budget(progress=reports.append)
        budget.check("solving")
        Relaxation(pr.Model(pr.Instance(lives=[3, 4, 7, 9], horizon=45)), Budget()).solve(budget)
        return len(reports)

    growing = slice_count()
    monkeypatch.setattr(simplex, "_GROWTH", 1)
    assert growing < slice_count() / 2


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), pr.LimitReached("time limit")], ids=repr)
def test_an_lp_stops_between_slices_and_can_go_on(short_slices, stop):
    instance = pr.Instance(lives=[3, 4, 7, 9], horizon=45, occasion_cost=3)
    relaxation = Relaxation(pr.Model(instance), Budget())
    reports = []

    def stop_at_the_fifth(text):
        reports.append(text)
        if len(reports) == 5:
            raise stop

    budget = Budget(progress=stop_at_the_fifth)
    budget.check("solving")
    with pytest.raises(type(stop)):
        relaxation.solve(budget)
    assert relaxation.solves == 0
    assert relaxation.certified(relaxation.solve(budget)).value == pr.lp_bound(instance).value


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot put off a signal")
def test_ctrl_c_outlasts_the_handler_that_cbc_installs():
    printed = subprocess.check_output([sys.executable, "-c", SWALLOWING], text=True)
    assert printed == "interrupted\n"
