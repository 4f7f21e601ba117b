"""`funanmart serve`: the whole application on one machine."""

import argparse
import errno
import ipaddress
import os
import socket
from pathlib import Path

from funanmart.cli.processes import Supervisor, web_command, worker_command
from funanmart.startup import start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=port, default=8000, metavar="N", help="default: 8000")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="0.0.0.0 lets phones nearby connect")
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help="where everything is kept")


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"give a number from 0 to 65535, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> None:
    listener = _listen(arguments.host, arguments.port)
    host, port_number = listener.getsockname()[:2]
    if arguments.data_dir:
        os.environ["FUNANMART_DATA_DIR"] = str(arguments.data_dir.resolve())
    if not ipaddress.ip_address(host).is_loopback:
        os.environ.setdefault("ALLOWED_HOSTS", "*")
    start_django()
    from django.conf import settings
    from django.core.management import call_command

    from funanmart.jobs.recovery import tick

    call_command("migrate", verbosity=0, interactive=False)
    call_command("collectstatic", verbosity=0, interactive=False)

    commands = {"web server": web_command(f"fd://{listener.fileno()}"), "worker": worker_command()}
    with Supervisor(commands, listener) as supervisor:
        address = f"[{host}]" if ":" in host else host
        print(f"FunanMart is at http://{address}:{port_number}/", flush=True)
        print(f"Its data is in {settings.DATA_DIR}. Press Ctrl-C to stop.", flush=True)
        supervisor.watch(tick)


def _listen(host: str, port_number: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port_number), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SystemExit(f"funanmart: port {port_number} is in use; choose another with --port") from None
        raise SystemExit(
            f"funanmart: cannot listen on {host}, port {port_number}: {error.strerror}"
        ) from None
