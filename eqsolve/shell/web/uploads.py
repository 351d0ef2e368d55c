"""Uploaded logs, in a private folder. A request names one by its digest, which is only ever looked up."""

import hashlib
import tempfile
import uuid
from collections.abc import AsyncIterable
from pathlib import Path

from eqsolve.core.errors import InputError

_MOST_KEPT = 8
_DIGEST_LENGTH = 24


class Uploads:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._folder = tempfile.TemporaryDirectory(prefix="eqsolve-", ignore_cleanup_errors=True)
        self._pinned: dict[str, Path] = {}
        self._recent: dict[str, Path] = {}  # the oldest comes first

    def _new_path(self) -> Path:
        return Path(self._folder.name, uuid.uuid4().hex)

    def check_size(self, size: int) -> None:
        if size > self._most_bytes:
            raise InputError(f"The file is over the limit of {self._most_bytes:,} bytes. Cut it to the test.")

    def pin(self, data: bytes) -> str:
        """Keep a file until the server stops. Returns its digest."""
        digest = hashlib.sha256(data).hexdigest()[:_DIGEST_LENGTH]
        self._pinned[digest] = self._new_path()
        self._pinned[digest].write_bytes(data)
        return digest

    async def add(self, chunks: AsyncIterable[bytes]) -> str:
        """Keep a file until newer ones crowd it out. Returns its digest."""
        path = self._new_path()
        hashed = hashlib.sha256()
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    hashed.update(chunk)
                    file.write(chunk)
                    self.check_size(file.tell())
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        digest = hashed.hexdigest()[:_DIGEST_LENGTH]
        if digest in self._recent:
            path.unlink()
            path = self._recent.pop(digest)
        self._recent[digest] = path
        if len(self._recent) > _MOST_KEPT:
            self._recent.pop(next(iter(self._recent))).unlink()
        return digest

    def find(self, digest: str) -> Path | None:
        return self._pinned.get(digest) or self._recent.get(digest)

    def close(self) -> None:
        self._folder.cleanup()
