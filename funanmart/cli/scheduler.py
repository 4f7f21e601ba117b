"""`funanmart scheduler`: what `serve` does between starting and stopping, on a server."""

import argparse

from funanmart.cli import installation, processes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Its settings come from the environment."""


def run(arguments: argparse.Namespace) -> None:
    with installation.opened():
        from funanmart.operations import scheduler, starting

        starting.check(on_server=True)
        starting.wait_for_migrations()
    with processes.Supervisor([]) as supervisor:
        print("Watching the jobs.", flush=True)
        supervisor.watch(scheduler.tick)
