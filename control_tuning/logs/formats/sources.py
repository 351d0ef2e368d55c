"""A file or data in memory -> a table, by the reader that its content calls for."""

import os
from typing import Any

from control_tuning.logs.formats import large, matlab, memory, text, words, workbook
from control_tuning.logs.formats.table import Table
from eqsolve.core.files import File, FileName, decode, read_bytes

MOST_BYTES = 200_000_000


def load(path: FileName) -> File:
    return File(os.fspath(path), read_bytes(path, MOST_BYTES))


def _as_written(source: Any) -> Table:
    if not isinstance(source, str | os.PathLike | File):
        return memory.from_memory(source)
    name, data = source if isinstance(source, File) else load(source)
    if data.startswith(workbook.SIGNATURE):
        return workbook.from_workbook(name, data)
    if data.startswith(matlab.SIGNATURE) and name.lower().endswith(".mat"):
        return large.with_fewer_rows(matlab.from_matlab(name, data))
    content = decode(data, name)
    del data  # which is as large again
    if "\n" not in content:
        content = content.replace("\r", "\n")
    return large.from_large_text(name, content) if large.is_large(content) else text.from_text(name, content)


def read_table(source: Any) -> Table:
    return words.with_words_read(_as_written(source))
