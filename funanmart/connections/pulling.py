"""Fetching a till's sales, items and stock, and handing them to the import.

A pull reads whole days, and replaces those days of its source. It stores nothing until all is read.
So one that is cut off or repeated loses and doubles nothing, and a late or cancelled receipt is put right
by the next.
"""

import math
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.db.models import Sum
from django.utils import timezone

from funanmart.connections import tables
from funanmart.connections.models import Connection
from funanmart.connections.tables import DailySales
from funanmart.connections.tills.base import NotInPlanError, Till
from funanmart.reading import FileKind, ItemList, SalesFile
from funanmart.sales.models import PENDING
from funanmart.shops.models import Outlet
from funanmart.uploads import flow

DAY = timedelta(days=1)
RECENT = timedelta(days=30)  # from midnight, that is just within the 31 days of Loyverse's free plan
OVERLAP = timedelta(days=7)  # with the stored days, so that a closed day between two files is not unknown
HISTORY = timedelta(days=2 * 366)
OLDER_AT_ONCE = timedelta(days=60)


class Table(NamedTuple):
    name: str
    kind: FileKind
    content: SalesFile | ItemList
    outlet: Outlet | None  # None: it names its outlets


@dataclass
class Pulled:
    tables: list[Table] = field(default_factory=list)
    stock_read_at: datetime | None = None
    changes: dict[str, object] = field(default_factory=dict)  # of the connection


def outlets_of(connection: Connection) -> dict[str, Outlet]:
    """By the till's id of the store."""
    stored = connection.shop.outlets.in_bulk()
    return {store: stored[pk] for store, pk in connection.store_outlets.items() if pk in stored}


def recent(connection: Connection, till: Till) -> Pulled:
    """The last 30 days up to yesterday, the items, and this morning's stock."""
    shop, pulled = connection.shop, Pulled(changes={"succeeded_at": timezone.now()})
    today, outlets, products = shop.today(), outlets_of(connection), till.products()
    sales = _read(connection, till, DailySales(products, outlets, shop.zone), today - RECENT, today)
    if days := sorted(day for day, _ in sales.totals() if day < today):
        first_new = min([days[-1], *_differing(connection, sales, today - DAY)])
        _add_sales(pulled, connection, sales, first_new - OVERLAP, days[-1])

    stock: dict[Outlet, dict[str, float]] = {outlet: {} for outlet in outlets.values()}
    pulled.stock_read_at = timezone.now()
    for store, product, quantity in till.stock(list(outlets)) if connection.takes_stock else ():
        if store in outlets:
            stock[outlets[store]][product] = stock[outlets[store]].get(product, 0) + quantity
    for number, (outlet, now) in enumerate(stock.items()):
        if products and (now or not number):
            # Today's sales come in tomorrow, and are taken off then.
            sold = sales.sold_on(today, outlet)
            morning = {product: quantity + sold.get(product, 0) for product, quantity in now.items()}
            listed = tables.item_list(products, morning)
            pulled.tables.append(Table(f"{connection} items {today}", FileKind.ITEMS, listed, outlet))

    # After a long pause, or for the first time, there are older days to fetch too.
    since = (
        connection.succeeded_at.astimezone(shop.zone).date() - OVERLAP
        if connection.succeeded_at
        else today - HISTORY
    )
    if since < today - RECENT:
        pulled.changes |= {
            "backfill_from": min(since, connection.backfill_from or since),
            "backfill_until": today - RECENT,
        }
    return pulled


def older(connection: Connection, till: Till) -> Pulled:
    """The next stretch back. One without sales is the start of the history."""
    assert connection.backfill_from and connection.backfill_until  # noqa: PT018 - there are older days
    first_day = max(connection.backfill_from, connection.backfill_until - OLDER_AT_ONCE)
    last_day = connection.backfill_until + OVERLAP
    pulled = Pulled(changes={"backfill_from": None, "backfill_until": None})
    try:
        sales = DailySales(till.products(), outlets_of(connection), connection.shop.zone)
        _read(connection, till, sales, first_day, last_day)
    except NotInPlanError:  # the usual end of a free plan's history
        return pulled
    if _differing(connection, sales, last_day):
        _add_sales(pulled, connection, sales, first_day, last_day)
    if first_day > connection.backfill_from and any(
        day < connection.backfill_until for day, _ in sales.totals()
    ):
        pulled.changes = {"backfill_until": first_day}
    return pulled


def hand_over(connection: Connection, pulled: Pulled) -> None:
    """Call it inside the job's last transaction."""
    shop = connection.shop
    if "succeeded_at" in pulled.changes:  # its files take the place of those that still wait
        for waiting in shop.uploads.filter(
            channel=connection.till, state__in=PENDING, created_at__lt=timezone.now() - DAY / 2
        ):
            flow.abandon(waiting)
    for name, kind, content, outlet in pulled.tables:
        origin = {"channel": connection.till, "source": connection.source, "outlet": outlet}
        flow.receive_table(shop, name, kind.value, content, saved_at=pulled.stock_read_at, **origin)
    Connection.objects.filter(pk=connection.pk).update(problem={}, **pulled.changes)


def _read(
    connection: Connection, till: Till, sales: DailySales, first_day: date, last_day: date
) -> DailySales:
    start, end = (datetime.combine(day, time(), connection.shop.zone) for day in (first_day, last_day + DAY))
    sales.add(till.sales(list(sales.outlets), start, end), first_day, last_day)
    return sales


def _differing(connection: Connection, sales: DailySales, last_day: date) -> list[date]:
    """The days whose units are not those that are stored. Sending the others again would only take room."""
    totals = {key: units for key, units in sales.totals().items() if key[0] <= last_day}
    if not totals:
        return []
    span = min(day for day, _ in totals), max(day for day, _ in totals)
    days = connection.shop.sales_days.filter(
        upload__source=connection.source, outlet__in=sales.outlets.values(), date__range=span
    )
    stored = {
        (day, pk): units
        for day, pk, units in days.in_force().values_list("date", "outlet").annotate(Sum("total_units"))
    }
    return [
        key[0]
        for key in totals.keys() | stored.keys()
        if not math.isclose(totals.get(key, 0), stored.get(key, 0), abs_tol=0.01)
    ]


def _add_sales(
    pulled: Pulled, connection: Connection, sales: DailySales, first_day: date, last_day: date
) -> None:
    if any(units > 0 for line, units in sales.units.items() if first_day <= line.day <= last_day):
        only = set(sales.outlets.values())
        outlet = only.pop() if len(only) == 1 else None
        table = sales.as_table(first_day, last_day)
        pulled.tables.append(Table(f"{connection} sales {last_day}", FileKind.SALES, table, outlet))
