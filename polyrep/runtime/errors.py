"""The errors that polyrep raises on purpose."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class PolyrepError(Exception):
    """Base of every error that polyrep raises on purpose."""


class InputError(PolyrepError, ValueError):
    """Bad input. The message names the cause and the place."""


class LimitReached(PolyrepError):
    """Work stopped, or was refused, before it had an answer.

    `reason` is `time limit`, `memory limit`, `size limit` or `interrupted`.
    """

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.reason}: {self.detail}" if self.detail else self.reason


class CrossCheckError(PolyrepError):
    """Two independent computations disagree."""


def unknown(kind: str, word: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt word, with the nearest known one."""
    from difflib import get_close_matches

    choices = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(str(word).lower(), choices, n=1, cutoff=0.5):
        hint = f"did you mean {choices[nearest[0]]!r}?"
    else:
        hint = f"choose from {', '.join([*choices.values()][:20])}{', ...' * (len(choices) > 20)}"
    return InputError(f"unknown {kind} {word!r}; {hint}")


_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    """Tell the user of something that does not stop the work.

    A command shows it once, and lists it in its JSON. Otherwise the logger `polyrep` gets it.
    """
    if listener := _listener.get():
        listener(message)
    else:
        import logging

        logging.getLogger("polyrep").warning("polyrep: %s", message)


@contextmanager
def warnings_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's warnings to `listener` in place of the logger."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
