"""Python runs this as it starts, in every process that has this folder on its PYTHONPATH.

It sets Django's clock off by the number of seconds in the file that TEST_CLOCK_FILE names. See `clock.py`.
"""

import os
import time
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path

from django.utils import timezone

CLOCK_FILE = Path(os.environ["TEST_CLOCK_FILE"])


@wraps(timezone.now)  # so that `makemigrations` writes Django's own name for it
def now():
    return datetime.fromtimestamp(time.time() + float(CLOCK_FILE.read_text()), UTC)


timezone.now = now
