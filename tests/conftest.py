import json
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from polyrep.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=1000)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules are loaded. A test's cases would
# then depend on the tests that ran before it.
providers.is_local_module_file = lambda _: False

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def patience_with_dask(monkeypatch):
    """A cluster on a busy machine may be slow to answer."""
    monkeypatch.setattr("polyrep.runtime.cluster._CONNECT_SECONDS", 120)


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def data(self):
        return json.loads(self.out)

    def assert_refused(self, *words):
        assert self.status == 2
        assert len(self.err.splitlines()) == 1
        for word in words:
            assert word in self.err


@pytest.fixture
def run(capfd, monkeypatch):
    """Run the command in process. Output is caught at the descriptors, where CBC writes."""
    # Or a slow machine would add lines of progress to standard error.
    monkeypatch.setattr("polyrep.cli.progress.QUIET_SECONDS", float("inf"))

    def run(*words):
        status = main([str(word) for word in words])
        return Ran(status, *capfd.readouterr())

    return run
