"""The web server and the worker as child processes."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Self

logger = logging.getLogger(__name__)

TICK_SECONDS = 2
GRACE_SECONDS = 5
MAX_WORKER_PROCESSES = 4  # each needs about 300 MB, and this may be the shop's only computer


def web_command(bind: str) -> list[str]:
    options = "--workers 2 --threads 4 --preload --timeout 120 --graceful-timeout 3 --log-level warning"
    return [sys.executable, "-m", "gunicorn", "funanmart.wsgi", "--bind", bind, *options.split()]


def worker_command() -> list[str]:
    processes = min(os.cpu_count() or 1, MAX_WORKER_PROCESSES)
    options = f"--concurrency {processes} --without-gossip --without-mingle --without-heartbeat"
    return [
        sys.executable,
        "-m",
        "celery",
        "--quiet",
        "--app",
        "funanmart.celery",
        "worker",
        *options.split(),
    ]


class Supervisor:
    """Keeps the commands running until Ctrl-C or SIGTERM, then stops them."""

    def __init__(self, commands: dict[str, list[str]], listener: socket.socket) -> None:
        self.commands = commands
        self.listener = listener
        self.children: dict[str, subprocess.Popen[bytes]] = {}
        self.stopping = threading.Event()

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: self.stopping.set())
        for name in self.commands:
            self._start(name)
        return self

    def __exit__(self, *exception: object) -> None:
        for child in self.children.values():
            child.terminate()
        for child in self.children.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(GRACE_SECONDS)
            # A job that is cut off here is taken up again after the next start.
            _kill_group(child)

    def watch(self, tick: Callable[[], None]) -> None:
        while not self.stopping.wait(TICK_SECONDS):
            for name, child in list(self.children.items()):
                if child.poll() is not None:
                    logger.warning("The %s ended with code %s; starting it again", name, child.returncode)
                    _kill_group(child)
                    self._start(name)
            tick()

    def _start(self, name: str) -> None:
        # In a session of its own, a child does not get the terminal's Ctrl-C and can be ended as a group.
        self.children[name] = subprocess.Popen(
            self.commands[name],
            stdin=subprocess.DEVNULL,
            pass_fds=[self.listener.fileno()] if name == "web server" else [],
            start_new_session=True,
        )


def _kill_group(child: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)
    child.wait()
