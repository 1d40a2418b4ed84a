"""The command that describes the facets of every horizon."""

import sys
from argparse import Namespace

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    add_instance,
    add_plot,
    add_time_limit,
    command,
    instance_of,
    limits_of,
    variants_of,
    whole_numbers,
)
from polyrep.cli.output import deliver
from polyrep.runtime.errors import InputError


def describe(options: Namespace) -> int:
    """the facets of every horizon at once, as an automaton, with their number and its growth"""
    if (options.instance is None) == (options.lives is None):
        raise InputError("give either INSTANCE or --lives")
    if options.remaining_lives and options.lives is None:
        raise InputError("--remaining-lives goes with --lives; an instance has its own")
    if options.lives is not None:
        _refuse_variants(options)
    found = pr.describe(
        options.lives or instance_of(options),
        horizon=options.horizon,
        remaining_lives=options.remaining_lives,
        max_coefficient=options.max_coefficient,
        force=options.force,
        **limits_of(options),
    )
    sys.set_int_max_str_digits(0)  # a count can have more digits than Python prints by default
    return deliver(found, options)


def _refuse_variants(options: Namespace) -> None:
    """Bare lives make no instance, which `describe` could refuse by itself."""
    from polyrep.problem.variants import VARIANTS

    for key in variants_of(options):
        kind = next(kind for kind in VARIANTS if key in kind.keys)
        raise InputError(f"describe does not cover {kind.name} ({key})")


def register(commands: Commands) -> None:
    parser = command(commands, describe)
    add_instance(parser)
    parser.add_argument(
        "--remaining-lives", type=whole_numbers, metavar="1,2", help="with --lives: worn parts"
    )
    parser.add_argument(
        "--max-coefficient", type=int, metavar="K", help="only the facets with coefficients up to K"
    )
    parser.add_argument("--force", action="store_true", help="go on past the limits on states")
    add_time_limit(parser)
    add_plot(parser)
