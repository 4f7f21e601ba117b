"""The address options of `serve` and `web`."""

import argparse
import errno
import ipaddress
import socket


def add_address(parser: argparse.ArgumentParser, host_help: str) -> None:
    parser.add_argument("--port", type=port, default=8000, metavar="N", help="default: 8000")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help=host_help)


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"give a number from 0 to 65535, not {text!r}")
    return int(text)


def listen(host: str, port_number: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port_number), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SystemExit(f"funanmart: port {port_number} is in use; choose another with --port") from None
        raise SystemExit(
            f"funanmart: cannot listen on {host}, port {port_number}: {error.strerror}"
        ) from None
    # Gunicorn sets this too, but too late for a browser that connects at once: its pages would wait 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def announce(listener: socket.socket) -> None:
    from django.conf import settings

    from funanmart.shops import founding

    host, port_number = listener.getsockname()[:2]
    if settings.EXPOSED and founding.needs_setup():
        print(f"The first page will ask for this setup code: {founding.setup_token()}")
    print(f"FunanMart is at http://{f'[{host}]' if ':' in host else host}:{port_number}/", flush=True)
