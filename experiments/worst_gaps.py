"""The worst ratio of optimum to LP, over a grid of horizons and lives."""

from collections import Counter

import polyrep as pr
from experiments.harness import table
from polyrep.analysis.atlas import grid

# The number of parts, and the horizons of each row.
RANGES = [(2, range(3, 9)), (2, [9]), (3, range(3, 6)), (3, [6]), (4, range(3, 5))]


def worst_gaps() -> str:
    rows = []
    for parts, horizons in RANGES:
        keys = grid(horizons, range(2, max(horizons) + 1), [parts])
        ratios = {
            key: pr.worst_gap(pr.Instance(lives=key[1], horizon=key[0])).ratio for key in keys
        }
        horizon, lives = max(ratios, key=ratios.__getitem__)
        counts = sorted(Counter(ratios.values()).items())
        rows.append(
            [
                parts,
                " to ".join(map(str, sorted({min(horizons), max(horizons)}))),
                len(keys),
                ", ".join(f"{ratio} ({count})" for ratio, count in counts),
                pr.Instance(lives=lives, horizon=horizon),
            ]
        )
    return table(["parts", "horizons", "instances", "ratios (instances)", "first worst"], rows)


EXPERIMENTS = [worst_gaps]
