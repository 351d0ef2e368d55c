"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import os
import sys
import uuid
from pathlib import Path
from typing import TypeAlias

from eqsolve.core.errors import InputError

FileName: TypeAlias = str | os.PathLike[str]

PICTURES, PAGES = (".png", ".svg", ".pdf"), (".html", ".htm")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old office document",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text",
    b"\x1f\x8b": "compressed with gzip",
}


def read_bytes(path: FileName, limit: int) -> bytes:
    """The contents of a file; '-' is standard input."""
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the name."
        ) from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes.")
    return data


def decode(data: bytes, name: object) -> str:
    for mark, what in _NOT_TEXT.items():
        if data.startswith(mark):
            raise InputError(f"{name} is {what}, not plain text. Save it as plain text.")
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and 4 * data.count(0, 0, 4096) > min(len(data), 4096):
        encodings = ["utf-16-be" if data[:4096:2].count(0) > data[1:4096:2].count(0) else "utf-16-le"]
    text = data.decode(encodings[0] if encodings else "utf-8", "replace")
    # One stray byte must not turn the rest of a UTF-8 file into other letters.
    if not encodings and "\ufffd" in text and text.replace("\ufffd", "").isascii():
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name} is not plain text: line {line} holds a NUL character. Save it as UTF-8 text."
        )
    return text


def check_target(path: FileName, suffixes: tuple[str, ...]) -> str:
    """The suffix of a file that is to be written. Commands call this before they start the work."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(suffixes)}.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist. Create it first.")
    return target.suffix.lower()


def write_whole(path: FileName, content: str | bytes) -> None:
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        try:
            draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
