"""The certificate checker. It uses integers and fractions, and nothing else of polyrep.

Read it in this order: `reading`, `polytope`, `faces`, `rounding`, then this file.
"""

import hashlib
import json
import os
from dataclasses import dataclass
from typing import Any

from .faces import check_counterexample, check_face
from .polytope import Polytope
from .reading import Rejected, TooLarge, Unreadable, field, read_row, require
from .rounding import check_derivation

__all__ = ["TooLarge", "Unreadable", "Verdict", "checksum", "verify_document", "verify_file"]

FORMAT = "polyrep-certificate"
FORMAT_VERSION = 1

_CHECKS = {
    "invalid": check_counterexample,
    "valid": check_face,
    "facet": check_face,
    "derived": check_derivation,
}


@dataclass(frozen=True)
class Verdict:
    """`reason` says what was proved if `ok`, and what is wrong if not."""

    ok: bool
    inequality: str
    reason: str

    def __bool__(self) -> bool:
        return self.ok


def checksum(document: dict[str, Any]) -> str:
    """Shows edits that happen to leave a true claim. The proof does not rest on it."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def verify_document(document: Any) -> Verdict:
    """Judge a parsed certificate. Raises `Unreadable` if it is none, and `TooLarge` at a limit."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable("this is not a polyrep certificate")
    if (version := field(document, "format_version", int)) != FORMAT_VERSION:
        raise Unreadable(f"format_version {version} is not known; this checker reads version 1")
    text, claim = field(document, "inequality", str), field(document, "claim", str)
    if claim not in _CHECKS:
        raise Unreadable(f"the claim {claim!r} is none of {', '.join(_CHECKS)}")
    try:
        polytope = Polytope(field(document, "instance", dict))
        proved = _CHECKS[claim](polytope, read_row(text, polytope.columns), document)
        require(
            document.get("checksum", checksum(document)) == checksum(document),
            "the file was edited after it was written; delete its checksum to have it judged anew",
        )
    except Rejected as fault:
        return Verdict(False, text, str(fault))
    return Verdict(True, text, proved)


def verify_file(path: str | os.PathLike[str]) -> Verdict:
    try:
        with open(path, "rb") as file:
            document = json.loads(file.read(200_000_000))
    except OSError as error:
        raise Unreadable(f"cannot read the file: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"not a whole JSON file, so truncated or foreign: {error}") from None
    return verify_document(document)
