"""The registry of built-in separators. Each is the `SEPARATOR` of a module, loaded on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from polyrep.runtime.errors import unknown

if TYPE_CHECKING:
    from polyrep.cuts.separator import BuiltIn

SEPARATORS = {
    "chain": "polyrep.cuts.separators.chain",
    "straddle": "polyrep.cuts.separators.straddle",
    "fan": "polyrep.cuts.separators.fan",
    "run": "polyrep.cuts.separators.run",
    "exclusion": "polyrep.cuts.separators.exclusion",
    "alternating": "polyrep.cuts.separators.alternating",
    "interlaced": "polyrep.cuts.separators.interlaced",
    "triangle": "polyrep.cuts.separators.triangle",
    "counts": "polyrep.cuts.separators.counts",
    "window": "polyrep.cuts.separators.window",
    "zero-half": "polyrep.cuts.separators.zero_half",
    "iterated": "polyrep.cuts.separators.iterated",
    "pairs": "polyrep.cuts.separators.pairs",
    "subsets": "polyrep.cuts.separators.subsets",
    "rank-1": "polyrep.cuts.separators.rank_one",
    "oracle": "polyrep.cuts.separators.oracle",
    "automaton": "polyrep.cuts.separators.automaton",
}
TREE_SEPARATORS = ("pairs", "counts", "run")  # the default of branch-and-cut

# This word stands for the best set of separators that never read the costs.
COMBINATORIAL = "combinatorial"
COMBINATORIAL_SEPARATORS = ("counts", "run", "iterated")
COMBINATORIAL_SEPARATORS_OF_MODELS = ("zero-half", "iterated")


def built_in(name: str) -> "BuiltIn":
    if name not in SEPARATORS:
        raise unknown("separator", name, [*SEPARATORS, COMBINATORIAL])
    separator: BuiltIn = import_module(SEPARATORS[name]).SEPARATOR
    return separator
