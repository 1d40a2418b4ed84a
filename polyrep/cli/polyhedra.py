"""The commands that compute hulls."""

from argparse import Namespace
from typing import Any

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    Parser,
    add_instance,
    add_time_limit,
    command,
    instance_of,
    limits_of,
)
from polyrep.cli.output import show


def study(options: Namespace) -> int:
    """points, hull, the paper's propositions and the LP gap of an instance"""
    return show(pr.study(instance_of(options), **_hull_options(options)), options)


def hull(options: Namespace) -> int:
    """every facet and equation of an instance's polytope"""
    found = pr.hull(instance_of(options), all_points=options.all_points, **_hull_options(options))
    return show(found, options)


def _add_hull_options(parser: Parser) -> None:
    add_instance(parser)
    parser.add_argument("--engine", choices=["cdd", "ppl"], help="default: the fastest")
    parser.add_argument("--cross-check", action="store_true", help="all engines must agree")
    parser.add_argument("--force", action="store_true", help="try a hull past the size limits")
    add_time_limit(parser)


def _hull_options(options: Namespace) -> dict[str, Any]:
    chosen = {key: getattr(options, key) for key in ("engine", "cross_check", "force")}
    return chosen | limits_of(options)


def register(commands: Commands) -> None:
    _add_hull_options(command(commands, study))
    parser = command(commands, hull)
    _add_hull_options(parser)
    parser.add_argument(
        "--all-points", action="store_true", help="take the slow, plain path over every point"
    )
