"""The commands that decide and verify claims about one inequality."""

from argparse import Namespace

import polyrep as pr
from polyrep.cli.options import (
    Commands,
    Parser,
    add_instance,
    add_time_limit,
    command,
    instance_of,
    limits_of,
    writable,
)
from polyrep.cli.output import CLAIM_FALSE, DONE, progress, show, show_page


def check(options: Namespace) -> int:
    """decide whether an inequality is invalid, valid or a facet"""
    face = pr.check(instance_of(options), options.inequality, **limits_of(options))
    if options.certificate:
        face.certificate.save(options.certificate)
    show(face, options)
    return DONE if face.is_valid else CLAIM_FALSE


def verify(options: Namespace) -> int:
    """check certificates with the independent checker"""
    from polyrep.report.claims import verdicts_page

    verdicts = {}
    for path in options.certificates:
        progress(f"verifying {path}")
        verdicts[path] = pr.verify(path)
    show_page(verdicts_page(verdicts), options)
    return DONE if all(verdicts.values()) else CLAIM_FALSE


def _add_claim(parser: Parser) -> None:
    add_instance(parser)
    parser.add_argument("inequality", metavar="INEQUALITY", help='such as "z[1] + 2 x[2,3] >= 2"')
    parser.add_argument("--certificate", type=writable(), metavar="FILE", help="save the proof")
    add_time_limit(parser)


def register(commands: Commands) -> None:
    _add_claim(command(commands, check))
    command(commands, verify).add_argument("certificates", nargs="+", metavar="CERTIFICATE")
