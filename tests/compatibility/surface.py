"""What a release offers to programs, as plain data.

Each release has a folder here. It holds the files that the release wrote, `questions.json`, and
the release's answers in `recorded.json`. Nothing in such a folder is ever edited. A new release
gets a folder with its files and questions, and `python tests/compatibility/surface.py FOLDER`.

The keys of `questions.json`:

- `names`: Python expressions that the others may use, by name;
- `objects`: expressions whose results' attributes and methods are recorded;
- `values`: expressions whose results are recorded, as JSON;
- `commands`: command lines whose exit status and JSON keys are recorded.
"""

import contextlib
import inspect
import io
import json
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import polyrep
from polyrep import theorems
from polyrep.cli.main import main

MODULES = {"polyrep": polyrep, "theorems": theorems}
OPERATORS = {"__bool__", "__call__", "__getitem__", "__iter__", "__len__"}


def parameters(function):
    """Each parameter as [name, kind], and then the text of its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def public_parameters(thing):
    """None for what users do not call: data, and classes that are built from private parts."""
    try:
        found = parameters(thing)
    except (TypeError, ValueError):
        return None
    return None if any(name.startswith("_") for name, *_ in found) else found


def members(thing):
    """The public attributes of a result: None for data, and the parameters for a method."""
    found = {}
    for name in dir(thing):
        if not name.startswith("_") or name in OPERATORS:
            member = inspect.getattr_static(thing, name, None)
            is_method = inspect.isfunction(getattr(member, "__func__", member))
            found[name] = public_parameters(getattr(thing, name)) if is_method else None
    return found


class Questions(dict):
    """Evaluates the expressions of a `questions.json`. Each of its names is computed once."""

    def __init__(self, folder):
        self.asked = json.loads((folder / "questions.json").read_text())

    def __missing__(self, name):
        self[name] = self.evaluate(self.asked["names"][name])
        return self[name]

    def evaluate(self, expression):
        return eval(expression, {"pr": polyrep, "theorems": theorems, "answer": answer}, self)


def as_json(value):
    return json.loads(json.dumps(value, default=str))


def printed(line):
    """The exit status and standard output of a command line."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue()


def answer(line):
    return json.loads(printed(f"{line} --json")[1])


def flags(command):
    """The flags in the usage of a command, and each of their choices as `--flag=choice`."""
    text = printed(f"{command} --help")[1]
    found = set(re.findall(r"(?:^  |, |\[)(--?[a-z][a-z-]*)", text, re.MULTILINE))
    for flag, choices in re.findall(r"(--[a-z-]+)\s+\{(\S+?)\}", text):
        found |= {f"{flag}={choice}" for choice in choices.split(",")}
    return sorted(found)


def keys(data, path=""):
    """The path of every value that is not null, with its JSON type. Null gives the path alone."""
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean"}
    found = {path} | (set() if data is None else {f"{path}: {kinds.get(type(data), 'number')}"})
    if isinstance(data, dict):
        # Which variables and rows a result names is no part of its form.
        named = (("*" if "[" in key else key, value) for key, value in data.items())
        return found.union(*(keys(value, f"{path}.{key}") for key, value in named))
    if isinstance(data, list):
        return found.union(*(keys(value, f"{path}[]") for value in data))
    return found


def outcome(line):
    """The exit status, all keys, and those keys without the ones that others imply."""
    status, text = printed(f"{line} --json")
    found = keys(json.loads(text))
    typed = {key.partition(": ")[0] for key in found if ": " in key}
    return status, found, sorted(found - typed)


def record(questions):
    commands = {}
    for line in questions.asked["commands"]:
        status, _, shortest = outcome(line)
        commands[line] = [status, shortest]
    public = {f"{m}.{n}": getattr(MODULES[m], n) for m in MODULES for n in MODULES[m].__all__}
    return {
        "public": {name: public_parameters(thing) for name, thing in public.items()},
        "errors": {
            name: [base.__name__ for base in thing.__mro__]
            for name, thing in public.items()
            if inspect.isclass(thing) and issubclass(thing, Exception)
        },
        "objects": {text: members(questions.evaluate(text)) for text in questions.asked["objects"]},
        "values": {text: as_json(questions.evaluate(text)) for text in questions.asked["values"]},
        "flags": {name: flags(name) for name in ["", *(line.split()[0] for line in commands)]},
        "commands": commands,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as copy, contextlib.chdir(copy):
        shutil.copytree(folder, copy, dirs_exist_ok=True)
        recorded = record(Questions(folder))
    sections = (
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n }"
        for title, part in recorded.items()
    )
    with open(folder / "recorded.json", "x") as file:
        file.write("{\n" + ",\n".join(sections) + "\n}\n")
