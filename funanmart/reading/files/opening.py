"""Opens a file by what it holds, whatever its name, and within the limits."""

import csv
import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from funanmart.reading import limits, refusals
from funanmart.reading.files import text_files, workbooks
from funanmart.reading.files.sheet import Sheet
from funanmart.reading.refusals import refusal

GZIP, ZIP, OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
OTHER_KINDS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"Rar!", b"7z\xbc", b"SQLite", b"{\\rtf", GZIP)
WORKBOOK_PARTS = ("xl/", "content.xml")
DAMAGE = (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, csv.Error)

Opener = Callable[[], Any]  # gives a binary file


@contextmanager
def open_sheets(path: Path, encoding: str = "") -> Iterator[list[Sheet]]:
    if path.stat().st_size > limits.MAX_FILE_BYTES:
        raise refusal(refusals.TOO_LARGE, limit=limits.MAX_FILE_BYTES // limits.MEGABYTE)
    if not path.is_file():  # a pipe can be read only once
        raise refusal(refusals.NOT_A_TABLE)
    try:
        with ExitStack() as stack:
            yield _sheets(path, encoding, stack)
    except DAMAGE:
        raise refusal(refusals.DAMAGED) from None


def _start(opener: Opener) -> bytes:
    with opener() as file:
        return file.read(8)


def _sheets(path: Path, encoding: str, stack: ExitStack) -> list[Sheet]:
    plain: Opener = partial(path.open, "rb")
    opener: Opener = partial(gzip.open, path) if _start(plain).startswith(GZIP) else plain
    for _ in range(2):  # a ZIP file may hold a workbook, which is a ZIP file again
        start = _start(opener)
        if start.startswith(OTHER_KINDS):
            break
        if not start.startswith((ZIP, OLD_EXCEL)):
            return [text_files.open_text(opener, encoding)]
        file = stack.enter_context(opener()) if opener is plain else _unpacked(opener, stack)
        if start.startswith(OLD_EXCEL) or (member := _only_member(file, stack)) is None:
            return workbooks.open_workbook(file, stack)
        opener = member
    raise refusal(refusals.NOT_A_TABLE)


def _unpacked(opener: Opener, stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    with opener() as file:
        while block := file.read(limits.MEGABYTE):
            copy.write(block)
            if copy.tell() > limits.MAX_FILE_BYTES:
                raise refusal(refusals.TOO_LARGE_UNPACKED, limit=limits.MAX_FILE_BYTES // limits.MEGABYTE)
    copy.flush()
    return copy


def _only_member(file: IO[bytes], stack: ExitStack) -> Opener | None:
    """The one file in a ZIP archive, or None if the archive is itself a workbook."""
    try:
        archive = stack.enter_context(zipfile.ZipFile(file))
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
            raise refusal(refusals.TOO_LARGE_UNPACKED, limit=limits.MAX_UNPACKED_BYTES // limits.MEGABYTE)
        names = [member.filename.lower().replace("\\", "/") for member in members]
        if any(name.startswith(WORKBOOK_PARTS) for name in names):
            return None
        if "[content_types].xml" in names:
            raise refusal(refusals.NOT_A_TABLE)
        members = [member for member in members if not PurePosixPath(member.filename).name.startswith(".")]
        if len(members) != 1:
            raise refusal(refusals.SEVERAL_FILES if members else refusals.EMPTY)
        # Other methods unpack without bound in one read.
        if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal(refusals.DAMAGED)
        archive.open(members[0]).close()
    except (RuntimeError, ValueError, OSError):  # a password, or a directory that points nowhere
        raise refusal(refusals.DAMAGED) from None
    return partial(archive.open, members[0])
