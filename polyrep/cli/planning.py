"""The commands that compute plans and bounds."""

from argparse import Namespace

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    add_instance,
    add_output,
    add_plot,
    add_time_limit,
    command,
    instance_of,
    limits_of,
    words,
)
from polyrep.cli.output import show

_CUTS_HELP = "separators out of chain, window, zero-half, subsets and rank-1, or none"


def gap(options: Namespace) -> int:
    """how much of the LP gap cuts close at the root"""
    found = pr.gap(
        instance_of(options),
        separators=options.cuts,
        formulation=options.formulation,
        rounds=options.rounds,
        **limits_of(options),
    )
    status = show(found, options)
    if options.output:
        pr.save(found, options.output)
    if options.plot:
        found.plot(options.plot)
    return status


def solve(options: Namespace) -> int:
    """the cheapest plan, with the bound that proves it"""
    solution = pr.solve(
        instance_of(options),
        method=options.method,
        separators=options.cuts,
        memory_limit=options.memory_limit,
        **limits_of(options),
    )
    status = show(solution, options)
    if options.output:
        pr.save(solution, options.output)
    if options.plot:
        solution.schedule.plot(options.plot)
    return status


def sweep(options: Namespace) -> int:
    """how the cheapest plan changes with the occasion cost"""
    options.occasion_cost = options.occasion_cost or 0
    found = pr.sweep(instance_of(options), options.occasion_costs, **limits_of(options))
    status = show(found, options)
    if options.plot:
        found.plot(options.plot)
    return status


def register(commands: Commands) -> None:
    parsers = gap_, solve_, sweep_ = [command(commands, run) for run in (gap, solve, sweep)]
    for parser in parsers:
        add_instance(parser)
        add_time_limit(parser)
        add_plot(parser)
    for parser in (gap_, solve_):
        parser.add_argument("--cuts", type=words, metavar="A,B", help=_CUTS_HELP)
    gap_.add_argument("--formulation", choices=["strong", "aggregated"], default="strong")
    gap_.add_argument("--rounds", type=int, metavar="K", help="default: until the gain tails off")
    solve_.add_argument("--method", choices=["auto", "search", "branch-and-cut"], default="auto")
    solve_.add_argument(
        "--memory-limit", type=float, default=1500, metavar="MB", help="default: %(default)s"
    )
    add_output(solve_, ".csv", ".xlsx")
    add_output(gap_, ".lp", ".mps")
    sweep_.add_argument("--occasion-costs", type=words, required=True, metavar="0,10,1000")
