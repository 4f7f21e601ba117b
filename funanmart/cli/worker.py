"""`funanmart worker`: the background work of an installation on a server."""

import argparse

from django.conf import settings

from funanmart.cli import installation, processes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Its settings come from the environment."""


def run(arguments: argparse.Namespace) -> None:
    with installation.opened():
        from funanmart.operations import starting
        from funanmart.uploads.held import remove_stray_copies

        starting.check(on_server=True)
        starting.wait_for_migrations()
    with processes.Supervisor(processes.workers(settings.WORKER_PROCESSES)) as supervisor:
        print(f"Working with {settings.WORKER_PROCESSES} processes.", flush=True)
        supervisor.watch(remove_stray_copies)  # the scheduler cannot reach this machine's disk
