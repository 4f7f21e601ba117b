"""The clock of the tests, and of the servers and commands that they start.

Every run begins at the same moment and goes on at the usual pace, so the real date changes no result.
"""

import os
import runpy
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

# A Wednesday, and about noon in Indonesia. It is after the days on which the releases' fixtures were made.
START = datetime(2027, 1, 20, 5, tzinfo=UTC)
HOOK_FOLDER = Path(__file__).with_name("clock_hook")


def start(folder):
    """Call it before Django loads the models, whose defaults hold on to `timezone.now`."""
    os.environ["TEST_CLOCK_FILE"] = str(Path(folder, "clock"))
    set_offset(START.timestamp() - time.time())
    runpy.run_path(str(HOOK_FOLDER / "sitecustomize.py"))


def today():
    """In UTC. Until a test moves the clock by hours, it is the same day in Indonesia and in Europe."""
    return timezone.now().date()


def advance(**duration):
    """Takes the arguments of `timedelta`. The clock is put back when the test ends."""
    set_offset(offset() + timedelta(**duration).total_seconds())


def stamp(path):
    """Give a file the time of this clock, since the system has given it the real one."""
    now = timezone.now().timestamp()
    os.utime(path, (now, now))


def offset():
    return float(Path(os.environ["TEST_CLOCK_FILE"]).read_text())


def set_offset(seconds):
    # Replaced in one step, since a server may be reading it.
    clock_file = Path(os.environ["TEST_CLOCK_FILE"])
    draft = clock_file.with_suffix(".draft")
    draft.write_text(str(seconds))
    draft.replace(clock_file)
