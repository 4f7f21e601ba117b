"""Signs of life from workers."""

import logging
import os
import socket
import threading
from collections.abc import Callable
from datetime import timedelta
from typing import Self

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from funanmart.jobs.models import WorkerPulse

logger = logging.getLogger(__name__)

PULSE_SECONDS = settings.JOB_SILENCE_SECONDS / 3
ALIVE_WITHIN = timedelta(seconds=1.5 * settings.JOB_SILENCE_SECONDS)


class Repeater(threading.Thread):
    """Calls a database action every few seconds, beside whatever the process is busy with."""

    def __init__(self, action: Callable[[], object], seconds: float, at_once: bool = False) -> None:
        super().__init__(daemon=True)
        self.action, self.seconds, self.at_once = action, seconds, at_once
        self.stopped = threading.Event()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stopped.set()
        self.join()

    def run(self) -> None:
        pause = 0 if self.at_once else self.seconds
        while not self.stopped.wait(pause):
            pause = self.seconds
            try:
                self.action()
            except Error as error:
                logger.warning("A heartbeat did not reach the database: %s", error)
            finally:
                connection.close()


def record_pulse() -> None:
    WorkerPulse.objects.update_or_create(
        name=f"{socket.gethostname()}:{os.getpid()}", defaults={"seen_at": timezone.now()}
    )


def worker_is_alive() -> bool:
    return WorkerPulse.objects.filter(seen_at__gte=timezone.now() - ALIVE_WITHIN).exists()
