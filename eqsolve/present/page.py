"""Blocks as HTML: a fragment for notebooks, and a whole page that needs no network."""

import base64
from collections.abc import Iterable
from html import escape

from eqsolve.core.version import __version__
from eqsolve.present.blocks import Block, Code, Formulas, Notes, Table, printable, shown
from eqsolve.present.figures import typeset

_MOST_ROWS = 1000
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 56em; margin: 2em auto;
  padding: 0 1em; }
h1 { font-size: 1.6em; } h2 { font-size: 1.2em; border-bottom: 1px solid #ccc; margin-top: 1.6em; }
h2, h3 { break-after: avoid; } h3 { font-size: 1em; margin-bottom: .3em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5em 0 1em; }
th, td { padding: .15em .9em .15em 0; text-align: left; } th { border-bottom: 1px solid #555; }
tr, img { break-inside: avoid; } img { max-width: 100%; } .wide { overflow-x: auto; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f4f4f4; padding: .7em; }
@media print { body { font-size: 10pt; margin: 0; max-width: none; } img { max-height: 23cm; } }
"""


def _safe(text: str) -> str:
    # A notebook would set text between two dollar signs as mathematics, unless they are in separate elements.
    return escape(printable(text)).replace("$", "<span>$</span>")


def _image(svg: bytes, description: str, style: str = "") -> str:
    data = base64.b64encode(svg).decode()
    alt = escape(printable(description))
    return f'<img alt="{alt}" style="{style}" src="data:image/svg+xml;base64,{data}">'


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p><strong>{_safe(block)}</strong></p>"
    if isinstance(block, Notes):
        items = "".join(f"<li>{_safe(note)}</li>" for note in block.items)
        return f"<ul>{items}</ul>" if items else ""
    title = f"<h3>{_safe(block.title)}</h3>" if block.title else ""
    if isinstance(block, Formulas):
        pairs = zip(block.plain, block.latex, strict=True)
        return title + "".join(_formula(plain, latex) for plain, latex in pairs)
    if isinstance(block, Code):
        lines = "\n".join(block.lines)
        return f"{title}<pre>{_safe(lines)}</pre>"
    return title + _table(block)


def _formula(plain: str, latex: str) -> str:
    svg = typeset(latex)
    content = _image(svg, plain, "background:#fff") if svg else f"<code>{_safe(plain)}</code>"
    return f'<div style="margin:.3em 1.5em">{content}</div>'


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_safe(cell)}</{tag}>" for cell in cells) + "</tr>"


def _table(table: Table) -> str:
    rows = [_row("th", table.header)]
    for row in table.rows[:_MOST_ROWS]:
        rows.append(_row("td", (shown(cell, table.digits) for cell in row)))
    html = f'<div class="wide"><table>{"".join(rows)}</table></div>'
    left_out = len(table.rows) - _MOST_ROWS
    if left_out > 0:
        html += f"<p>... and {left_out:,} more rows.</p>"
    return html


def fragment(blocks: Iterable[Block]) -> str:
    return "\n".join(map(_block, blocks))


def page(title: str, blocks: Iterable[Block], method: str, picture: bytes | None, command: str) -> str:
    plots = f"<h2>Plots</h2>\n{_image(picture, 'Plots of the result')}" if picture else ""
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>{_STYLE}</style></head>
<body><h1>{_safe(title)}</h1>
<h2>Problem and result</h2>
{fragment(blocks)}
{plots}
<h2>Method</h2><p>{_safe(method)}</p>
<h2>To repeat it</h2><pre>{escape(printable(command))}</pre><p>Made with eqsolve-toolkit {__version__}.</p>
</body></html>
"""
