"""Programs and files of every release keep working. Later releases may only add to them."""

import inspect
import json
import shutil
from pathlib import Path

import pytest

from tests.compatibility import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/recorded.json"))
QUESTIONS = {folder: surface.Questions(folder) for folder in RELEASES}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def for_each(section):
    cases = [
        pytest.param(folder, key, recorded, id=f"{folder.name}-{key}")
        for folder in RELEASES
        for key, recorded in json.loads((folder / "recorded.json").read_text())[section].items()
    ]
    return pytest.mark.parametrize(("folder", "key", "recorded"), cases)


@pytest.fixture
def questions(folder, tmp_path, monkeypatch):
    """Work in a copy of the release's folder."""
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    return QUESTIONS[folder]


def broken_calls(old, new):
    """The parameters for which a call that fitted `old` fails or means something else in `new`."""
    places = {name: place for place, (name, *_) in enumerate(new)}
    broken = []
    for place, (name, kind, *default) in enumerate(old):
        _, new_kind, *new_default = new[places[name]] if name in places else (name, "gone")
        is_wider = new_kind == "POSITIONAL_OR_KEYWORD" and not kind.startswith("VAR")
        has_moved = kind in POSITIONAL and places.get(name) != place
        if not (new_kind == kind or is_wider) or has_moved or (default and default != new_default):
            broken.append(name)
    required = (name for name, kind, *default in new if not default and not kind.startswith("VAR"))
    return broken + [name for name in required if name not in (p[0] for p in old)]


def public(key):
    module, name = key.split(".")
    assert name in surface.MODULES[module].__all__
    return getattr(surface.MODULES[module], name)


@for_each("public")
def test_a_public_name_takes_the_same_calls(folder, key, recorded):
    thing = public(key)
    assert recorded is None or not broken_calls(recorded, surface.parameters(thing))


@for_each("errors")
def test_an_error_is_caught_by_the_same_names(folder, key, recorded):
    assert set(recorded) <= {base.__name__ for base in public(key).__mro__}


@for_each("objects")
def test_a_result_keeps_its_attributes_and_methods(key, recorded, questions):
    result, absent = questions.evaluate(key), object()
    for name, old in recorded.items():
        assert inspect.getattr_static(result, name, absent) is not absent or hasattr(result, name)
        if old is not None:
            assert not broken_calls(old, surface.parameters(getattr(result, name))), name


@for_each("values")
def test_a_stored_file_gives_the_same_answer(key, recorded, questions):
    assert surface.as_json(questions.evaluate(key)) == recorded


@for_each("flags")
def test_a_command_keeps_its_flags_and_their_choices(folder, key, recorded):
    assert not set(recorded) - set(surface.flags(key))


@for_each("commands")
def test_a_command_keeps_its_exit_status_and_json_keys(key, recorded, questions):
    status, keys, _ = surface.outcome(key)
    assert (status, set(recorded[1]) - keys) == (recorded[0], set())


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, d=0, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1, *, c=3: 0, ["c"]),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
    ],
)
def test_additions_are_told_from_breaks(new, broken):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert broken_calls(old, surface.parameters(new)) == broken
