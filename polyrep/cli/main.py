"""The `polyrep` command."""

import gc
import os
import sys
from collections.abc import Sequence

from polyrep import __version__
from polyrep.cli import (
    atlas,
    automaton,
    claims,
    fitting,
    planning,
    polyhedra,
    relaxation,
    uncertainty,
)
from polyrep.cli.options import CommandParser, Parser
from polyrep.cli.output import BAD_INPUT, CLAIM_FALSE, LIMIT, complain, transcript
from polyrep.runtime.errors import CrossCheckError, InputError, LimitReached, warnings_to


def build_parser() -> Parser:
    parser = Parser(
        prog="polyrep",
        description="Exact polyhedral study and fast solvers for opportunistic replacement.",
        epilog="Start with: polyrep study example1. "
        "Exit status: 0 done, 1 the claim is false, 2 bad input, 3 stopped by a limit.",
    )
    parser.add_argument("--version", action="version", version=f"polyrep {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=CommandParser
    )
    for group in (polyhedra, automaton, claims, relaxation, atlas, planning, uncertainty, fitting):
        group.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Without `arguments`, it is the process's own."""
    if arguments is not None:
        return _transcribed(list(arguments))
    # Most commands are over in a blink. Starting BLAS's threads, and searching the imported
    # modules for garbage, now and at the exit, would be a good part of it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    try:
        return _transcribed(sys.argv[1:])
    finally:
        gc.freeze()


def _transcribed(words: list[str]) -> int:
    transcript.reset()
    with warnings_to(transcript.warn):
        return transcript.finish(_run(words))


def _run(words: list[str]) -> int:
    try:
        options = build_parser().parse_args(words or ["--help"])
        status: int = options.run(options)
        return status
    except InputError as error:
        return _fail(words, BAD_INPUT, "bad input", f"error: {error}")
    except CrossCheckError as error:
        return _fail(words, CLAIM_FALSE, "cross-check failed", f"CROSS-CHECK FAILED: {error}")
    except LimitReached as limit:
        return _fail(words, LIMIT, limit.reason, f"no result: {limit}")
    except KeyboardInterrupt:
        return _fail(words, LIMIT, "interrupted", "no result: interrupted")
    except MemoryError:
        return _fail(words, LIMIT, "memory limit", "no result: out of memory")


def _fail(words: list[str], code: int, status: str, message: str) -> int:
    complain(message)
    if transcript.data is not None:
        transcript.data = transcript.data | {"error": message}
    elif "--json" in words:
        transcript.data = {"status": status, "partial": code == LIMIT, "detail": message}
    return code
