"""The commands that take a user's model in the place of an instance."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import polyrep as pr
from polyrep.cli.options import Parser, add_formulation, add_instance, instance_of
from polyrep.cli.oversight import ignore
from polyrep.formats import MODEL_SUFFIXES, POLYHEDRON_SUFFIXES
from polyrep.runtime.errors import InputError


def add_subject(
    parser: Parser, formulations: bool = True, further_formulations: Sequence[str] = ()
) -> None:
    """INSTANCE with its options, which may also be a model's file."""
    earlier = len(parser._actions)
    add_instance(parser, "; or your own model, as .lp or .mps")
    if formulations:
        add_formulation(parser, "pairs", *further_formulations)
    keys = [action.dest for action in parser._actions[earlier:]]
    parser.set_defaults(instance_keys=[key for key in keys if key not in ("instance", "encoding")])


def subject_of(options: Namespace) -> Any:
    """An instance or one of its formulations, a model, or a polytope from a file."""
    name = str(options.instance).lower()
    if not name.endswith(MODEL_SUFFIXES + POLYHEDRON_SUFFIXES):
        return formulated(instance_of(options), getattr(options, "formulation", "strong"))
    if options.lives is not None:
        raise InputError("give either a file, or --lives with --horizon")
    ignore(options, f"{options.instance} is not an instance", *options.instance_keys)
    if name.endswith(MODEL_SUFFIXES):
        return pr.load_model(options.instance, encoding=options.encoding)
    limits = {"time_limit": options.time_limit}
    return pr.load_polyhedron(options.instance, encoding=options.encoding, **limits)


def formulated(instance: "pr.Instance", formulation: str) -> Any:
    """The usual formulation is the instance itself, which keeps its short cuts."""
    if formulation == "pairs":
        return pr.PairFormulation(instance)
    return instance if formulation == "strong" else pr.Model(instance, formulation)
