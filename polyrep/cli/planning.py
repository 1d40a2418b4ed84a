"""The commands that compute plans and bounds."""

from argparse import Namespace
from typing import Any

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    Parser,
    add_instance,
    add_memory_limit,
    add_output,
    add_plot,
    add_time_limit,
    command,
    instance_of,
    limits_of,
    words,
    writable,
)
from polyrep.cli.output import deliver, save_outputs, show, show_page
from polyrep.cli.oversight import ignore
from polyrep.cli.separators import add_cuts, separators_of
from polyrep.cli.subjects import add_subject, subject_of
from polyrep.runtime.errors import InputError, warn


def bound(options: Namespace) -> int:
    """a proved lower bound on the cost, from the LP or the stronger pair relaxation"""
    if options.relaxation == "lp":
        ignore(options, "it limits the pair relaxation alone", "memory_limit")
    found = pr.bound(
        instance_of(options),
        options.relaxation,
        memory_limit=options.memory_limit,
        **limits_of(options),
    )
    return deliver(found, options)


def gap(options: Namespace) -> int:
    """how much of the LP gap cuts close at the root"""
    subject = subject_of(options)
    formulation = "strong"
    if isinstance(subject, pr.Model):  # as an instance, it keeps its separators and its search
        formulation = subject.formulation
        subject = subject.instance
    found = pr.gap(
        subject,
        separators=separators_of(options),
        formulation=formulation,
        rounds=options.rounds,
        **limits_of(options),
    )
    return deliver(found, options)


def solve(options: Namespace) -> int:
    """the cheapest plan, with the bound that proves it"""
    instance = instance_of(options)
    rules = _tree_rules(options)
    if options.count_failures:
        return deliver(_counting_failures(instance, options), options)
    chosen = {"method": options.method, "separators": separators_of(options)} | limits_of(options)
    if not options.certificate:
        solution = pr.solve(instance, memory_limit=options.memory_limit, **chosen, **rules)
        _warn_of_dates(solution.schedule)
        return deliver(solution, options)
    certified = pr.certify(instance, memory_limit=options.memory_limit, **chosen)
    _warn_of_dates(certified.solution.schedule)
    status = show(certified, options)
    certified.save(options.certificate)
    save_outputs(certified.solution, options)
    return status


def _tree_rules(options: Namespace) -> dict[str, Any]:
    """The given limit and rules of branch-and-cut. They are refused where no such tree runs."""
    names = ("node_limit", "cut_depth", "cut_rounds")
    rules = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    for name in rules:
        flag = "--" + name.replace("_", "-")
        if options.method == "search":
            raise InputError(f"{flag} needs the method branch-and-cut")
        if options.certificate or options.count_failures:
            raise InputError(f"{flag} goes with neither --certificate nor --count-failures")
    return rules


def _add_tree_rules(parser: Parser) -> None:
    add = parser.add_argument_group("branch-and-cut").add_argument
    add("--node-limit", type=int, metavar="N", help="stop after N nodes")
    add("--cut-depth", type=int, metavar="D", help="run every separator down to depth D")
    add("--cut-rounds", type=int, metavar="K", help="at most K rounds of cuts at a node")
    parser.set_defaults(later_flags=("--cut-depth", "--cut-rounds"))


def _warn_of_dates(schedule: "pr.Schedule") -> None:
    """The page has these too, but a script that keeps only the files would miss them."""
    if schedule.instance.calendar:
        from polyrep.tables.cautions import date_cautions
        from polyrep.tables.life_accounts import LifeAccounts

        for text in date_cautions(LifeAccounts(schedule)):
            warn(text)


def _counting_failures(instance: "pr.Instance", options: Namespace) -> "pr.Solution":
    from polyrep.stochastic.counted_plan import count_failures

    if options.certificate or options.cuts is not None or options.method == "branch-and-cut":
        raise InputError(
            "--count-failures gives interval costs, which --certificate, --cuts and "
            "branch-and-cut do not cover"
        )
    ignore(options, "--count-failures fixes no random life", "life_quantile")
    solution = count_failures(instance, memory_limit=options.memory_limit, **limits_of(options))
    _warn_of_dates(solution.schedule)
    return solution


def sweep(options: Namespace) -> int:
    """how the cheapest plan changes with the occasion cost"""
    ignore(options, "--occasion-costs takes its place", "occasion_cost")
    options.occasion_cost = options.occasion_cost or 0
    found = pr.sweep(instance_of(options), options.occasion_costs, **limits_of(options))
    return deliver(found, options)


def pareto(options: Namespace) -> int:
    """every best trade-off between cost and occasions, or cost and remaining life"""
    from polyrep.report.fronts import front_page

    if options.against == "occasions":
        ignore(options, "this front counts occasions, and leaves their cost out", "occasion_cost")
        options.occasion_cost = options.occasion_cost or 0
    is_named = options.weights in (None, "equal", "1/life")
    front = pr.pareto(
        instance_of(options),
        options.against,
        weights=options.weights if is_named else words(options.weights),
        once_at_end=options.once_at_end,
        memory_limit=options.memory_limit,
        **limits_of(options),
    )
    picked = options.pick if options.pick in range(1, len(front.points) + 1) else None
    status = show_page(front_page(front, picked), options)
    if picked != options.pick:
        raise InputError(f"--pick {options.pick}: the points are 1 to {len(front.points)}")
    save_outputs(front.points[picked - 1].schedule if picked else front, options)
    return status


def register(commands: Commands) -> None:
    bound_ = command(commands, bound)
    add_instance(bound_)
    bound_.add_argument(
        "--relaxation", choices=["lp", "pairs"], default="pairs", help="default: %(default)s"
    )
    add_time_limit(bound_)
    add_memory_limit(bound_)
    parsers = [command(commands, run) for run in (gap, solve, sweep, pareto)]
    gap_, solve_, sweep_, pareto_ = parsers
    for parser in parsers:
        if parser is gap_:
            add_subject(parser)
        else:
            add_instance(parser)
        add_time_limit(parser)
        add_plot(parser)
    for parser in (gap_, solve_):
        add_cuts(parser)
    gap_.add_argument("--rounds", type=int, metavar="K", help="default: until the gain tails off")
    solve_.add_argument("--method", choices=["auto", "search", "branch-and-cut"], default="auto")
    _add_tree_rules(solve_)
    text = "add each random life's expected cost of failures, in the place of fixing that life"
    solve_.add_argument("--count-failures", action="store_true", help=text)
    text = "prove the bound in VIPR's format, which takes far longer than the search"
    solve_.add_argument("--certificate", type=writable(".vipr"), metavar="FILE.vipr", help=text)
    for parser in (solve_, pareto_):
        add_memory_limit(parser)
        add_output(parser, ".csv", ".xlsx", ".ics")
    add_output(gap_, ".lp", ".mps")
    sweep_.add_argument("--occasion-costs", type=words, required=True, metavar="0,10,1000")
    pareto_.add_argument("--against", choices=["occasions", "remaining-life"], required=True)
    pareto_.add_argument(
        "--weights", metavar="W", help="of the remaining lives: equal, 1/life, or as 1,2,1/3"
    )
    pareto_.add_argument(
        "--once-at-end", action="store_true", help="one replacement in each part's last life span"
    )
    pareto_.add_argument(
        "--pick", type=int, metavar="K", help="show point K's plan; -o and --plot then save that"
    )
