"""A zip whose members are hashed. One that is read is somebody else's: nothing is extracted, and sizes are bounded."""

import hashlib
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import IO

from models.errors import Invalid, TooLarge
from models.validation import printable

MOST_BYTES = 4 * 2**30
# Of what is read into memory at once: a line, or a whole member.
MOST_PIECE_BYTES = 32 * 2**20

_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError, OverflowError)


class Differs(Exception):
    """The zip is not as it says. The message names the place."""


class Writer:
    def __init__(self, file: IO[bytes], instant: datetime) -> None:
        self._zip, self._time, self._size = zipfile.ZipFile(file, "w"), instant.timetuple()[:6], 0
        self.digests: dict[str, str] = {}

    def add(self, name: str, parts: Iterable[bytes]) -> str:
        """Returns the member's SHA-256."""
        member, digest = zipfile.ZipInfo(name, self._time), hashlib.sha256()
        member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
        with self._zip.open(member, "w", force_zip64=True) as stream:
            for part in parts:
                self._size += len(part)
                if self._size > MOST_BYTES:
                    raise TooLarge(f"The pack would hold over {MOST_BYTES:,} bytes. Choose fewer portfolios.")
                digest.update(part)
                stream.write(part)
        return self.digests.setdefault(name, digest.hexdigest())

    def close(self) -> None:
        self._zip.close()


class Reader:
    def __init__(self, file: IO[bytes]) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except _BROKEN:
            raise Invalid("This is no evidence pack: it is not a zip file, or it is cut short.") from None
        # A tool that zips a folder adds an empty entry for each folder in it.
        members = [each for each in self._zip.infolist() if each.file_size or not each.orig_filename.endswith("/")]
        # Only these two methods are unpacked in bounded steps, and never past the size that is declared.
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
            raise Invalid("This is no evidence pack: it is compressed by another method than deflate.")
        if sum(each.file_size for each in members) > MOST_BYTES:
            raise Invalid(f"This is no evidence pack: it would unpack to over {MOST_BYTES:,} bytes.")
        self.names = Counter(each.orig_filename for each in members)
        self._members = {each.orig_filename: each for each in members}

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if name not in self._members:
            raise Differs(f"{shown(name)} is missing.")
        try:
            with self._zip.open(self._members[name]) as stream:
                yield stream
        except _BROKEN:
            raise Differs(f"{shown(name)} is damaged or encrypted, and cannot be unpacked.") from None

    def whole(self, name: str) -> bytes:
        with self._open(name) as stream:
            return _bounded(name, stream.read(MOST_PIECE_BYTES + 1))

    def lines(self, name: str) -> Iterator[bytes]:
        with self._open(name) as stream:
            while line := stream.readline(MOST_PIECE_BYTES + 1):
                yield _bounded(name, line)

    def check(self, digests: Mapping[str, str]) -> None:
        """That it has these members, once each, and no other."""
        for name, count in self.names.items():
            if name not in digests:
                raise Differs(f"{shown(name)} is not in the manifest.")
            if count > 1:
                raise Differs(f"{shown(name)} is in the zip {count} times.")
        for name, listed in digests.items():
            digest = hashlib.sha256()
            with self._open(name) as stream:
                while part := stream.read(2**20):
                    digest.update(part)
            if digest.hexdigest() != listed:
                raise Differs(f"{shown(name)} does not have the SHA-256 that the manifest lists.")


def shown(name: str) -> str:
    return printable(name, 200)


def _bounded(name: str, piece: bytes) -> bytes:
    if len(piece) > MOST_PIECE_BYTES:
        raise Differs(f"{shown(name)} has a record of over {MOST_PIECE_BYTES:,} bytes.")
    return piece
