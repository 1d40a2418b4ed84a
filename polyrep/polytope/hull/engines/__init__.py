"""The registry of hull engines. Each is the `ENGINE` of a module, loaded on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from polyrep.runtime.errors import unknown

if TYPE_CHECKING:
    from polyrep.polytope.hull.engine import Engine

ENGINES = {
    "native": "polyrep.polytope.hull.engines.native",
    "interpreted": "polyrep.polytope.hull.engines.interpreted",
    "ppl": "polyrep.polytope.hull.engines.by_ppl",
    "cdd": "polyrep.polytope.hull.engines.by_cdd",
    "python": "polyrep.polytope.hull.engines.python",
    "automaton": "polyrep.polytope.hull.engines.automaton",
}


def engine_named(name: str) -> "Engine":
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    engine: Engine = import_module(ENGINES[name]).ENGINE
    return engine
