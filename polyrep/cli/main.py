"""The `polyrep` command."""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from polyrep import __version__
from polyrep.cli import (
    atlas,
    automaton,
    benchmarking,
    claims,
    fitting,
    planning,
    polyhedra,
    relaxation,
    uncertainty,
)
from polyrep.cli.guidance import MainParser
from polyrep.cli.options import CommandParser
from polyrep.cli.output import (
    BAD_INPUT,
    CLAIM_FALSE,
    LIMIT,
    UNEXPECTED_ERROR,
    complain,
    transcript,
)
from polyrep.runtime.errors import CrossCheckError, InputError, LimitReached, warnings_to
from polyrep.runtime.limits import is_interrupt


def build_parser() -> MainParser:
    parser = MainParser(
        prog="polyrep",
        description="Exact polyhedral study and fast solvers for opportunistic replacement.",
        epilog="polyrep COMMAND --help lists the options of a command. "
        "Exit status: 0 done, 1 the claim is false, 2 bad input, 3 stopped by a limit, "
        "4 an unexpected error.",
    )
    parser.add_argument("--version", action="version", version=f"polyrep {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=CommandParser
    )
    of_polytopes = (polyhedra, automaton, claims, relaxation, atlas)
    for group in (*of_polytopes, planning, benchmarking, uncertainty, fitting):
        group.register(commands)
    parser.commands = commands.choices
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
        status = _run(words)
        try:
            return transcript.finish(status)
        except Exception as error:
            transcript.data = None
            return transcript.finish(_fail_unexpectedly(words, error))


def _run(words: list[str]) -> int:
    try:
        options = _parsed(words or ["--help"])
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
    except Exception as error:
        if is_interrupt(error):
            return _fail(words, LIMIT, "interrupted", "no result: interrupted")
        return _fail_unexpectedly(words, error)


def _parsed(words: list[str]) -> Namespace:
    parser = build_parser()
    try:
        return parser.parse_args(words)
    except InputError as error:
        raise parser.with_advice(error, words) from None


def _fail_unexpectedly(words: list[str], error: Exception) -> int:
    """Left to Python, the exit status would be 1, which says that a claim is false."""
    import traceback

    message = f"unexpected error: {type(error).__name__}"
    if lines := str(error).strip().splitlines():
        message += f": {lines[0]}"
    if os.environ.get("POLYREP_TRACEBACK"):
        complain("".join(traceback.format_exception(error)).rstrip())
    else:
        message += " (POLYREP_TRACEBACK=1 shows where)"
    return _fail(words, UNEXPECTED_ERROR, "unexpected error", message)


def _fail(words: list[str], code: int, status: str, message: str) -> int:
    complain(message)
    if transcript.data is not None:
        transcript.data = transcript.data | {"error": message}
    elif "--json" in words:
        transcript.data = {"status": status, "partial": code == LIMIT, "detail": message}
    return code
