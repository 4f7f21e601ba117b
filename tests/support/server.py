"""`funanmart serve` as a real process."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support import clock

ROOT = Path(__file__).resolve().parents[2]
FUNANMART = [sys.executable, "-m", "funanmart"]
PATIENCE_SECONDS = 180
BROWSER_SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.browser.settings"}


def clean_environment(**extra):
    """Without what the test run itself has set, but with its clock."""
    ours = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "FUNANMART_DATA_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in ours} | extra
    folders = [str(clock.HOOK_FOLDER), environment.get("PYTHONPATH")]
    return environment | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}


def wait_for(condition, what, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


class Server:
    def __init__(self, folder, command=FUNANMART, cwd=ROOT, **environment):
        self.data_dir = folder / "data"
        self.log = folder / "serve.log"
        self.command = [*command, "serve", "--port", "0", "--data-dir", str(self.data_dir)]
        self.cwd = cwd
        self.environment = clean_environment(**environment)

    def __enter__(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self.command, stdout=log, stderr=log, cwd=self.cwd, env=self.environment
            )
        try:
            self.url = wait_for(self._address, "the server's address")
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *exception):
        self.kill()

    def kill(self):
        """A clean stop waits seconds for open connections, and has a test of its own."""
        if self.process.poll() is None:
            parent = psutil.Process(self.process.pid)
            for process in (parent, *parent.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.wait()

    def stop(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
        return self.process.wait(60)

    def _address(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"FunanMart is at (http://[^/\s]+)", self.log.read_text())
        return found and found[1]
