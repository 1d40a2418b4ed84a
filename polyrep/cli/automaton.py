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
    whole_numbers,
)
from polyrep.cli.output import deliver
from polyrep.runtime.errors import InputError


def describe(options: Namespace) -> int:
    """the facets of every horizon at once, as an automaton, with their number and its growth"""
    # Lives need no horizon here, but all else about an instance is read as for any command.
    is_open = options.lives is not None and options.horizon is None
    instance = instance_of(Namespace(**vars(options) | {"horizon": 1}) if is_open else options)
    if options.remaining_lives and options.lives is None:
        raise InputError("--remaining-lives goes with --lives; an instance has its own")
    found = pr.describe(
        instance if options.lives is None else instance.lives,
        horizon=options.horizon,
        remaining_lives=options.remaining_lives,
        max_coefficient=options.max_coefficient,
        force=options.force,
        **limits_of(options),
    )
    sys.set_int_max_str_digits(0)  # a count can have more digits than Python prints by default
    return deliver(found, options)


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
