"""Options that several commands share."""

import argparse
import os
import re
from argparse import Namespace
from collections.abc import Callable
from typing import Any, NoReturn

import polyrep as pr
from polyrep.cli.calendar_options import (
    add_calendar,
    calendar_settings,
    check_calendar_use,
    settle_step,
)
from polyrep.cli.crack_options import add_cracks, crack_forecasts, new_lives, with_forecasts
from polyrep.cli.module_options import add_modules, with_modules
from polyrep.cli.output import transcript
from polyrep.cli.oversight import OutputPath, ignore, run_overseen
from polyrep.cli.progress import progress
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.limits import DEFAULT_MEMORY_LIMIT
from polyrep.runtime.storage import check_writable, checked_suffix, located
from polyrep.tables.choices import Choice, choice_in, columns_of

Commands = Any  # argparse keeps the type of its subparsers private

# An abbreviation stands for one of these only if it fits no other flag, so scripts keep working.
_LATER_FLAGS = (
    "--closed", "--fixed", "--final-life", "--constraint", "--start", "--step", "--until",
    "--date-order", "--use-per-year", "--observed-until", "--cyclic", "--order", "--column",
    "--inspections", "--cracked", "--crack-limit", "--crack-noise", "--crack-initial-length",
    "--from-today", "--discount-rate", "--module", "--count-failures", "--parts-per-occasion",
)  # fmt: skip
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")
_NEGATED_INEQUALITY = re.compile(r"-([\d.]|[xyz][\[_]).*[=,\\]|-[^-].*[<>]=")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def _print_message(self, message: str, file: Any = None) -> None:
        transcript.say(message)

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        super().exit(transcript.finish(status), message)


class _ShortUsage(argparse.HelpFormatter):
    """The usage line leaves out the optional flags, which the help lists below it."""

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        needed = [action for action in actions if action.required or not action.option_strings]
        flags = argparse.Action(["options"], "options", nargs=0)
        super().add_usage(usage, [flags, *needed], [], prefix)


class CommandParser(Parser):
    """Lets options stand between INSTANCE and INEQUALITY, and lets the latter start with `-`."""

    _is_parsing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._is_parsing:
            return super().parse_known_args(args, namespace)
        # argparse takes a word with a space for a positional, whatever it starts with.
        spaced = [f"{word} " if _NEGATED_INEQUALITY.match(word) else word for word in args]
        self._is_parsing = True
        try:
            return self.parse_known_intermixed_args(spaced, namespace)
        finally:
            self._is_parsing = False

    def _get_option_tuples(self, option_string: str) -> Any:
        matches = super()._get_option_tuples(option_string)
        # A command lists as `later_flags` those that are new to it, but not to other commands.
        later = (*_LATER_FLAGS, *(self.get_default("later_flags") or ()))
        return [match for match in matches if match[1] not in later] or matches


def command(commands: Commands, run: Callable[[Namespace], int]) -> Parser:
    """Add the command that the function `run` names and documents."""
    name = run.__name__.replace("_", "-")
    parser: Parser = commands.add_parser(
        name, help=run.__doc__, description=run.__doc__, formatter_class=_ShortUsage
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(run=run_overseen, command=run, actions=parser._actions)
    return parser


def whole_numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers such as 2,3, not {text!r}") from None


def words(text: str) -> list[str]:
    return [] if text == "none" else [word.strip() for word in text.split(",")]


def writable(*suffixes: str) -> Callable[[str], str]:
    """The type of an output file. One that cannot be written is refused before the work."""

    def checked(path: str) -> str:
        try:
            checked_suffix(path, suffixes)
            check_writable(path)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return OutputPath(path)

    return checked


def add_instance(parser: Parser, further_help: str = "") -> None:
    group = parser.add_argument_group("instance")
    group.add_argument(
        "instance",
        nargs="?",
        metavar="INSTANCE",
        help="a TOML or JSON file, a parts table (CSV, TSV, xlsx), "
        "or example1, thesis-example, fan-module, course, dismounting or wind-turbine"
        + further_help,
    )
    group.add_argument(
        "--lives", type=whole_numbers, metavar="2,3", help="in place of INSTANCE, with unit costs"
    )
    group.add_argument("--horizon", type=int, metavar="T", help="the number of steps")
    group.add_argument("--occasion-cost", metavar="D", help="the fixed cost of an occasion")
    _add_variants(parser.add_argument_group("variants"))

    # A researcher needs none of the rest, so it comes last in the help.
    group = parser.add_argument_group("parts tables and random lives")
    group.add_argument("--step-length", metavar="L", help="in the time unit of ages and laws")
    group.add_argument("--life-quantile", metavar="Q", help="fix random lives here, not at means")
    group.add_argument(
        "--records", metavar="FILE", help="fit the parts' lives to these failure records"
    )
    group.add_argument(
        "--observed-until", metavar="DATE", help="when the records' units in service still worked"
    )
    add_table_options(group)
    add_calendar(parser.add_argument_group("calendar"))
    add_cracks(parser.add_argument_group("cracks"))


def _add_variants(group: Any) -> None:
    add = group.add_argument
    add(
        "--closed",
        action="append",
        metavar="30-37,60",
        help="no occasion at these steps or dates, or in a season such as Jun..Aug",
    )
    add("--fixed", action="append", metavar="50", help="an occasion at these steps or dates")
    add("--final-life", metavar="K", help="steps, or as '6 months', left in each part")
    add("--cyclic", action="store_true", default=None, help="the plan repeats after the horizon")
    add(
        "--constraint",
        action="append",
        metavar="ROW",
        help='a side constraint, as "x[*,t] <= 2" or "z[t] + z[t+1] <= 1"; repeat for more',
    )
    add(
        "--parts-per-occasion",
        type=int,
        metavar="K",
        help='replace at most K parts at a time; short for --constraint "x[*,t] <= K"',
    )
    add_modules(group)


def variants_of(options: Namespace) -> dict[str, Any]:
    constraints = options.constraint
    if (most := options.parts_per_occasion) is not None:
        if most < 1:
            raise InputError(f"--parts-per-occasion must be at least 1, not {most}")
        constraints = [f"x[*,t] <= {most}", *(constraints or ())]
    given = {
        "closed_steps": options.closed,
        "fixed_steps": options.fixed,
        "final_life": options.final_life,
        "constraints": constraints,
        "cyclic": options.cyclic,
    }
    return {key: value for key, value in given.items() if value is not None}


def add_table_options(group: Any) -> None:
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="a table's . or ,")
    group.add_argument("--encoding", metavar="NAME", help="a text file's, such as cp1250")
    group.add_argument(
        "--column",
        action="append",
        metavar="MEANING=HEADING",
        help='what a table\'s heading means, as "age=CSN" or "unused=Hours"; repeat for more',
    )


def instance_of(options: Namespace) -> "pr.Instance":
    if (options.instance is None) == (options.lives is None):
        raise InputError("give either INSTANCE, or --lives with --horizon")
    settle_step(options)
    _warn_of_grouped_thousands(options.occasion_cost)
    settings = variants_of(options) | calendar_settings(options)
    instance = (_loaded if options.lives is None else _of_lives)(options, settings)
    instance = with_modules(instance, options)
    check_calendar_use(instance, options)
    return instance


def _warn_of_grouped_thousands(occasion_cost: object) -> None:
    """Much of the world writes 3.500 for 3500, and few would write it for 3.5."""
    if isinstance(occasion_cost, str) and _GROUPED_THOUSANDS.fullmatch(occasion_cost):
        whole = occasion_cost.replace(".", "")
        warn(f"--occasion-cost {occasion_cost} has a decimal point; for thousands, write {whole}")


def _loaded(options: Namespace, settings: dict[str, Any]) -> "pr.Instance":
    keys = ("horizon", "occasion_cost", "step_length", "life_quantile")
    settings |= {key: getattr(options, key) for key in keys} | table_options_of(options)
    if options.records:
        of_parts, of_records = _shared_out_choices(options)
        settings |= _fitted_lives(options, of_records) | {"columns": columns_of(of_parts)}
    else:
        ignore(options, "it goes with --records", "observed_until")
    if forecasts := crack_forecasts(options):
        if options.records and options.start is not None:
            raise InputError("under a calendar, give --records or --inspections, not both")
        settings["lives"] = settings.get("lives", {}) | new_lives(forecasts)
    instance = with_forecasts(pr.load(options.instance, **settings), forecasts)
    _name_idle_file_options(options)
    if not (instance.calendar or options.records):
        ignore(options, "it goes with a calendar or --records", "date_order")
    return instance


def _shared_out_choices(options: Namespace) -> tuple[list[Choice], list[Choice]]:
    """Each --column goes to the table that has its heading: the parts, the records, or both."""
    from polyrep.tables.columns import DATED_PARTS, RECORDS, WORK_ORDERS
    from polyrep.tables.table_search import choices_within

    if not (choices := _choices(options)):
        return [], []
    of_records = choices_within(options.records, [RECORDS, WORK_ORDERS], choices, options.encoding)
    of_parts = []
    if os.path.isfile(options.instance):
        of_parts = choices_within(options.instance, [DATED_PARTS], choices, options.encoding)
    return [c for c in choices if c in of_parts or c not in of_records], of_records


def _choices(options: Namespace) -> list[Choice]:
    return [choice_in(text) for text in options.column or ()]


def _fitted_lives(options: Namespace, choices: list[Choice]) -> dict[str, Any]:
    """A calendar converts the records' unit, and has its own use for --date-order."""
    from polyrep.lives.fitting import part_lives

    has_calendar = options.start is not None
    records = records_of(options.records, options, choices, shares_order=has_calendar)
    with located(options.records):
        found = pr.fit(records)
        lives = part_lives(found) if has_calendar else found.lives
    return {"lives": lives, "lives_unit": records.time_unit}


def records_of(
    path: str, options: Namespace, choices: list[Choice] | None = None, shares_order: bool = False
) -> "pr.Records":
    from polyrep.tables.records import read_records

    given = table_options_of(options)
    return read_records(
        path,
        given["decimal"],
        given["encoding"],
        options.date_order,
        options.observed_until,
        _choices(options) if choices is None else choices,
        shares_order=shares_order,
    )


def _of_lives(options: Namespace, settings: dict[str, Any]) -> "pr.Instance":
    from polyrep.tables.calendars import conversion_of, in_steps

    if (options.horizon is None and options.until is None) or options.records:
        raise InputError("--lives needs --horizon, and takes no --records")
    crack_keys = "inspections", "cracked", "crack_limit", "crack_noise", "crack_initial_length"
    ignore(options, "the lives of --lives are fixed", *crack_keys)
    reason = "--lives reads no file, and its lives are fixed"
    ignore(options, reason, "life_quantile", "decimal", "encoding", "column", "observed_until")
    if options.command.__name__ == "export" and options.output.lower().endswith((".toml", ".json")):
        if options.step_length is not None:
            warn("--step-length is only saved: the lives of --lives count in steps")
    elif not getattr(options, "age", None):
        ignore(options, "the lives of --lives count in steps", "step_length")
    for key in ("horizon", "occasion_cost", "step_length"):
        if (value := getattr(options, key)) is not None:
            settings[key] = value
    conversion = conversion_of(settings)
    instance = pr.Instance(lives=options.lives, **in_steps(settings, conversion))
    if not conversion:
        ignore(options, "it goes with a calendar", "date_order")
    elif not conversion.has_used_use:
        ignore(options, "the lives of --lives count in steps", "use_per_year")
    return instance


def _name_idle_file_options(options: Namespace) -> None:
    scenarios = getattr(options, "scenarios", None)
    if isinstance(scenarios, str):  # a table, which takes both options
        return
    given = options.instance, options.records, options.inspections
    files = [str(name).lower() for name in given if name]
    if all(name.endswith((".toml", ".json")) or not os.path.splitext(name)[1] for name in files):
        ignore(options, "no table is read", "decimal")
    if not (options.records or options.inspections) and not os.path.exists(options.instance):
        ignore(options, "a bundled instance is UTF-8", "encoding")


def table_options_of(options: Namespace) -> dict[str, Any]:
    values = (getattr(options, key, None) for key in ("instance", "records", "inspections", "file"))
    if all(str(name).lower().endswith((".xlsx", ".xlsm")) for name in values if name):
        ignore(options, "a workbook states its own encoding", "encoding")
    columns = columns_of(_choices(options))
    return {"decimal": options.decimal, "encoding": options.encoding, "columns": columns}


def add_time_limit(parser: Parser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")


def add_memory_limit(parser: Parser) -> None:
    text = "for the method's own data; default: %(default)s"
    parser.add_argument(
        "--memory-limit", type=float, default=DEFAULT_MEMORY_LIMIT, metavar="MB", help=text
    )


def add_workers(parser: Parser) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the work to a Dask cluster")


def workers_of(options: Namespace) -> dict[str, Any]:
    if options.scheduler:
        ignore(options, "the cluster has its own workers", "workers")
    return {"workers": options.workers, "scheduler": options.scheduler}


def add_formulation(parser: Parser, *more: str) -> None:
    parser.add_argument(
        "--formulation",
        choices=["strong", "aggregated", "S1", "S2", "flow", *more],
        default="strong",
        help="with dismounting, strong is S1; interval costs need flow",
    )


class _OneFile(argparse.Action):
    """The last file counts, and an earlier one is named."""

    def __call__(self, parser: Any, options: Namespace, value: Any, flag: Any = None) -> None:
        if (earlier := getattr(options, self.dest)) not in (None, value):
            warn(f"{flag} saves one file, so {earlier} is not written")
        setattr(options, self.dest, value)


def add_output(parser: Parser, *suffixes: str, required: bool = False) -> None:
    kind = writable(*suffixes)
    text = f"save as {', '.join(suffixes)}"
    parser.add_argument(
        "-o", "--output", action=_OneFile, type=kind, required=required, metavar="FILE", help=text
    )


def add_plot(parser: Parser) -> None:
    kind = writable(".png", ".svg", ".pdf")
    text = "save a chart as PNG, SVG or PDF"
    parser.add_argument("--plot", action=_OneFile, type=kind, metavar="FILE", help=text)


def limits_of(options: Namespace) -> dict[str, Any]:
    progress.time_limit = options.time_limit
    return {"time_limit": options.time_limit, "progress": progress}
