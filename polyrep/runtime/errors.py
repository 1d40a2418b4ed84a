"""The errors that polyrep raises on purpose."""

from collections.abc import Iterable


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


def warn(message: str) -> None:
    import logging

    logging.getLogger("polyrep").warning("polyrep: %s", message)
