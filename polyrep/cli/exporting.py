"""The command that writes files for other tools."""

from argparse import Namespace

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    add_output,
    add_time_limit,
    command,
    instance_of,
    limits_of,
)
from polyrep.cli.output import progress, show, show_page
from polyrep.cli.oversight import ignore
from polyrep.cli.separators import add_cuts, separators_of
from polyrep.cli.subjects import add_subject, subject_of
from polyrep.formats import MODEL_SUFFIXES, POLYHEDRON_SUFFIXES
from polyrep.runtime.errors import warn

# They take no abbreviation from an earlier flag, as in `options`.
_LATER_FLAGS = ("--cuts", "--rounds", "--assume-costs", "--time-limit")


def export(options: Namespace) -> int:
    """write an instance, its model (LP or free MPS) or its feasible points for another tool"""
    name = str(options.instance).lower()
    if options.output.lower().endswith(MODEL_SUFFIXES) and not name.endswith(POLYHEDRON_SUFFIXES):
        return _export_model(options, is_own=name.endswith(MODEL_SUFFIXES))

    from polyrep.report.layout import Page

    reason = "only .lp and .mps files hold a model"
    ignore(options, reason, "cuts", "rounds", "assume_costs", "time_limit")
    if name.endswith(MODEL_SUFFIXES) or options.output.lower().endswith(MODEL_SUFFIXES):
        subject = subject_of(options)
    else:
        subject = instance_of(options)
        if options.formulation != "strong":
            warn(f"--formulation is not used: {reason}")
    progress(f"writing {options.output}")
    pr.save(subject, options.output)
    return show_page(Page(f"Wrote {options.output}", {"file": options.output}), options)


def _export_model(options: Namespace, is_own: bool) -> int:
    from polyrep.formats import exporting

    subject = subject_of(options) if is_own else instance_of(options)
    separators = separators_of(options) or []
    if not separators:
        ignore(options, "there are no --cuts", "rounds", "time_limit")
    progress(f"writing {options.output}")
    written = exporting.export(
        subject,
        options.output,
        formulation="strong" if is_own else options.formulation,
        separators=separators,
        rounds=options.rounds,
        assume_costs=options.assume_costs,
        **limits_of(options),
    )
    return show(written, options)


def register(commands: Commands) -> None:
    parser = command(commands, export)
    add_subject(parser, further_formulations=["cumulative"])
    add_cuts(parser)
    parser.add_argument("--rounds", type=int, metavar="K", help="the most rounds of cuts")
    parser.add_argument(
        "--assume-costs",
        action="store_true",
        help="close the steps that an optimal plan does not need; then change no cost and no row",
    )
    add_time_limit(parser)
    add_output(parser, ".toml", ".json", ".lp", ".mps", ".ext", ".poi", required=True)
    parser.set_defaults(later_flags=_LATER_FLAGS)
