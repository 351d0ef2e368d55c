"""An xlsx workbook with one sheet that holds a log."""

import io
import zipfile

from control_tuning.logs.formats.cells import is_value
from control_tuning.logs.formats.rows import Row, from_rows
from control_tuning.logs.formats.table import FEWEST_ROWS, Table, as_text
from eqsolve.core.errors import InputError
from eqsolve.core.words import plural

SIGNATURE = b"PK\x03\x04"  # a workbook is a zip archive
_MOST_UNPACKED = 400_000_000  # bytes
_TOP_ROWS = 200  # that are looked at to tell whether a sheet holds a log


def _sheets(source: str, data: bytes) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            'Reading xlsx needs an extra: pip install ".[xlsx]" in the clone. Or save it as CSV.'
        ) from None
    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MOST_UNPACKED:
            raise ValueError(f"unpacked, it is larger than the limit of {_MOST_UNPACKED:,} bytes")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return {sheet.title: [list(map(as_text, row)) for row in sheet.values] for sheet in book.worksheets}
    except Exception as error:  # a damaged archive can fail in any of openpyxl's layers
        raise InputError(f"{source} cannot be read as an xlsx workbook ({error}). Save it as CSV.") from None


def _holds_log(rows: list[Row]) -> bool:
    with_three_values = [row for row in rows[:_TOP_ROWS] if sum(map(is_value, row)) >= 3]
    return len(with_three_values) >= FEWEST_ROWS


def from_workbook(source: str, data: bytes) -> Table:
    logs = {title: rows for title, rows in _sheets(source, data).items() if _holds_log(rows)}
    if len(logs) != 1:
        titles = ", ".join(logs) or "none"
        raise InputError(f"{source} has {plural(len(logs), 'sheet')} with a log: {titles}. Save one as CSV.")
    [rows] = logs.values()
    width = max(map(len, rows))
    return from_rows(source, [row + [""] * (width - len(row)) for row in rows])
