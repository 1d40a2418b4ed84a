"""`python -m experiments [NAME ...]` reruns experiments and rewrites their tables in docs/."""

import argparse
import time

from experiments import (
    automaton,
    certifying,
    claims,
    crews,
    cutting,
    diagrams,
    failures,
    families,
    fitting,
    fronts,
    hulls,
    interval_speed,
    own_models,
    papers,
    planning,
    policies,
    relaxations,
    solving,
    tables,
    thesis,
    time_units,
    two_stage,
    variants,
    worst_gaps,
)
from experiments.harness import publish

EXPERIMENTS = {
    experiment.__name__.replace("_", "-"): experiment
    for module in (
        papers,
        hulls,
        automaton,
        claims,
        own_models,
        certifying,
        families,
        cutting,
        crews,
        relaxations,
        worst_gaps,
        solving,
        interval_speed,
        time_units,
        fronts,
        planning,
        variants,
        policies,
        failures,
        two_stage,
        fitting,
        thesis,
        tables,
        diagrams,
    )
    for experiment in module.EXPERIMENTS
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(EXPERIMENTS))
    names = parser.parse_args().names or list(EXPERIMENTS)
    if strangers := [name for name in names if name not in EXPERIMENTS]:
        parser.error(f"no experiment is called {strangers[0]}")
    for name in names:
        start = time.monotonic()
        text = EXPERIMENTS[name]()
        print(f"## {name} ({time.monotonic() - start:.0f} s)\n\n{text}\n", flush=True)
        publish(name, text)


if __name__ == "__main__":
    main()
