"""The `funanmart` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured

from funanmart.startup import configure_environment
from funanmart.wording import UserError

COMMANDS = {
    "serve": "run the web application and its worker on this machine",
    "forecast": "write forecasts and stock targets for a sales file",
    "preview": "show what the importer understands of a sales file",
    "compare": "score the methods of both studies on a sales file",
    "replay": "order for a sales file's last weeks, and compare with a simple rule",
    "backup": "write all data to one file, while FunanMart runs",
    "restore": "put the data of a backup in place",
    "web": "on a server: answer for the pages",
    "worker": "on a server: run imports and forecasts",
    "scheduler": "on a server: recover lost jobs and do the daily work",
    "manage": "run a Django management command",
}


def main(argv: list[str] | None = None) -> None:
    configure_environment()
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="funanmart", description="Forecasts and reorder lists for small shops."
    )
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        # Only the chosen command is imported: some of them take seconds to load.
        if argv[:1] == [name]:
            command = import_module(f"{__name__}.{name}")
            command.add_arguments(subparser)
    arguments = parser.parse_args(argv)
    try:
        command.run(arguments)
    except (UserError, ImproperlyConfigured, OSError) as error:
        raise SystemExit(f"funanmart: {error}") from None
