"""`load`: an instance from a file, a parts table or the bundled ones, with the settings given."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Any

from polyrep.formats import MODEL_SUFFIXES, POLYHEDRON_SUFFIXES
from polyrep.formats.instance_documents import VARIANT_KEYS, read_components, read_document
from polyrep.geometry.numbers import Number, exact_text
from polyrep.problem.component import Component, steps_to_limit
from polyrep.problem.distribution import Distribution, as_distribution
from polyrep.problem.instance import Instance
from polyrep.problem.stated import StatedTable
from polyrep.problem.values import CostLike, amount
from polyrep.problem.variants.constraints import ConstraintsLike
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown, warn
from polyrep.runtime.storage import PathLike, located, read_text
from polyrep.tables.ages import with_ages
from polyrep.tables.calendars import Conversion, DatesLike, conversion_of, in_steps, step_length_of
from polyrep.tables.choices import ColumnsLike, choices_of
from polyrep.tables.replanning import under_given_calendar
from polyrep.tables.times import Time, known_unit

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")

_BUNDLED = Path(__file__).parent / "bundled"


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
    closed_steps: DatesLike | None = None,
    fixed_steps: DatesLike | None = None,
    final_life: int | str | None = None,
    constraints: ConstraintsLike | None = None,
    cyclic: bool | None = None,
    start: date | str | None = None,
    step: str | None = None,
    until: date | str | None = None,
    date_order: str | None = None,
    use_per_year: Number | None = None,
    from_today: bool | None = None,
    discount_rate: Number | None = None,
    ages: Mapping[str, Number] | None = None,
    lives: Mapping[str, int | Distribution] | None = None,
    lives_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnsLike | None = None,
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
    closed_steps, fixed_steps, final_life, constraints, cyclic
        The variants of `Instance`. They too override a file's own, with a warning. With a calendar,
        steps may be dates or ranges such as `"2027-07-01..2027-08-31"`, and the life `"6 months"`.
        Closed steps may also be a season of every year, such as `"Jun..Aug"`.
    start, step
        As in `Calendar`. With them, lives and ages may have units, and parts a date of their last
        replacement. The instance's `rounded` says what did not come out as whole steps.
    until
        In the place of `horizon`: the last step is the last one on or before this date.
    date_order
        `dmy` or `mdy`, for dates such as 03/04/2026.
    use_per_year
        The operating hours, cycles or the like in a year, for parts that state none of their own.
    from_today, discount_rate
        As in `Calendar` and `Instance`.
    ages
        Today's ages by the name of the part, in the place of the file's; `*` names every other
        part. With a calendar they may have a unit, as in `"14 months"` or `"5000 h"`.
    lives
        Lives by the name of the part, such as those of a fit. They override the file's, or stand
        in for missing ones. A random life does not lift a fixed one, which stays as a limit.
    lives_unit
        The unit of those lives, such as the `time_unit` of records, for a calendar to convert.
    decimal
        A table's decimal mark, `.` or `,`, for numbers that could have either.
    encoding
        A text file's code page, if it is not UTF-8.
    columns
        What a table's headings mean, as in `{"age": "CSN", "unused": ["Hours", "Date"]}`.

    Returns
    -------
    Instance
        The instance.

    Examples
    --------
    >>> print(load("example1"))
    horizon 8, lives 2, 3
    >>> print(load("example1", start="2027-03-01", step="quarter", until="2028-12-31"))
    horizon 7 by quarter from 2027-03-01, lives 2, 3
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
        "cyclic": cyclic,
        "start": start,
        "step": step,
        "until": until,
        "date_order": date_order,
        "use_per_year": use_per_year,
        "from_today": from_today,
        "discount_rate": discount_rate,
    }
    settings: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    choices = choices_of(columns)
    if path.suffix.lower() in TABLE_SUFFIXES:
        from polyrep.tables.parts import read_parts

        conversion = conversion_of(settings)
        own_lives = _lives_with_unit(lives or {}, lives_unit, conversion)
        parts, stated = read_parts(
            path, own_lives, step_length_of(settings), decimal, encoding, conversion, choices
        )
        if (horizon is None and until is None) or occasion_cost is None:
            length = "--until or --horizon," if conversion else "--horizon"
            raise InputError(f"{source}: a parts table needs {length} and --occasion-cost")
        _warn_of_overridden(parts, {}, settings)
        instance = _built(parts, in_steps(settings, conversion) | {"stated": stated})
    elif choices:
        raise InputError(f"{choices[0]} names a column, but {source} is no table")
    else:
        text = read_text(path, encoding)
        with located(source):
            own = read_document(text, path.suffix.lower(), settings)
            own, conversion = under_given_calendar(own, settings)
            own_lives = _lives_with_unit(lives or {}, lives_unit, conversion)
            parts = _file_parts(own.pop("components"), own_lives, conversion, own | settings)
            instance = _overridden(parts, own, settings, conversion)
    if ages:
        instance = with_ages(instance, ages, conversion)
    names = [part.name for part in instance.components]
    for name in sorted(set(lives or ()) - set(names)):
        warn(f"{source}: the life given for {name!r} is not used: {unknown('part', name, names)}")
    _warn_of_idle_settings(source, instance, settings)
    if conversion and conversion.use and not conversion.has_used_use:
        warn(f"{source}: the use per year has no effect, as no part needs it")
    return instance


def _file_parts(
    entries: list[Any],
    lives: Mapping[str, object],
    conversion: Conversion | None,
    settings: Mapping[str, Any],
) -> list[Component]:
    """A random life that is given does not lift the file's fixed one, which stays as a limit."""
    if not lives:
        return read_components(entries, lives, conversion)
    from polyrep.tables.limits import has_fixed_life, is_random, with_law

    fixed = {str(entry.get("name")) for entry in entries if has_fixed_life(entry)}
    laws = {name: life for name, life in lives.items() if name in fixed and is_random(life)}
    others = {name: life for name, life in lives.items() if name not in laws}
    return [
        with_law(part, laws[part.name], conversion, step_length_of(settings))
        if part.name in laws
        else part
        for part in read_components(entries, others, conversion)
    ]


def _lives_with_unit(
    lives: Mapping[str, Any], unit: str | None, conversion: Conversion | None
) -> Mapping[str, object]:
    if not (lives and conversion):
        return lives
    if not unit:
        warn(
            "the lives given or fitted name no unit, so a step "
            f"({conversion.calendar.step}) is taken to last {exact_text(conversion.step_length)}"
        )
        return lives
    return {
        name: Time(as_distribution(life) or amount("life", life), known_unit(unit))
        for name, life in lives.items()
    }


def _overridden(
    parts: list[Component],
    own: dict[str, Any],
    given: dict[str, Any],
    conversion: Conversion | None,
) -> Instance:
    """The instance of a file's `own` keys, with the `given` ones in their place."""
    _warn_of_overridden(parts, own, given)
    ends = ("horizon", "until")
    has_other_end = any(key in given for key in ends)
    kept = {key: value for key, value in own.items() if not (has_other_end and key in ends)}
    settings = in_steps(kept | given, conversion)
    # The file's own horizon goes first, as its cost lists must match that one.
    later = (*VARIANT_KEYS, "final_life")
    first = {key: value for key, value in settings.items() if key not in later}
    first |= {key: own[key] for key in ("horizon", "occasion_cost") if own.get(key) is not None}
    if conversion and "until" in own and "horizon" not in own:
        first["horizon"] = conversion.last_step(own["until"])
    if conversion:
        first["stated"] = StatedTable(tuple(conversion.parts), read_on=conversion.read_on)
    instance = _built(parts, first)
    settings.pop("rounded", None)
    if "occasion_cost" not in given:
        del settings["occasion_cost"]
    return instance.changed(**settings)


def _built(parts: list[Component], settings: Mapping[str, Any]) -> Instance:
    """In a file, a part whose age is past its fixed life is an overdue one."""

    def checked(part: Component) -> Component:
        if part.distribution or (left := steps_to_limit(part, step_length_of(settings))) >= 0:
            return part
        warn(f"{part.name!r} is read as overdue: its age is past its life of {part.life} steps")
        return replace(part, age=Fraction(), remaining_life=left)

    return Instance(map(checked, parts), **settings)


def _warn_of_overridden(
    parts: list[Component], own: Mapping[str, Any], given: Mapping[str, Any]
) -> None:
    """A user may well expect these to add up."""
    own = {**own, "final_life": any(part.final_life > 1 for part in parts)}
    for key in (*VARIANT_KEYS, "final_life"):
        if key in given and own.get(key) and key != "cyclic":
            verb = "takes" if key == "final_life" else "take"
            warn(f"the {key} given {verb} the place of the file's own")


def _warn_of_idle_settings(source: PathLike, instance: Instance, given: Mapping[str, Any]) -> None:
    if any(part.distribution for part in instance.components):
        return
    if "life_quantile" in given:
        warn(f"{source}: --life-quantile has no effect, as no part has a random life")
    if instance.step_length != 1 and not any(part.age for part in instance.components):
        setting = "--step-length" if "step_length" in given else "step_length"
        advice = f"If the lives are times, divide them by {exact_text(instance.step_length)}"
        if instance.calendar:
            advice = "The calendar's step is set by --step"
        warn(
            f"{source}: {setting} has no effect: whole-number lives count in steps, and no part "
            f"has an age or a random life. {advice}"
        )


def _resolve(source: PathLike) -> Path:
    path = Path(source)
    if path.name.lower().endswith(MODEL_SUFFIXES):
        raise InputError(
            f"{source} is a model, and this takes an instance. The polyhedral tools, such as "
            "`hull` and `check`, take a model. In Python, load_model reads it"
        )
    if path.suffix.lower() in POLYHEDRON_SUFFIXES:
        raise InputError(
            f"{source} is a polyhedron, and this takes an instance. The polyhedral tools, such as "
            "`hull` and `check`, take a polyhedron (load_polyhedron)"
        )
    if str(source) in bundled_names() and not path.is_file():
        return _BUNDLED / f"{source}.toml"
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(f"no such file, and {unknown('instance', source, bundled_names())}")
    return path
