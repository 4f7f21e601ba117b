"""The script that `restoring.py` runs on an empty database: it loads a backup, migrates, and saves again."""

import sys
from pathlib import Path

from funanmart.startup import start_django


def main(source: Path, target: Path) -> None:
    start_django()
    from funanmart.operations import backup, schema
    from funanmart.operations.archive import Archive

    archive = Archive(source)
    schema.migrate_to(archive.migrations)
    archive.load()
    schema.migrate()
    backup.save(target)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
