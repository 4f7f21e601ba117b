"""A migrated SQLite database without any shop. Migrating takes ten seconds, so tests start from copies."""

import fcntl
import hashlib
import shutil
import subprocess
from importlib.metadata import version

from tests.support.server import FUNANMART, ROOT, clean_environment

CACHE = ROOT / ".pytest_cache" / "empty-database"
FILE_NAME = "funanmart.sqlite3"


def copy_to(path):
    """The original is kept between runs, and made again when a migration changes."""
    CACHE.mkdir(parents=True, exist_ok=True)
    original = CACHE / _digest_of_migrations()
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not original.exists():
            _migrate(original)
    # Beside the file there may be a log with its latest changes.
    for file in original.glob(f"{FILE_NAME}*"):
        ending = file.name.removeprefix(FILE_NAME)
        shutil.copy(file, f"{path}{ending}")


def _digest_of_migrations():
    digest = hashlib.sha256()
    for package in ("django", "django-axes"):
        digest.update(version(package).encode())
    for file in [ROOT / "funanmart/settings.py", *sorted(ROOT.glob("funanmart/*/migrations/*.py"))]:
        digest.update(file.name.encode())
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _migrate(folder):
    """The folder gets its name last, so a run that is interrupted leaves no half-made original."""
    draft = CACHE / "draft"
    shutil.rmtree(draft, ignore_errors=True)
    environment = clean_environment(FUNANMART_DATA_DIR=str(draft))
    subprocess.run([*FUNANMART, "manage", "migrate", "-v0"], cwd=ROOT, env=environment, check=True)
    draft.rename(folder)
