"""Recovery and the ways in every few seconds, and the daily work. Running two schedulers does no harm."""

import logging
from datetime import timedelta

from django.db import Error, connection
from django.utils import timezone

from funanmart.connections import folders, linking
from funanmart.jobs import recovery
from funanmart.jobs.pulse import ALIVE_WITHIN, PULSE_SECONDS
from funanmart.operations import daily
from funanmart.operations.models import Round

logger = logging.getLogger(__name__)
_watcher = folders.Watcher()


def tick() -> None:
    try:
        _make_rounds()
    except Error as error:
        logger.warning("The scheduler could not use the database: %s", error)
        connection.close()


def is_alive() -> bool:
    return Round.objects.filter(kind=Round.Kind.RECOVERY, made_at__gte=timezone.now() - ALIVE_WITHIN).exists()


def _make_rounds() -> None:
    now = timezone.now()
    last = dict(Round.objects.values_list("kind", "made_at"))
    recovery.tick()
    _watcher.look()
    recorded = last.get(Round.Kind.RECOVERY)
    if not recorded or abs(now - recorded) > timedelta(seconds=PULSE_SECONDS):
        linking.request_due_pulls()
        _record(Round.Kind.RECOVERY)
    # By the date and not at an hour, since a shop's computer is off at night.
    if Round.Kind.DAILY not in last or last[Round.Kind.DAILY].date() != now.date():
        daily.run()
        _record(Round.Kind.DAILY)


def _record(kind: Round.Kind) -> None:
    Round.objects.update_or_create(kind=kind, defaults={"made_at": timezone.now()})
