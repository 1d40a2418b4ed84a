"""What holds for every command: no file is lost, and no option is ignored in silence."""

import os
from argparse import Action, Namespace
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from polyrep.runtime.errors import InputError, warn


class OutputPath(str):
    """The value of an option that names a file to write."""


class Overseen(Namespace):
    """A command's options. They note which of them the command reads."""

    __slots__ = ("_read",)

    def __init__(self, options: Namespace) -> None:
        super().__init__(**vars(options))
        self._read: set[str] = set()

    def __getattribute__(self, name: str) -> Any:
        with suppress(AttributeError):
            super().__getattribute__("_read").add(name)
        return super().__getattribute__(name)


def run_overseen(options: Namespace) -> int:
    """Run the command, unless it would write over a file that it uses."""
    given = _given(options)
    outputs = {_name(a): value for a, value in given.items() if isinstance(value, OutputPath)}
    _refuse_clashes(outputs, given)
    before = {name: _version(path) for name, path in outputs.items()}
    overseen = Overseen(options)
    status: int = options.command(overseen)
    for name, path in outputs.items():
        if _is_file_or_new(path) and _version(path) == before[name]:
            warn(f"{name}: there is nothing to save, so {path} is not written")
    for action in given:
        is_read = {action.dest, "__dict__"} & overseen._read
        if not is_read and _name(action) not in outputs:
            warn(f"{_name(action)} is ignored: it has no effect with these arguments")
    return status


def ignore(options: Namespace, reason: str, *keys: str) -> None:
    """Name those of these options that were given, as having no effect for `reason`."""
    for action in _given(options):
        if action.dest in keys:
            getattr(options, action.dest)  # noted as read, so that it is named only once
            warn(f"{_name(action)} is ignored: {reason}")


def _given(options: Namespace) -> dict[Action, Any]:
    values = object.__getattribute__(options, "__dict__")
    return {
        a: values[a.dest] for a in options.actions if values.get(a.dest, a.default) != a.default
    }


def _name(action: Action) -> str:
    return action.option_strings[0] if action.option_strings else str(action.metavar or action.dest)


def _refuse_clashes(outputs: dict[str, OutputPath], given: dict[Action, Any]) -> None:
    if not outputs:
        return
    # Any other argument that names a file counts as an input.
    taken = {_identity(path): f"the input {path}" for path in _words(given) if os.path.isfile(path)}
    for descriptor, stream in enumerate(("input", "output", "error")):
        with suppress(OSError):
            status = os.fstat(descriptor)
            taken.setdefault((status.st_dev, status.st_ino), f"standard {stream}")
    for name, path in outputs.items():
        if _is_file_or_new(path):
            if other := taken.get(identity := _identity(path)):
                raise InputError(f"{name} {path} would overwrite {other}; choose another name")
            taken[identity] = f"the file of {name}"


def _words(given: dict[Action, Any]) -> Iterator[str]:
    for value in given.values():
        for word in value if isinstance(value, list) else [value]:
            if isinstance(word, str) and not isinstance(word, OutputPath):
                yield word


def _identity(path: str) -> object:
    """The same for every link to a file and every spelling of its path."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _is_file_or_new(path: str) -> bool:
    return not os.path.exists(path) or os.path.isfile(path)


def _version(path: str) -> object:
    return (_identity(path), os.stat(path).st_mtime_ns) if os.path.exists(path) else None
