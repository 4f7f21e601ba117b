"""`funanmart serve`: the whole application on one machine."""

import argparse
import os

from django.conf import settings

from funanmart import data_folder
from funanmart.cli import installation, listening, processes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    listening.add_address(parser, "0.0.0.0 lets phones nearby connect")
    installation.add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    listener = listening.listen(arguments.host, arguments.port)
    if not listening.is_loopback(listener):
        os.environ["FUNANMART_EXPOSED"] = "true"
        os.environ.setdefault("ALLOWED_HOSTS", "*")
    with installation.opened(arguments.data_dir):
        from funanmart.operations import daily_backups, scheduler, starting

        starting.check()
        with data_folder.exclusive(settings.DATA_DIR):
            starting.prepare_pages()
            daily_backups.start()
            programs = [processes.web_server(listener), *processes.workers(settings.WORKER_PROCESSES)]
            with processes.Supervisor(programs) as supervisor:
                listening.announce(listener)
                print(f"Its data is in {settings.DATA_DIR}. Press Ctrl-C to stop.", flush=True)
                supervisor.watch(scheduler.tick)
