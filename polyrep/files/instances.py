"""Instances in TOML and JSON files, and the bundled ones."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from polyrep.files import POLYHEDRON_SUFFIXES
from polyrep.geometry.numbers import Number, exact_text
from polyrep.problem.component import Component, steps_to_limit
from polyrep.problem.distribution import Distribution, has_own_law
from polyrep.problem.instance import Instance
from polyrep.problem.values import Cost, CostLike, amount
from polyrep.problem.variants import Dismounting, variants_in
from polyrep.problem.variants.constraints import ConstraintsLike
from polyrep.problem.variants.steps import StepsLike
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown, warn
from polyrep.runtime.storage import PathLike, checked_suffix, located, read_text, write_atomically

# Version 2 is written only for the variants that a reader of version 1 does not know.
FORMAT_VERSIONS = (1, 2)
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")

_BUNDLED = Path(__file__).parent / "bundled"
_INSTANCE_KEYS = ("horizon", "occasion_cost", "components")
_COMPONENT_KEYS = ("name", "life", "cost")
_OPTIONAL_INSTANCE_KEYS = ("format_version", "step_length", "life_quantile")
_VARIANT_KEYS = ("closed_steps", "fixed_steps", "constraints")
_OPTIONAL_COMPONENT_KEYS = (
    "remaining_life", "dismount_cost", "requires", "age", "failed", "corrective_cost", "final_life"
)  # fmt: skip


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


@checks_arguments
def load(
    source: PathLike,
    *,
    horizon: int | None = None,
    occasion_cost: CostLike | None = None,
    step_length: Number | None = None,
    life_quantile: Number | None = None,
    closed_steps: StepsLike | None = None,
    fixed_steps: StepsLike | None = None,
    final_life: int | None = None,
    constraints: ConstraintsLike | None = None,
    lives: Mapping[str, int | Distribution] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a TOML or JSON file or a parts table, or a bundled one by name.

    Each column or row of a table that is not used is named in a warning on the logger `polyrep`.
    docs/tables.md describes the tables.

    Parameters
    ----------
    source
        A path, or the name of a bundled instance.
    horizon, occasion_cost, step_length, life_quantile
        As in `Instance`. They override a file's own. A parts table needs the first two.
    closed_steps, fixed_steps, final_life, constraints
        The variants of `Instance`. They too override a file's own, with a warning.
    lives
        Lives by the name of the part, such as those of a fit. They override the file's, or stand
        in for missing ones.
    decimal
        A table's decimal mark, `.` or `,`, for numbers that could have either.
    encoding
        A text file's code page, if it is not UTF-8.

    Returns
    -------
    Instance
        The instance.

    Examples
    --------
    >>> print(load("example1"))
    horizon 8, lives 2, 3
    """
    path = _resolve(source)
    given = {
        "horizon": horizon,
        "occasion_cost": occasion_cost,
        "step_length": step_length,
        "life_quantile": life_quantile,
        "closed_steps": closed_steps,
        "fixed_steps": fixed_steps,
        "final_life": final_life,
        "constraints": constraints,
    }
    settings: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if path.suffix.lower() in TABLE_SUFFIXES:
        from polyrep.files.parts import read_parts

        parts = read_parts(path, lives or {}, _step_length(settings), decimal, encoding)
        if horizon is None or occasion_cost is None:
            raise InputError(f"{source}: a parts table needs --horizon and --occasion-cost")
        _warn_of_overridden(parts, {}, settings)
        instance = _built(parts, settings)
    else:
        text = read_text(path, encoding)
        with located(source):
            instance = _instance_from(_parse(text, path.suffix.lower()), settings, lives or {})
    names = [part.name for part in instance.components]
    for name in sorted(set(lives or ()) - set(names)):
        warn(f"{source}: the life given for {name!r} is not used: {unknown('part', name, names)}")
    _warn_of_idle_settings(source, instance, settings)
    return instance


def _step_length(settings: Mapping[str, Any]) -> Fraction:
    # `Instance` refuses a length of 0.
    return amount("step_length", settings.get("step_length", 1)) or Fraction(1)


def _built(parts: list[Component], settings: Mapping[str, Any]) -> Instance:
    """In a file, a part whose age is past its fixed life is an overdue one."""

    def checked(part: Component) -> Component:
        if part.distribution or (left := steps_to_limit(part, _step_length(settings))) >= 0:
            return part
        warn(f"{part.name!r} is read as overdue: its age is past its life of {part.life} steps")
        return replace(part, age=Fraction(), remaining_life=left)

    return Instance(map(checked, parts), **settings)


def _warn_of_overridden(
    parts: list[Component], own: Mapping[str, Any], given: Mapping[str, Any]
) -> None:
    """A user may well expect these to add up."""
    own = {**own, "final_life": any(part.final_life > 1 for part in parts)}
    for key in (*_VARIANT_KEYS, "final_life"):
        if key in given and own.get(key):
            warn(f"the {key} given take{'s' * (key == 'final_life')} the place of the file's own")


def _warn_of_idle_settings(source: PathLike, instance: Instance, given: Mapping[str, Any]) -> None:
    if any(part.distribution for part in instance.components):
        return
    if "life_quantile" in given:
        warn(f"{source}: --life-quantile has no effect, as no part has a random life")
    if instance.step_length != 1 and not any(part.age for part in instance.components):
        setting = "--step-length" if "step_length" in given else "step_length"
        warn(
            f"{source}: {setting} has no effect: whole-number lives count in steps, and no part "
            f"has an age or a random life. If the lives are times, divide them by "
            f"{exact_text(instance.step_length)}"
        )


def _resolve(source: PathLike) -> Path:
    path = Path(source)
    if path.suffix.lower() in (".lp", ".mps"):
        raise InputError(
            f"{source}: polyrep writes LP and MPS files but does not read them; give the instance, "
            "or to `hull` the rows as .ine or .ieq"
        )
    if path.suffix.lower() in POLYHEDRON_SUFFIXES:
        raise InputError(f"{source} is a polyhedron, which only `hull` (load_polyhedron) takes")
    if str(source) in bundled_names() and not path.is_file():
        return _BUNDLED / f"{source}.toml"
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"no such file, and {unknown('instance', source, bundled_names())}")
    return path


def _parse(text: str, suffix: str) -> object:
    is_json = suffix == ".json" or text.lstrip().startswith("{")
    try:
        if is_json:
            return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        hint = "; replace the file's no-break spaces with plain ones" * ("\xa0" in text)
        raise InputError(f"not valid {'JSON' if is_json else 'TOML'}: {error}{hint}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    keys = [key for key, _ in pairs]
    if len(set(keys)) < len(keys):
        raise ValueError(f"the key {max(keys, key=keys.count)!r} stands twice")
    return dict(pairs)


def _instance_from(
    document: object, settings: dict[str, Any], lives: Mapping[str, object]
) -> Instance:
    if isinstance(document, Mapping):
        version = str(document.get("format_version", 1)).removesuffix(".0")
        if version not in map(str, FORMAT_VERSIONS):
            raise InputError(
                f"format_version {document['format_version']} is not known to this polyrep, "
                f"which reads up to version {FORMAT_VERSIONS[-1]}"
            )
        document = {k: v for k, v in settings.items() if k in _INSTANCE_KEYS} | dict(document)
    fields = _fields(document, _INSTANCE_KEYS, _OPTIONAL_INSTANCE_KEYS + _VARIANT_KEYS)
    if not isinstance(fields["components"], list):
        raise InputError("components must be a list of tables, each under [[components]]")
    components = []
    for number, entry in enumerate(fields["components"], 1):
        if isinstance(entry, Mapping) and str(entry.get("name")) in lives:
            entry = {**entry, "life": lives[str(entry["name"])]}
        with located(f"component {number}"):
            keys = _fields(entry, _COMPONENT_KEYS, _OPTIONAL_COMPONENT_KEYS)
            if "age" in keys and "remaining_life" in keys:
                raise InputError("give age or remaining_life, not both")
        components.append(Component(**keys))
    fields = {k: v for k, v in fields.items() if k not in ("format_version", "components")}
    # The file's own horizon goes first, as its cost lists must match that one.
    fields.update((k, v) for k, v in settings.items() if k in _OPTIONAL_INSTANCE_KEYS)
    _warn_of_overridden(components, fields, settings)
    instance = _built(components, fields)
    return instance.changed(**settings) if settings else instance


def _fields(table: object, required: tuple[str, ...], optional: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"expected the keys {', '.join(required)}")
    for key in table:
        if key not in required + optional:
            raise unknown("key", key, required + optional)
    for key in required:
        if key not in table:
            raise InputError(f"the key {key!r} is missing")
    return dict(table)


def _document_of(instance: Instance) -> dict[str, Any]:
    document = {
        "format_version": 2 if set(variants_in(instance)) - {Dismounting} else 1,
        "horizon": instance.horizon,
        "occasion_cost": _stored(instance.occasion_cost),
    }
    if instance.step_length != 1:
        document["step_length"] = _stored(instance.step_length)
    if instance.life_quantile:
        document["life_quantile"] = _stored(instance.life_quantile)
    document |= {key: list(value) for key in _VARIANT_KEYS if (value := getattr(instance, key))}
    return document | {"components": [_component_keys(part) for part in instance.components]}


def _component_keys(part: Component) -> dict[str, object]:
    keys = {"name": part.name, "life": part.life, "cost": _stored(part.cost)}
    if part.distribution and has_own_law(part.distribution):
        raise InputError(f"component {part.name!r}: no file can hold the law {part.distribution}")
    if part.distribution:
        keys["life"] = {"distribution": part.distribution.family, **part.distribution.parameters}
    elif part.overdue_by is not None and not part.age:
        keys["remaining_life"] = -part.overdue_by
    elif part.remaining_life != part.life and not (part.age or part.failed):
        keys["remaining_life"] = part.remaining_life
    if part.corrective_cost is not None:
        keys["corrective_cost"] = _stored(part.corrective_cost)
    optional = {
        "dismount_cost": _stored(part.dismount_cost),
        "requires": list(part.requires),
        "age": _stored(part.age),
        "failed": part.failed,
        "final_life": part.final_life > 1 and part.final_life,
    }
    return keys | {key: value for key, value in optional.items() if value}


def _stored(cost: Cost) -> object:
    """A plain number if it reads back as the same one, else text such as "1/3"."""
    if isinstance(cost, tuple):
        return [_stored(value) for value in cost]
    if cost.denominator == 1 and cost < 2**53:
        return int(cost)
    return float(cost) if repr(float(cost)) == exact_text(cost) else str(cost)


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance as `.toml` or `.json`."""
    document = _document_of(instance)
    if checked_suffix(path, (".toml", ".json")) == ".json":
        write_atomically(path, json.dumps(document, indent=2, ensure_ascii=False) + "\n")
    else:
        import tomli_w

        def line(entry: tuple[str, Any]) -> str:
            key, value = entry
            if not isinstance(value, dict):
                return tomli_w.dumps({key: value})
            return f"{key} = {{ {', '.join(tomli_w.dumps(value).splitlines())} }}\n"

        components = document.pop("components")
        tables = ("\n[[components]]\n" + "".join(map(line, keys.items())) for keys in components)
        write_atomically(path, tomli_w.dumps(document) + "".join(tables))
