"""The commands that compute hulls."""

from argparse import Namespace
from typing import Any

import polyrep as pr
from polyrep.cli import comparison, exporting
from polyrep.cli.families import add_families, families_of
from polyrep.cli.options import (
    Commands,
    Parser,
    add_instance,
    add_output,
    add_plot,
    add_time_limit,
    command,
    instance_of,
    limits_of,
    writable,
)
from polyrep.cli.output import deliver, save_outputs, show, show_page
from polyrep.cli.oversight import ignore
from polyrep.cli.subjects import add_subject, subject_of
from polyrep.formats import MODEL_SUFFIXES, POLYHEDRON_SUFFIXES
from polyrep.polytope.hull.engines import ENGINES
from polyrep.runtime.errors import warn
from polyrep.runtime.storage import checked_suffix, write_atomically

_USED_WITH_A_FILE = ("json", "encoding", "engine", "cross_check", "time_limit", "output")
# They take no abbreviation from an earlier flag, as in `options`.
_LATER_FLAGS = (
    "--formulation", "--onto", "--relaxation", "--rhs", "--vertices-on", "--adjacent-to",
    "--f-vector", "--symmetry",
)  # fmt: skip


def study(options: Namespace) -> int:
    """points, hull, the paper's propositions and the LP gap of an instance"""
    return show(pr.study(instance_of(options), **_hull_options(options)), options)


def hull(options: Namespace) -> int:
    """every facet of an instance or a model, or the other description of a polyhedron's file"""
    questions = (options.vertices_on, options.adjacent_to, options.rhs, options.onto)
    has_question = options.f_vector or any(each is not None for each in questions)
    is_file = str(options.instance).lower().endswith(POLYHEDRON_SUFFIXES)
    # Neither has a formulation that an LP or MPS file could add the facets to.
    if options.output and (is_file or options.onto is not None or options.relaxation):
        checked_suffix(options.output, POLYHEDRON_SUFFIXES)
    if is_file and not has_question:
        return _convert(options)

    from polyrep.report import hull as pages
    from polyrep.runtime.limits import Budget

    budget = Budget(**limits_of(options))
    found = _hull_of(options, _subject(options), all_points=options.all_points)
    about_faces = options.vertices_on or options.adjacent_to or options.f_vector
    page = pages.hull_page(found, options.rhs, options.rhs is not None or not about_faces)
    if (facet := options.vertices_on) is not None:
        pages.add_vertices(page, facet, found.vertices_on(facet, **budget.as_options()))
    if (facet := options.adjacent_to) is not None:
        pages.add_adjacent(page, found, facet, found.adjacent_to(facet, **budget.as_options()))
    if options.f_vector:
        pages.add_f_vector(page, found.f_vector(**budget.as_options()))
    status = show_page(page, options)
    save_outputs(found, options)
    return status


def _convert(options: Namespace) -> int:
    chosen = _hull_options(options)
    for key, (flag, default) in options.flags.items():
        if key not in _USED_WITH_A_FILE and getattr(options, key, default) != default:
            warn(f"{flag} is not used: {options.instance} is a polyhedron, not an instance")
    del chosen["force"]
    found = pr.load_polyhedron(options.instance, encoding=options.encoding, **chosen)
    return deliver(found, options)


def _hull_of(options: Namespace, subject: Any, all_points: bool = False) -> "pr.Hull":
    projection = {"onto": options.onto, "relaxation": options.relaxation}
    return pr.hull(subject, all_points=all_points, **projection, **_hull_options(options))


def _subject(options: Namespace) -> Any:
    """A relaxation may have continuous and unbounded variables."""
    name = str(options.instance)
    if not (options.relaxation and name.lower().endswith(MODEL_SUFFIXES)) or options.lives:
        return subject_of(options)
    ignore(options, f"{name} is not an instance", *options.instance_keys)
    return pr.load_relaxation(name, encoding=options.encoding)


def classes(options: Namespace) -> int:
    """the new facets by symmetry, with their family, rank and effect on the LP gap"""
    from polyrep.report.classes import require_steps_to_plot
    from polyrep.runtime.limits import Budget

    budget = Budget(**limits_of(options))
    families = families_of(options)
    subject = _subject(options)
    if options.plot:  # refused before the work
        require_steps_to_plot(None if options.onto or options.relaxation else subject)
    found = pr.classify(
        _hull_of(options, subject),
        families=families,
        unexplained=options.unexplained,
        symmetries=options.symmetry or (),
        **budget.as_options(),
    )
    status = deliver(found, options)
    if options.latex:
        write_atomically(options.latex, found.latex())
    return status


def _add_model(parser: Parser) -> None:
    add_subject(parser)
    parser.add_argument("--onto", metavar='"x[2,*],z[*]"', help="project on these variables")
    parser.add_argument(
        "--relaxation", action="store_true", help="take the LP relaxation, not the integer points"
    )
    parser.set_defaults(later_flags=_LATER_FLAGS)


def _add_questions(group: Any) -> None:
    add = group.add_argument
    add("--rhs", type=int, metavar="N", help="list only the facets with this right side")
    add("--vertices-on", metavar="FACET", help="list the vertices on this facet")
    add("--adjacent-to", metavar="FACET", help="list the facets that are adjacent to this one")
    add("--f-vector", action="store_true", help="count the faces of each dimension")


def _add_hull_options(parser: Parser) -> None:
    parser.add_argument("--engine", choices=list(ENGINES), help="default: the fastest")
    parser.add_argument(
        "--cross-check", action="store_true", help="cddlib and PPL, if installed, must agree too"
    )
    parser.add_argument("--force", action="store_true", help="try a hull past the size limits")
    add_time_limit(parser)


def _hull_options(options: Namespace) -> dict[str, Any]:
    chosen = {key: getattr(options, key) for key in ("engine", "cross_check", "force")}
    return chosen | limits_of(options)


def register(commands: Commands) -> None:
    parser = command(commands, study)
    add_instance(parser)
    _add_hull_options(parser)
    parser = command(commands, hull)
    _add_model(parser)
    _add_questions(parser.add_argument_group("questions on the hull"))
    _add_hull_options(parser)
    parser.add_argument(
        "--all-points", action="store_true", help="take the slow, plain path over every point"
    )
    add_output(parser, *POLYHEDRON_SUFFIXES, ".lp", ".mps")
    flags = (action for action in parser._actions if action.option_strings)
    parser.set_defaults(
        flags={each.dest: (each.option_strings[-1], each.default) for each in flags}
    )
    parser = command(commands, classes)
    _add_model(parser)
    _add_hull_options(parser)
    add_families(parser)
    parser.add_argument(
        "--symmetry",
        action="append",
        metavar='"a b; c d e"',
        help="a further permutation of the variables, by its cycles; it is checked",
    )
    parser.add_argument("--latex", type=writable(), metavar="FILE", help="save the table as LaTeX")
    add_plot(parser)
    comparison.register(commands)
    exporting.register(commands)
