"""Keeping an upload's file until it is imported, and what was read from it for as long as that is needed."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from funanmart.reading import FileProduct
from funanmart.sales.models import HeldChunk, Upload

CHUNK_BYTES = 4 * 2**20  # each is a short write of its own, so that others get their turn
COPY_PREFIX = "funanmart-upload-"
COPY_LIFE_SECONDS = 3600


def write_file(upload: Upload, file: IO[bytes]) -> None:
    while content := file.read(CHUNK_BYTES):
        HeldChunk.objects.create(upload=upload, holds=HeldChunk.Holds.FILE, content=content)


@contextmanager
def file_copy(upload: Upload) -> Iterator[Path]:
    with tempfile.NamedTemporaryFile(prefix=COPY_PREFIX) as file:
        file.writelines(_chunks(upload, HeldChunk.Holds.FILE))
        file.flush()
        yield Path(file.name)


def remove_stray_copies() -> None:
    """Delete the working copies that killed workers left on this machine."""
    for path in Path(tempfile.gettempdir()).glob(f"{COPY_PREFIX}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > COPY_LIFE_SECONDS:
                path.unlink()


def write(upload: Upload, holds: HeldChunk.Holds, packed: bytes) -> None:
    upload.chunks.filter(holds=holds).delete()
    for start in range(0, len(packed), CHUNK_BYTES):
        HeldChunk.objects.create(upload=upload, holds=holds, content=packed[start : start + CHUNK_BYTES])


def read(upload: Upload, holds: HeldChunk.Holds) -> bytes:
    return b"".join(_chunks(upload, holds))


def _chunks(upload: Upload, holds: HeldChunk.Holds) -> Iterator[bytes | memoryview]:
    return upload.chunks.filter(holds=holds).order_by("pk").values_list("content", flat=True).iterator(1)


def file_product(
    code: str, name: str, category: list[str], from_file: bool, barcodes: Sequence[str] = (), *rest: Any
) -> FileProduct:
    """From its fields as JSON gives them back."""
    return FileProduct(code, name, tuple(category), from_file, tuple(barcodes), *rest)
