"""Python runs this as it starts, in every process that has this folder on its PYTHONPATH.

It sets Django's clock off by the number of seconds in the file that TEST_CLOCK_FILE names. See `clock.py`.
"""

import os
import time
from datetime import UTC, datetime
from functools import wraps

from django.utils import timezone

CLOCK_FILE = os.environ["TEST_CLOCK_FILE"]


def offset():
    """Read at every look at the clock, where a Python file object would cost several times as much."""
    descriptor = os.open(CLOCK_FILE, os.O_RDONLY)
    try:
        return float(os.read(descriptor, 100))
    finally:
        os.close(descriptor)


@wraps(timezone.now)  # so that `makemigrations` writes Django's own name for it
def now():
    return datetime.fromtimestamp(time.time() + offset(), UTC)


timezone.now = now
