"""What commands print, and where."""

import io
import json
import sys
import time
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import polyrep as pr

if TYPE_CHECKING:
    from polyrep.report.layout import Page

DONE, CLAIM_FALSE, BAD_INPUT, LIMIT = range(4)


class StatusLine:
    """Progress on standard error: one moving line at a terminal, a line every 5 s in a log."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = 1.0
        self._drawn = False

    def __call__(self, message: str) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed < self._next:
            return
        self._drawn = sys.stderr.isatty()
        line = f"[{elapsed:.0f} s] {message}"
        sys.stderr.write(f"\r\033[K{line[:79]}" if self._drawn else f"{line}\n")
        sys.stderr.flush()
        self._next = elapsed + (0.2 if self._drawn else 5)

    def clear(self) -> None:
        if self._drawn:
            sys.stderr.write("\r\033[K")
            sys.stderr.flush()
        self._start, self._next, self._drawn = time.monotonic(), 1.0, False


progress = StatusLine()


def complain(message: str) -> None:
    progress.clear()
    print(f"polyrep: {message}", file=sys.stderr)


# What this command has printed as JSON. A later error must not add a second object.
printed: list[object] = []


def print_json(data: object) -> None:
    printed.append(data)
    print(json.dumps(data, indent=2))


def show(result: object, options: Namespace) -> int:
    """Print a result, and return the exit status that its completeness calls for."""
    from polyrep.report.pages import page

    return show_page(page(result), options)


def deliver(result: Any, options: Namespace) -> int:
    """Print a result, and then save what the options ask for."""
    status = show(result, options)
    save_outputs(result, options)
    return status


def save_outputs(result: Any, options: Namespace) -> None:
    if getattr(options, "output", None):
        pr.save(result, options.output)
    if getattr(options, "plot", None):
        result.plot(options.plot)


def show_page(page: "Page", options: Namespace) -> int:
    progress.clear()
    if options.json:
        print_json(page.data)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        print(page.text())
    return LIMIT if page.data.get("partial") else DONE
