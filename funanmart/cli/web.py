"""`funanmart web`: the pages of an installation on a server."""

import argparse
import os

from funanmart import environment
from funanmart.cli import installation, listening, processes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    listening.add_address(parser, "default: 127.0.0.1")


def run(arguments: argparse.Namespace) -> None:
    listener = listening.listen(arguments.host, arguments.port)
    server = processes.web_server(listener, environment.count("FUNANMART_WEB_PROCESSES", 2))
    os.environ["FUNANMART_EXPOSED"] = "true"
    with installation.opened():
        from funanmart.operations import starting

        starting.check(on_server=True)
        starting.prepare_pages()
        listening.announce(listener)
    listener.set_inheritable(True)
    os.execv(server.command[0], server.command)
