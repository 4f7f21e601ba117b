"""Named points at which a real worker waits for as long as a test wants. A closed gate is a folder."""

import os
import time
from contextlib import contextmanager

from tests.support.server import wait_for


class Gates:
    def __init__(self, folder):
        self.folder = folder

    def pass_through(self, name):
        """The worker's side: it leaves a file, and waits until that is gone. True if it had to wait."""
        ticket = self.folder / name / str(os.getpid())
        try:
            ticket.touch()
        except FileNotFoundError:  # the gate is open
            return False
        while ticket.exists():
            time.sleep(0.02)
        return True

    @contextmanager
    def closed(self, name):
        gate = ClosedGate(self.folder / name)
        gate.folder.mkdir(parents=True)
        try:
            yield gate
        finally:
            gate.folder.rename(self.folder / f"opened {time.monotonic_ns()}")


class ClosedGate:
    def __init__(self, folder):
        self.folder = folder

    def wait_for_workers(self, count=1):
        wait_for(lambda: len(self._tickets()) >= count, f"{count} at the gate “{self.folder.name}”")

    def let_one_through(self):
        self._tickets()[0].unlink()

    def _tickets(self):
        return list(self.folder.iterdir())
