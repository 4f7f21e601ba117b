"""The Celery side of jobs. Only workers import this."""

from typing import Any

from celery.signals import worker_process_init

from funanmart.celery import app
from funanmart.jobs import runner
from funanmart.jobs.pulse import PULSE_SECONDS, Repeater, record_pulse
from funanmart.jobs.queue import NUDGE_TASK


@app.task(name=NUDGE_TASK)
def run_next_job() -> None:
    """Takes no job id: a message that comes twice, late or out of turn then does no harm."""
    runner.run_next()


@worker_process_init.connect
def start_pulse(**kwargs: Any) -> None:
    # In each child and not in the parent, which must hold no database connection when it forks.
    Repeater(record_pulse, PULSE_SECONDS, at_once=True).start()
