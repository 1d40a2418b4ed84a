"""The certificate checker. It uses integers and fractions, and nothing else of polyrep.

Read it in this order: `reading`, `side_constraints`, `polytope`, `minimum`, `ranks`, `dimensions`,
`faces`, `rounding`, this file. For a user's own model: `model`, `model_trees`, `model_faces`.
For VIPR's
format: `vipr_reading`, `vipr_rules`, `vipr_notation`, `vipr_model`, `vipr`. docs/certificates.md
has the grammar, and proofs/oracle.md says why the checks are a proof.
"""

import hashlib
import json
import os
from collections.abc import Callable
from typing import Any

from .faces import check_counterexample, check_face
from .model import Model
from .model_faces import check_model_counterexample, check_model_face
from .polytope import Polytope
from .reading import (
    Progress,
    Rejected,
    TooLarge,
    Unreadable,
    expect,
    expect_keys,
    read_row,
    require,
    row_text,
    without_repeats,
)
from .rounding import check_derivation
from .verdict import Verdict
from .vipr import verify_vipr

__all__ = [
    "TooLarge",
    "Unreadable",
    "Verdict",
    "checksum",
    "verify_document",
    "verify_file",
    "verify_vipr",
]

FORMAT = "polyrep-certificate"
FORMAT_VERSIONS = 1, 2, 3
MAX_BYTES = 200_000_000

_CLAIM_KEYS = {
    "format": str,
    "format_version": int,
    "inequality": str,
    "claim": str,
}
_FACE_KEYS = {
    "face_dimension": int,
    "polytope_dimension": int,
    "face_equations": list,
    "polytope_equations": list,
    "points": list,
}
# For each kind of claim: its check, and the keys of its evidence.
_CLAIMS: dict[str, tuple[Callable[..., str], dict[str, type]]] = {
    "invalid": (check_counterexample, {"points": list}),
    "valid": (check_face, _FACE_KEYS),
    "facet": (check_face, _FACE_KEYS),
    "derived": (check_derivation, {"steps": list}),
}
_MODEL_CLAIMS: dict[str, tuple[Callable[..., str], dict[str, type]]] = {
    "invalid": (check_model_counterexample, {"points": list}),
    "valid": (check_model_face, _FACE_KEYS),
    "facet": (check_model_face, _FACE_KEYS),
    "derived": (check_derivation, {"steps": list}),
}


def checksum(document: dict[str, Any]) -> str:
    """Shows edits that happen to leave a true claim. The proof does not rest on it."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def verify_document(document: Any, progress: Progress = lambda _: None) -> Verdict:
    """Judge a parsed certificate. Raises `Unreadable` if it is none, and `TooLarge` at a limit."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable("this is not a polyrep certificate")
    expect(version := document.get("format_version"), int, "the key 'format_version'")
    if version not in FORMAT_VERSIONS:
        raise Unreadable(f"format_version {version} is not known; this checker reads 1 to 3")
    expect(claim := document.get("claim"), str, "the key 'claim'")
    # Version 3 is for a user's own model. The earlier ones are for an instance.
    claims = _MODEL_CLAIMS if version == 3 else _CLAIMS
    if claim not in claims:
        raise Unreadable(f"the claim {claim!a:.60} is none of {', '.join(claims)}")
    check, evidence = claims[claim]
    keys = _CLAIM_KEYS | {"model" if version == 3 else "instance": dict} | evidence
    if "checksum" in document:
        keys["checksum"] = str
    if check is check_model_face and "proofs" in document:
        keys["proofs"] = list
    expect_keys(document, f"a certificate with the claim {claim!r}", **keys)
    polytope: Model | Polytope
    if version == 3:
        polytope = Model(document["model"], progress)
    else:
        polytope = Polytope(document["instance"], progress, version)
    text = document["inequality"]
    understood = None
    try:
        if isinstance(polytope, Model):
            row = polytope.read_row(text, "the inequality")
        else:
            row = read_row(text, polytope.columns, "the inequality")
        understood = row_text(row, polytope.names)
        proved = check(polytope, row, document)
        require(
            "checksum" not in document or document["checksum"] == checksum(document),
            "the file was edited after it was written; delete its checksum to have it judged anew",
        )
    except Rejected as fault:
        return Verdict(False, text, str(fault), str(polytope), understood)
    return Verdict(True, text, proved, str(polytope), understood)


def verify_file(path: str | os.PathLike[str], progress: Progress = lambda _: None) -> Verdict:
    """Judge a saved certificate, as `verify_document` or `verify_vipr` does."""
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise Unreadable(f"cannot read the file: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise TooLarge(f"the checker takes files of up to {MAX_BYTES:,} bytes")
    is_named_vipr = os.fspath(path).lower().endswith(".vipr") and not content.startswith(b"{")
    if is_named_vipr or content.startswith((b"%", b"VER")):
        return verify_vipr(content.decode("utf-8-sig", "replace"), progress)
    try:
        document = json.loads(content, object_pairs_hook=without_repeats)
    except Unreadable:
        raise
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"not strict JSON, so truncated, edited or foreign: {error}") from None
    return verify_document(document, progress)
