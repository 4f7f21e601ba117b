"""The Celery side of jobs. Only workers import this."""

import faulthandler
import os
import signal
import warnings
from typing import Any

from billiard.compat import mem_rss
from celery.exceptions import SecurityWarning
from celery.signals import worker_process_init
from django.conf import settings

from funanmart.celery import app
from funanmart.jobs import runner
from funanmart.jobs.pulse import PULSE_SECONDS, Repeater, record_pulse
from funanmart.jobs.queue import NUDGE_TASK

MOST_KEPT_KIB = 1_000_000
STDERR = 2  # by its descriptor, as Celery replaces `sys.stderr` with a logger

# As root, Celery advises an option that `funanmart` does not have. The image runs as a user of its own.
warnings.filterwarnings("ignore", category=SecurityWarning)


@app.task(name=NUDGE_TASK)
def run_next_job() -> None:
    """Takes no job id: a message that comes twice, late or out of turn then does no harm."""
    # At the limit this logs where the step hangs and ends the process, even from inside a library's C code.
    # Celery's own limits do nothing in the solo pool. `recovery` then fails the job.
    faulthandler.dump_traceback_later(settings.STEP_LIMIT_SECONDS, exit=True, file=STDERR)
    try:
        worked = runner.run_next()
    finally:
        faulthandler.cancel_dump_traceback_later()
    if worked and mem_rss() > MOST_KEPT_KIB:
        os.kill(os.getpid(), signal.SIGTERM)  # gives the memory back; the supervisor starts a new process


@worker_process_init.connect
def start_pulse(**kwargs: Any) -> None:
    Repeater(record_pulse, PULSE_SECONDS, at_once=True).start()
