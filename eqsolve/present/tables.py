"""Tables as Markdown, LaTeX and CSV. The user's text stays text in each."""

import csv
import io
import math
import re

from eqsolve.present import latex
from eqsolve.present.blocks import Cell, Figure, Table, printable, shown

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|$&~]")
_LATEX_ESCAPES = str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        **{symbol: f"${symbol}$" for symbol in "<>|"},
        **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
        # At the start of a row, a bare [ would be read as an option of the line break before it.
        **{symbol: "{" + symbol + "}" for symbol in "[]"},
    }
)
_STARTS_FORMULA = ("=", "+", "-", "@")  # a spreadsheet would run a cell that starts with one of these


def _lines(table: Table) -> list[list[Cell]]:
    return [list(table.header), *map(list, table.rows)]


def as_markdown(table: Table) -> str:
    def text(cell: Cell) -> str:
        plain = printable(shown(cell, table.digits)).replace("\n", " ")
        return _MARKDOWN_SPECIAL.sub(lambda symbol: "\\" + symbol[0], plain)

    header, *rows = (f"| {' | '.join(map(text, row))} |" for row in _lines(table))
    rule = "|---" * len(table.header) + "|"
    return "\n".join([header, rule, *rows])


def as_latex(table: Table) -> str:
    def text(cell: Cell) -> str:
        plain = printable(shown(cell, table.digits))
        if isinstance(cell, Figure | float | int) and plain != "-":
            return f"${latex.number(plain)}$".replace("inf", r"\infty")
        escaped = plain.translate(_LATEX_ESCAPES)
        return latex.GREEK_LETTER.sub(lambda letter: f"${latex.name(letter[0])}$", escaped)

    header, *rows = (" & ".join(map(text, row)) + r" \\" for row in _lines(table))
    columns = "l" * len(table.header)
    begin = r"\begin{tabular}{" + columns + "}"
    return "\n".join([begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"])


def as_csv(table: Table) -> str:
    def text(cell: Cell) -> str:
        if cell is None or (isinstance(cell, float) and math.isnan(cell)):
            return ""
        if isinstance(cell, Figure) or not isinstance(cell, str):
            return str(cell)
        if cell.lstrip().startswith(_STARTS_FORMULA):
            return "'" + printable(cell)
        return printable(cell)

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(text, row) for row in _lines(table))
    return out.getvalue().removesuffix("\n")


FORMATS = {"markdown": as_markdown, "latex": as_latex, "csv": as_csv}
