"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import os
import sys
import uuid
from pathlib import Path
from typing import NamedTuple, TypeAlias

from eqsolve.core.errors import InputError

FileName: TypeAlias = str | os.PathLike[str]

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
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
_SAMPLE_BYTES = 4096
_UTF16_ZEROS = 0.25  # more zero bytes than this share mean UTF-16, where Latin text has a half
_UNDECODED = "\ufffd"  # stands for a byte that the encoding lacks
_PADDING = "\x1a\0"  # DOS's end-of-file character, and NUL


class File(NamedTuple):
    """A file that has been read or uploaded. Its name is for messages, and is never opened."""

    name: str
    data: bytes

    def __repr__(self) -> str:
        return repr(self.name)


def read_bytes(path: FileName, limit: int) -> bytes:
    """The contents of a file; '-' is standard input."""
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"Cannot read {path}: {reason}. Check the name.") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes.")
    return data


def _evident_encoding(data: bytes) -> str | None:
    """The encoding, if a mark or a pattern of zero bytes shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) <= _UTF16_ZEROS * len(sample):
        return None
    zero_comes_first = sample[0::2].count(0) > sample[1::2].count(0)
    return "utf-16-be" if zero_comes_first else "utf-16-le"


def _utf8_or_windows(data: bytes) -> str:
    text = data.decode("utf-8", "replace")
    # One stray byte must not turn the rest of a UTF-8 file into other letters.
    if _UNDECODED in text and text.replace(_UNDECODED, "").isascii():
        return data.decode("cp1252", "replace")
    return text


def decode(data: bytes, name: object) -> str:
    """The text of a file, in whatever usual encoding. `name` is for messages."""
    for mark, what in _NOT_TEXT.items():
        if data.startswith(mark):
            raise InputError(f"{name} is {what}, not plain text. Save it as plain text.")
    encoding = _evident_encoding(data)
    text = data.decode(encoding, "replace") if encoding else _utf8_or_windows(data)
    text = text.rstrip(_PADDING)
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
    """Write a draft beside the file and then rename it, so that a failure leaves no half-written file."""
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
