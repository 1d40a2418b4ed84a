"""Tables in LaTeX. Those of inequalities are as wide as the text and no wider."""

from collections.abc import Sequence
from textwrap import wrap

from polyrep.geometry.inequality import Inequality

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"}
    | {"[": "{[}", "]": "{]}", "*": "{*}"}  # at a row's start, \\ would take these as its own
    | {chr(code): " " for code in [*range(0x20), *range(0x7F, 0xA0), 0xFFFE, 0xFFFF]}  # no text
)
# Both are in characters.
_HEADING_WIDTH = 7
_CELL_WIDTH = 12


def inequality_table(
    header: Sequence[str],
    rows: Sequence[tuple[Sequence[str], Inequality]],
    comment: str,
    footnote: str = "",
) -> str:
    """A `longtable` of plain text cells, each row ending in an inequality.

    TeX measures the text columns, and the inequalities wrap in the width that is left.
    """
    headings = [_cell(text, _HEADING_WIDTH) for text in header[:-1]]
    cells = [[_cell(text, _CELL_WIDTH) for text in texts] for texts, _ in rows]
    widest = (
        _stacked(list(dict.fromkeys(column))) for column in zip(headings, *cells, strict=True)
    )
    count = len(headings)
    body = [
        " & ".join([*texts, rf"\raggedright ${inequality.latex()}$"]) + r" \tabularnewline"
        for texts, (_, inequality) in zip(cells, rows, strict=True)
    ]
    if footnote:
        body.append(rf"\multicolumn{{{count + 1}}}{{@{{}}l}}{{{footnote.translate(_ESCAPES)}}} \\")
    return "\n".join(
        [
            *_opening(comment),
            r"\ifdefined\polyrepwidth\else\newlength{\polyrepwidth}\fi",
            rf"\settowidth{{\polyrepwidth}}{{{''.join(widest)}}}",
            rf"\begin{{longtable}}{{@{{}}{'l' * count}"
            rf"p{{\dimexpr\linewidth-\polyrepwidth-{2 * count}\tabcolsep\relax}}@{{}}}}",
            " & ".join([*headings, header[-1].translate(_ESCAPES)]) + r" \\ \hline \endhead",
            *body,
            r"\end{longtable}",
            "\\endgroup\n",
        ]
    )


def text_table(
    header: Sequence[str], blocks: Sequence[Sequence[Sequence[str]]], comment: str, note: str
) -> str:
    """A `longtable` of plain text cells, with a rule after each block of rows, and then a note."""
    headings = [_cell(text, _CELL_WIDTH) for text in header]
    lines = [
        *_opening(comment),
        rf"\begin{{longtable}}{{@{{}}l{'r' * (len(header) - 1)}@{{}}}}",
        " & ".join(headings) + r" \\ \hline \endhead",
    ]
    for rows in filter(None, blocks):
        lines += [" & ".join(text.translate(_ESCAPES) for text in row) + r" \\" for row in rows]
        lines.append(r"\hline")
    lines += [r"\end{longtable}", rf"\noindent {note.translate(_ESCAPES)}\par", "\\endgroup\n"]
    return "\n".join(lines)


def _opening(comment: str) -> list[str]:
    return [
        rf"% polyrep format_version 1: {' '.join(comment.split())}. "
        r"Needs \usepackage{longtable}.",
        r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
    ]


def _cell(text: str, width: int) -> str:
    lines = wrap(text, width, break_long_words=len(text) > _CELL_WIDTH)
    return _stacked([line.translate(_ESCAPES) for line in lines])


def _stacked(lines: Sequence[str]) -> str:
    if len(lines) < 2:
        return "".join(lines)
    return r"\begin{tabular}[t]{@{}l@{}}" + r"\\".join(lines) + r"\end{tabular}"
