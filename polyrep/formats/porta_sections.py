"""The sections of a file of PORTA, or of PANDA, which has more names for them and fewer rules."""

import re
from dataclasses import dataclass, field

from polyrep.runtime.errors import InputError

_KINDS = {
    "points": "CONV_SECTION|CONVEX_HULL(?:_SECTION)?|VERTICES",
    "rays": "CONE_SECTION|CONICAL_HULL(?:_SECTION)?|RAYS",
    "inequalities": "INEQUALIT(?:Y|IES)_SECTION|INEQUALITIES",
    "equations": "EQUATIONS?_SECTION|EQUATIONS",
    "names": "(?:INDEX|INDICES|NAMES)(?:_SECTION)?|NAME_SECTION",
    "maps": "MAPS?_SECTION|MAPS",
    "guide": "VALID|LOWER_BOUNDS|UPPER_BOUNDS|ELIMINATION_ORDER",
    "comment": "COMMENT",
    "end": "END",
}
_KEYWORD = re.compile(
    rf"(REDUCED[_\s]+)?(?:{'|'.join(f'(?P<{kind}>{words})' for kind, words in _KINDS.items())})"
    r"(?:\s*:|(?!\S))",
    re.IGNORECASE,
)
_DIMENSION = re.compile(r"DIM(?:ENSION)?\s*=\s*([0-9]{1,9})", re.IGNORECASE)
_LABEL = re.compile(r"^\(\s*\w+\s*\)")
_LIKE_A_ROW = re.compile(r"[-+\d\s/.]*\d|.*[<>=]=.*")

ROW_KINDS = ("points", "rays", "inequalities", "equations")


@dataclass
class Section:
    """`rows` holds each line's number and its text, less any label."""

    kind: str
    keyword: str
    line: int
    is_reduced: bool = False
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_sections(text: str, notes: list[str]) -> tuple[list[Section], int | None]:
    """The sections, and the dimension if the file states it."""
    sections = [Section("", "", 0)]
    dimension = None
    last = 1
    for number, raw in enumerate(text.split("\n"), 1):
        if not (line := raw.strip()) or line.startswith("#"):
            continue
        current = sections[-1]
        last = number
        if stated := _DIMENSION.fullmatch(line):
            if dimension not in (None, int(stated[1])):
                raise InputError(f"line {number}: DIM was {dimension} before")
            dimension = int(stated[1])
            continue
        if keyword := _keyword(line, current):
            if current.kind == "end" and keyword.lastgroup in ROW_KINDS and _has_rows(sections):
                notes.append(f"line {number}: read as in PANDA; PORTA would stop at the END above")
            current = Section(keyword.lastgroup or "", keyword[0], number, bool(keyword[1]))
            sections.append(current)
            line = line[keyword.end() :].strip()
        if line and not current.kind:
            raise InputError(f"line {number}: expected a section's name, not {line[:30]!r}")
        if line:
            current.rows.append((number, _LABEL.sub("", line).strip()))
    # PANDA's own names of sections need no END.
    ends = [k for k, section in enumerate(sections) if section.kind == "end"]
    if any("_SECTION" in each.keyword.upper() for each in sections[max(ends, default=0) :]):
        raise InputError(f"line {last}: the file stops before END")
    for end in ends:
        stray = [number for number, line in sections[end].rows if _LIKE_A_ROW.fullmatch(line)]
        notes += [f"line {number}: rows after END are not used" for number in stray[:1]]
    return sections[1:], dimension


def _keyword(line: str, current: Section) -> re.Match[str] | None:
    """Free text and names may start with a word such as `Valid`, which then opens no section."""
    match = _KEYWORD.match(line)
    if not match or match.end() == len(line) or match.lastgroup == "comment":
        return match
    if current.kind == "comment":
        return match if match[0].isupper() else None
    takes_text = current.kind in ("end", "names", "maps", "inequalities", "equations")
    return None if takes_text and not (match[0].isupper() or match[0].endswith(":")) else match


def _has_rows(sections: list[Section]) -> bool:
    return any(section.kind in ROW_KINDS for section in sections)
