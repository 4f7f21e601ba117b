"""`funanmart backup`."""

import argparse
import sys
from pathlib import Path

from funanmart.cli import installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="FILE", help="a new file, a folder to put one in, or - for stdout")
    installation.add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    with installation.opened(arguments.data_dir):
        from funanmart.operations import backup

        if arguments.target == "-":
            backup.write(sys.stdout.buffer)
        else:
            print(f"The backup is in {backup.save(Path(arguments.target))}.")
