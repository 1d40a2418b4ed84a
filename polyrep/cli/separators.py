"""The option `--cuts`: built-in separators by name, and the user's own from Python code."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import polyrep as pr
from polyrep.cli.options import Parser, words
from polyrep.cli.user_code import as_input, guarded_family, names_defined, place_and_name
from polyrep.cuts.separators import SEPARATORS
from polyrep.runtime.errors import InputError


def add_cuts(parser: Parser) -> None:
    text = (
        f"separators out of {', '.join(SEPARATORS)}, or none; combinatorial for the best set that "
        "never reads the costs; or your own function or Family as FILE.py:NAME, which RUNS that "
        "file"
    )
    parser.add_argument("--cuts", type=words, metavar="A,B", help=text)


def separators_of(options: Namespace) -> list[Any] | None:
    if options.cuts is None:
        return None
    return separators_named(options.cuts, "--cuts")


def separators_named(names: Iterable[str], flag: str) -> list[Any]:
    """`flag` is the option that gave the names, which the errors cite."""
    return [_own(name, flag) if ":" in name or name.endswith(".py") else name for name in names]


def _own(source: str, flag: str) -> Any:
    place, name = place_and_name(source)
    if not name:
        raise InputError(f"{flag}: say which separator of {place} is meant, as {place}:NAME")
    chosen = names_defined(source, flag).get(name)
    if isinstance(chosen, pr.Family):
        return guarded_family(chosen)
    if not callable(chosen):
        raise InputError(f"{flag}: {place} has no function or Family called {name!r}")

    def separator(point: "pr.Point") -> Any:
        with as_input(f"{flag} {source}"):
            cuts = chosen(point)
            # A generator runs only as it is read, and its faults belong in this block.
            return list(cuts) if isinstance(cuts, Iterable) and not isinstance(cuts, str) else cuts

    separator.__name__ = name
    return separator
