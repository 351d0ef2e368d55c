"""Tables as Markdown, LaTeX and CSV. The user's text stays text in each."""

import csv
import io
import math
import re

from eqsolve.present import latex
from eqsolve.present.blocks import Cell, Figure, Table, printable, shown

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
}


def _lines(table: Table) -> list[list[Cell]]:
    return [list(table.header), *map(list, table.rows)]


def as_markdown(table: Table) -> str:
    def text(cell: Cell) -> str:
        return re.sub(
            r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(shown(cell, table.digits)).replace("\n", " ")
        )

    header, *rows = (f"| {' | '.join(map(text, row))} |" for row in _lines(table))
    return "\n".join([header, "|---" * len(table.header) + "|", *rows])


def as_latex(table: Table) -> str:
    def text(cell: Cell) -> str:
        plain = printable(shown(cell, table.digits))
        if isinstance(cell, Figure | float | int) and plain != "-":
            return f"${latex.number(plain)}$".replace("inf", r"\infty")
        escaped = re.sub(
            r"[\\~^<>|&%$#_{}\[\]]",
            lambda m: _LATEX.get(m[0], f"{{{m[0]}}}" if m[0] in "[]" else "\\" + m[0]),
            plain,
        )
        return re.sub("[α-ωΑ-Ω]", lambda m: f"${latex.name(m[0])}$", escaped)

    header, *rows = (" & ".join(map(text, row)) + r" \\" for row in _lines(table))
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{'l' * len(table.header)}}}",
            r"\hline",
            header,
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
        ]
    )


def as_csv(table: Table) -> str:
    def text(cell: Cell) -> str:
        if isinstance(cell, str) and not isinstance(cell, Figure):
            return "'" * (cell.lstrip()[:1] in tuple("=+-@")) + printable(cell)  # a spreadsheet would run it
        return "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else str(cell)

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(text, row) for row in _lines(table))
    return out.getvalue().removesuffix("\n")


FORMATS = {"markdown": as_markdown, "latex": as_latex, "csv": as_csv}
