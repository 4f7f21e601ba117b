"""The one folder that holds everything of an installation on a single machine."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs


def location() -> Path:
    return Path(os.environ.get("FUNANMART_DATA_DIR") or platformdirs.user_data_dir("funanmart")).resolve()


def prepare(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    (folder / "static").mkdir(exist_ok=True)


def secret_key(folder: Path) -> str:
    """The installation's key, made on first use."""
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
