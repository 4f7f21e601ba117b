"""The web server and the workers as child processes."""

import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

logger = logging.getLogger(__name__)

TICK_SECONDS = 2
GRACE_SECONDS = 5
# Those that are sending, waiting or being sent to. `buffering` lets only a few into Django at once.
CLIENTS_PER_PROCESS = 50
# Longer than Caddy's two minutes. A proxy that reuses a connection just as it is closed answers 502.
KEEP_ALIVE_SECONDS = 130
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass(frozen=True)
class Program:
    name: str
    command: list[str]
    descriptors: tuple[int, ...] = ()


def web_server(listener: socket.socket, processes: int = 2) -> Program:
    options = (
        f"--bind fd://{listener.fileno()} --workers {processes} --threads {CLIENTS_PER_PROCESS}"
        f" --worker-class funanmart.gunicorn_worker.Worker --keep-alive {KEEP_ALIVE_SECONDS}"
        " --timeout 120 --graceful-timeout 3 --log-level warning --no-control-socket"
    )
    # Preloading saves memory. On macOS, a process forked after system libraries were loaded may crash.
    if sys.platform != "darwin":
        options += " --preload"
    return Program("web server", _module("gunicorn", f"funanmart.wsgi {options}"), (listener.fileno(),))


def workers(count: int) -> list[Program]:
    # Processes that share nothing. Those of a pool share a lock, and all stop if its holder is killed.
    options = "--pool solo --without-gossip --without-mingle --without-heartbeat"
    return [Program("worker", _module("celery", f"--quiet --app funanmart.celery worker {options}"))] * count


def _module(name: str, arguments: str) -> list[str]:
    return [sys.executable, "-m", name, *arguments.split()]


class Child:
    """A program in a session of its own: the terminal's Ctrl-C misses it, and it can be ended as a group."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.process = subprocess.Popen(
            program.command, stdin=subprocess.DEVNULL, pass_fds=program.descriptors, start_new_session=True
        )
        # Ends the group when its input closes, which also happens if this process is killed.
        self.guard = subprocess.Popen(
            ["/bin/sh", "-c", f"read _; kill -s KILL -- -{self.process.pid} 2>/dev/null"],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.guard.kill()
        self.guard.communicate()
        self.process.wait()


class Supervisor:
    """Keeps the programs running until Ctrl-C or SIGTERM, then stops them."""

    def __init__(self, programs: list[Program]) -> None:
        self.programs = programs
        self.stopping = False

    def __enter__(self) -> Self:
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # respect nohup
                signal.signal(number, lambda *_: setattr(self, "stopping", True))
        self.children = [Child(program) for program in self.programs]
        return self

    def __exit__(self, *exception: object) -> None:
        for child in self.children:
            child.process.terminate()
        deadline = time.monotonic() + GRACE_SECONDS
        for child in self.children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(deadline - time.monotonic())
            child.kill()  # a job that is cut off here is taken up again by the next worker

    def watch(self, tick: Callable[[], None]) -> None:
        for _ in self._ticks():
            for place, child in enumerate(self.children):
                if (code := child.process.poll()) is not None:
                    level = logging.WARNING if code else logging.INFO
                    logger.log(level, "A %s ended with code %s; starting it again", child.program.name, code)
                    child.kill()
                    self.children[place] = Child(child.program)
            tick()

    def _ticks(self) -> Iterator[None]:
        due = time.monotonic()
        while not self.stopping:
            if time.monotonic() >= due:
                yield
                due = time.monotonic() + TICK_SECONDS
            time.sleep(0.1)
