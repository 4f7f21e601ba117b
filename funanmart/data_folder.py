"""The one folder that holds everything of an installation on a single machine."""

import fcntl
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from django.core.exceptions import ImproperlyConfigured

LEAST_FREE_BYTES = 50 * 2**20


def location() -> Path:
    return Path(os.environ.get("FUNANMART_DATA_DIR") or platformdirs.user_data_dir("funanmart")).resolve()


def prepare(folder: Path) -> None:
    with _writing_to(folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in ("static", "queue"):
            (folder / name).mkdir(exist_ok=True)


def require_room(folder: Path) -> None:
    with _writing_to(folder), tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
        probe.write(b"room?")
    if (free := shutil.disk_usage(folder).free) < LEAST_FREE_BYTES:
        raise ImproperlyConfigured(
            f"the disk of the data folder {folder} is full: {free // 2**20} MB are free"
        )


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Keep a second `serve` or `restore` out. The system lifts the lock however this process ends."""
    with (folder / "lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ImproperlyConfigured(f"FunanMart is already running on {folder}; stop it first") from None
        yield


def secret_key(folder: Path) -> str:
    """The installation's key, made on first use."""
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with _writing_to(folder), tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ImproperlyConfigured(f"cannot write to the data folder {folder}: {error.strerror}") from None
