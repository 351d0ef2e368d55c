"""Blocks as plain text."""

import io
import textwrap
from collections.abc import Iterable

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from eqsolve.present.blocks import Block, Code, Formulas, Notes, Table, printable, shown

_WIDTH = 100
_MOST_ROWS = 300
_UNLIMITED_WIDTH = 100_000  # so that Rich never folds or cuts a table
# Rich's drawing of a table's frame, a line for each part. Only the rule under the header is not blank.
_RULE = rich.box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)


def _table(table: Table) -> str:
    grid = rich.table.Table(box=_RULE, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in table.header:
        grid.add_column(Text(printable(name)), no_wrap=True)
    for row in table.rows[:_MOST_ROWS]:
        grid.add_row(*(Text(printable(shown(cell, table.digits))) for cell in row))
    out = io.StringIO()
    Console(file=out, width=_UNLIMITED_WIDTH, color_system=None, force_jupyter=False).print(grid)
    lines = ["  " + line.rstrip() for line in out.getvalue().splitlines()]
    if len(table.rows) > _MOST_ROWS:
        lines.append(f"  ... and {len(table.rows) - _MOST_ROWS:,} more rows; JSON and CSV hold them all.")
    return "\n".join([table.title, *lines] if table.title else lines)


def _wrapped(text: str, first: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first), break_on_hyphens=False
    )


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Formulas):
        return "\n  ".join([block.title, *block.plain])
    if isinstance(block, Code):
        return "\n".join([f"{block.title}:", *block.lines])
    if isinstance(block, Notes):
        return "\n".join(_wrapped(note, "Note: ") for note in block.items)
    return _wrapped(block)


def as_text(blocks: Iterable[Block]) -> str:
    texts = [_block(block) for block in blocks]
    return printable("\n\n".join(text for text in texts if text))
