"""Setting a connection up, and asking for its pulls."""

from collections.abc import Mapping
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from funanmart.connections import tokens
from funanmart.connections.models import Connection
from funanmart.jobs import queue
from funanmart.jobs.models import ACTIVE, Job
from funanmart.sales.models import Source
from funanmart.shops import outlets
from funanmart.shops.models import Outlet, Shop
from funanmart.uploads.sales_files import sources

PULL_JOB = "pull"
TRY_AGAIN_AFTER = timedelta(hours=1)


@transaction.atomic
def connect(shop: Shop, till: str, token: str) -> None:
    """A new token for a connection that exists keeps its stores and its place in the history."""
    shop.lock()
    connection, _ = shop.connections.get_or_create(till=till)
    tokens.keep(connection, token)
    shop.connections.filter(till=till).update(problem={})
    stop(connection)
    request_pull(connection)


@transaction.atomic
def map_stores(
    connection: Connection, chosen: Mapping[str, Outlet | None], source: Source | None, takes_stock: bool
) -> None:
    """`chosen` has the stores to read. None stands for a new outlet, and for a new source."""
    shop = connection.shop
    shop.lock()
    ids = {}
    for store, outlet in chosen.items():
        name = connection.store_names[store]
        own = outlet or outlets.named(shop, name) or outlets.add(shop, name)
        if len(chosen) > 1 and not own.name and not outlets.named(shop, name):
            outlets.also_call(own, name)
        ids[store] = own.pk
    if ids != connection.store_outlets:
        connection.succeeded_at = None  # so that the whole history is fetched
    connection.store_outlets, connection.takes_stock = ids, takes_stock
    connection.source = source or sources.add(shop, str(connection))
    connection.save()
    stop(connection)
    request_pull(connection)


@transaction.atomic
def disconnect(connection: Connection) -> None:
    """What it has brought stays."""
    connection.shop.lock()
    stop(connection)
    connection.delete()


def active_job(connection: Connection) -> Job | None:
    return (
        queue.of_kind(connection.shop, PULL_JOB)
        .filter(payload__till=connection.till, state__in=ACTIVE)
        .first()
    )


def stop(connection: Connection) -> None:
    while job := active_job(connection):
        queue.cancel(job)


@transaction.atomic
def request_pull(connection: Connection, older: bool = False) -> None:
    connection.shop.lock()
    if not active_job(connection):
        Connection.objects.filter(pk=connection.pk).update(tried_at=timezone.now())
        queue.enqueue(connection.shop, PULL_JOB, {"till": connection.till, "older": older})


def request_due_pulls() -> None:
    """Once in a shop's day, and hourly until that has worked. A refused token waits for a new one."""
    is_rested = Q(tried_at=None) | Q(tried_at__lt=timezone.now() - TRY_AGAIN_AFTER)
    for connection in (
        Connection.objects.filter(is_rested)
        .exclude(secret=None)
        .exclude(store_outlets={})
        .select_related("shop")
    ):
        shop, last = connection.shop, connection.succeeded_at
        is_done_today = last is not None and last.astimezone(shop.zone).date() == shop.today()
        if not is_done_today or connection.backfill_until:
            request_pull(connection, older=is_done_today)
