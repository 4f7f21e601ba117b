"""`funanmart restore`."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from django.conf import settings

from funanmart import data_folder
from funanmart.cli import installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE", help="a backup, or - for stdin")
    parser.add_argument("--replace", action="store_true", help="even if there is data already")
    installation.add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    with installation.opened(arguments.data_dir), tempfile.NamedTemporaryFile() as piped:
        from funanmart.operations import restoring

        if arguments.source == "-":
            shutil.copyfileobj(sys.stdin.buffer, piped)
            piped.flush()
        source = Path(piped.name if arguments.source == "-" else arguments.source)
        data_folder.require_room(settings.DATA_DIR)
        with data_folder.exclusive(settings.DATA_DIR):
            made_at = restoring.restore(source, arguments.replace)
    print(f"Restored the backup of {made_at:%Y-%m-%d %H:%M} UTC. Everybody has to sign in again.")
