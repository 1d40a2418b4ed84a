"""The verdict on a file in VIPR's format: what it proves, and of which instance."""

import hashlib
import re
from collections.abc import Iterator

from .reading import Progress, Rejected, left_text, require
from .verdict import Verdict
from .vipr_model import Incomplete, instance_text
from .vipr_reading import Claim, Words, read_claim, read_program
from .vipr_rules import Proof

CHECKSUM_LINE = "% polyrep checksum "


def text_checksum(text: str) -> str:
    """Shows edits that happen to leave a true claim. The proof does not rest on it."""
    return hashlib.sha256(text.replace("\r\n", "\n").strip().encode()).hexdigest()


def verify_vipr(text: str, progress: Progress = lambda _: None) -> Verdict:
    """Judge a file's text. Raises `Unreadable`, with the line, if it is outside the grammar."""
    words = Words(_lines(text, progress))
    program = read_program(words)
    claim = read_claim(words)
    # Without a solution, the objective is the left side of an inequality, and not a cost.
    damage = ""
    try:
        instance = instance_text(program, claim.upper is not None, progress)
    except Rejected as fault:
        instance = f"not a replacement model: {fault}"
        if isinstance(fault, Incomplete):
            damage = f"line {program.rows_line}: the model is damaged: {fault}"
    lower = "inf" if claim.is_infeasible else "-inf" if claim.lower is None else str(claim.lower)
    bounds = lower, "inf" if claim.upper is None else str(claim.upper)
    stated = "infeasible" if claim.is_infeasible else " <= optimum <= ".join(bounds)
    understood = None
    if program.direction == 1 and claim.lower is not None:
        understood = f"{left_text(program.objective, program.names)} >= {claim.lower}"
    try:
        Proof(words, program, progress).check(claim)
        require(not damage, damage)
        _check_checksum(text)
    except Rejected as fault:
        return Verdict(False, stated, str(fault), instance, understood, bounds)
    return Verdict(True, stated, _proved(claim, bounds), instance, understood, bounds)


def _lines(text: str, progress: Progress) -> Iterator[str]:
    for number, line in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if number % 1000 == 0:
            progress(f"line {number:,}")
        yield line[0]


def _check_checksum(text: str) -> None:
    before, found, rest = f"\n{text}".partition(f"\n{CHECKSUM_LINE}")
    stated, _, content = rest.partition("\n")
    line = before.count("\n") + 1
    require(
        not found or stated.strip() == text_checksum(content),
        f"line {line}: the file was edited after it was written; "
        "delete this checksum to have it judged anew",
    )


def _proved(claim: Claim, bounds: tuple[str, str]) -> str:
    if claim.is_infeasible:
        return "infeasible: the model has no solution"
    if claim.lower is None:
        return "nothing" if claim.upper is None else f"the optimum is at most {claim.upper}"
    if claim.upper is None:
        return f"a bound: the optimum is at least {claim.lower}"
    if claim.lower == claim.upper:
        return f"optimal: the optimum is {claim.lower}, and the file's solution reaches it"
    return f"bounds only: the optimum lies between {' and '.join(bounds)}"
