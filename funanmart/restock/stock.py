"""Stock on hand and on order, for many products at once: the last count + deliveries − sales since."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
from django.db.models import F, FilteredRelation, Q, QuerySet, Sum

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.outlook import WEEK, Outlook
from forecasting.ordering.policy import DECIMALS, shown
from funanmart.forecasts import storage
from funanmart.restock.models import Delivery, OrderState
from funanmart.restock.rows import Codes
from funanmart.sales import history, ledger
from funanmart.shops.models import Shop

# Beyond this many days without uploaded sales, an estimate of the stock is no better than a guess.
MAX_BRIDGED_DAYS = 28


@dataclass(frozen=True, eq=False)
class Stock:
    """counted + delivered − sold − estimated = left. All NaN for a product that was never counted."""

    counted_on: Floats
    counted: Floats
    delivered: Floats
    sold: Floats
    estimated: Floats  # sales on days that no upload covers, as far as there was stock for them
    left: Floats
    bridged: Floats  # the demand forecast for those days
    bridged_days: Ints
    in_doubt: Floats  # what is left, without today's deliveries
    first_day: Ints  # whose sales are still to come: today, or tomorrow once today's are accounted for

    @property
    def needs_recount(self) -> Bools:
        return (self.left < 0) | (self.bridged_days > MAX_BRIDGED_DAYS)

    @property
    def on_hand(self) -> Floats:
        """NaN where it is unknown or cannot be right."""
        return np.where(self.needs_recount, np.nan, self.left)


@dataclass(frozen=True, eq=False)
class OpenOrders:
    quantity: Floats
    first_due: Ints  # 0 where nothing is on order
    last_due: Ints
    by_due: dict[int, Floats]  # earliest first


def on_hand(shop: Shop, product_ids: Sequence[int]) -> Floats:
    """As of now, with the days since the last upload bridged by the current forecast. NaN is unknown."""
    run = storage.current_run(shop)
    if run is None:
        outlook = Outlook(0, np.zeros((len(product_ids), WEEK)))
    else:
        outlook = Outlook(run.first_day.toordinal(), storage.product_forecasts(run, product_ids).daily)
    return levels(shop, Codes(shop, product_ids), outlook).on_hand


def on_order(shop: Shop, product_ids: Sequence[int]) -> Floats:
    return open_orders(shop, Codes(shop, product_ids)).quantity


def open_orders(shop: Shop, codes: Codes) -> OpenOrders:
    lines = shop.order_lines.filter(order__state=OrderState.SENT, quantity__gt=F("received"))
    places, ordered, received, due = codes.listed(lines, "quantity", "received", "order__due_on")
    places, due = places.astype(np.int64), due.astype(np.int64)
    quantity = codes.total(codes.summed(places, ordered - received))
    last_due = np.zeros(codes.size, np.int64)
    np.maximum.at(last_due, codes.rows[places], due)
    first_due = last_due.copy()
    np.minimum.at(first_due, codes.rows[places], due)
    by_due = {
        day: codes.total(codes.summed(places, (ordered - received) * (due == day)))
        for day in np.unique(due).tolist()
    }
    return OpenOrders(quantity.round(DECIMALS), first_due, last_due, by_due)


def levels(shop: Shop, codes: Codes, outlook: Outlook) -> Stock:
    today, period = shop.today().toordinal(), ledger.period(shop)
    next_sales_day = period[1].toordinal() + 1 if period else 0
    day, quantity, after_closing, sold_before = _latest_counts(shop, codes)
    arrivals = _deliveries(shop, codes, day, next_sales_day)
    on_the_day, afterwards = _sales_since(shop, codes, day)
    # What the shelf could not have held was sold before the count.
    on_the_day = np.where(after_closing > 0, 0.0, np.maximum(on_the_day - sold_before, 0.0))
    on_the_day = np.minimum(
        on_the_day, codes.total(quantity + arrivals.on_the_day)[codes.rows] / codes.factors
    )
    counted, delivered, sold = (
        codes.total(each).round(DECIMALS) for each in (quantity, arrivals.total, on_the_day + afterwards)
    )

    counted_on = day[: codes.size]
    never = np.isnan(counted_on)
    since = np.where(never, today, counted_on + after_closing[: codes.size]).astype(np.int64)
    unseen_from = np.maximum(since, next_sales_day)
    gap_days = _days_in_gaps(shop, since, period)
    bridged = outlook.between(unseen_from, today) + gap_days * outlook.usual_day

    booked = (counted + delivered - sold).round(DECIMALS)
    # An empty shelf sells nothing, so a late delivery only loses the sales expected since it came.
    at_least, late = np.zeros(codes.size), np.zeros(codes.size)
    for arrived, by_code in sorted(arrivals.after_the_sales.items(), reverse=True):
        late += codes.total(by_code)
        since_then = shown(outlook.between(np.maximum(arrived, unseen_from), today))
        at_least = np.maximum(at_least, late - since_then)
    seen = (booked - late).round(DECIMALS)
    left = np.where(seen < 0, seen, np.maximum(booked - shown(bridged), at_least)).round(DECIMALS) + 0.0
    # A negative result is shown as it stood on the last day with sales.
    delivered = np.where(seen < 0, delivered - late, delivered)
    return Stock(
        counted_on,
        counted,
        np.where(never, np.nan, delivered),
        sold,
        (counted + delivered - sold - left).round(DECIMALS) + 0.0,
        left,
        bridged,
        np.maximum(today - unseen_from, 0) + gap_days,
        np.maximum(left - codes.total(arrivals.after_the_sales.get(today, 0 * quantity)), 0.0),
        np.maximum(unseen_from, today),
    )


def _latest_counts(shop: Shop, codes: Codes) -> Floats:
    """Day, quantity, after closing and sold before, by code."""
    # A part of a count says nothing about a product whose merge has been taken back.
    still_whole = Q(part_of=None) | Q(part_of__product=F("product__merged_into"))
    latest = shop.stock_counts.filter(still_whole, is_latest=True)
    table = codes.columns(latest, "day", "quantity", "after_closing", "sold_before")
    # A merged code without a count of its own was counted together with its product.
    uncounted = np.isnan(table[0])
    table[:, uncounted] = table[:, codes.rows[uncounted]] * np.array([[1], [0], [1], [0]])
    return table


@dataclass(frozen=True, eq=False)
class _Arrivals:
    """Deliveries since the count, by code."""

    total: Floats
    on_the_day: Floats
    after_the_sales: dict[int, Floats]  # by day, for the days after the last upload


def _deliveries(shop: Shop, codes: Codes, counted_on: Floats, next_sales_day: int) -> _Arrivals:
    latest = FilteredRelation("product__stock_counts", condition=Q(product__stock_counts__is_latest=True))
    # Found from the counts' side, so that the deliveries of the years before them are never read.
    rows = Delivery.objects.annotate(count=latest).filter(count__shop=shop, count__is_latest=True)
    first_unseen = date.fromordinal(max(next_sales_day, 1))
    later = rows.filter(day__gt=F("count__day"))
    sums = later.filter(day__lt=first_unseen).values("product").annotate(total=Sum("quantity"))
    total = np.nan_to_num(codes.columns(sums, "total")[0])
    with_days: list[QuerySet[Delivery]] = [
        later.filter(shop=shop, day__gte=first_unseen),
        rows.filter(day=F("count__day"), created_at__gt=F("count__created_at")),
    ]
    if members := codes.ids[codes.size :]:
        with_days.append(Delivery.objects.filter(product__in=members, product__stock_counts=None))
    places, days, quantities = np.hstack([codes.listed(each, "day", "quantity") for each in with_days])
    places = places.astype(np.int64)
    quantities = quantities * (days >= counted_on[places])

    def of(chosen: Bools) -> Floats:
        return codes.summed(places, quantities * chosen)

    return _Arrivals(
        total + of(days > 0),
        of(days == counted_on[places]),
        {int(day): of(days == day) for day in np.unique(days[days >= next_sales_day])},
    )


def _sales_since(shop: Shop, codes: Codes, counted_on: Floats) -> tuple[Floats, Floats]:
    """By code: on the day of its count, and after that day."""
    on_the_day, afterwards = np.zeros((2, len(codes.ids)))
    if np.isnan(counted_on).all():
        return on_the_day, afterwards
    stored = ledger.by_code(shop, date.fromordinal(int(np.nanmin(counted_on))))
    first_days = np.append(counted_on, np.nan)  # the last is for the place -1 of other products
    while batch := list(islice(stored, ledger.DAYS_PER_BATCH)):
        days, ids, units = zip(*batch, strict=True)
        places, sold = codes.places(np.concatenate(ids)), np.concatenate(units)
        age = np.repeat([day.toordinal() for day in days], list(map(len, ids))) - first_days[places]
        on_the_day += codes.summed(places[age == 0], sold[age == 0])
        afterwards += codes.summed(places[age > 0], sold[age > 0])
    return on_the_day, afterwards


def _days_in_gaps(shop: Shop, since: Ints, period: tuple[date, date] | None) -> Ints:
    """Days from `since` to the last upload that lie between uploads."""
    if period is None or not len(since) or since.min() > period[1].toordinal():
        return np.zeros(len(since), np.int64)
    first = int(since.min()) - history.LONGEST_CLOSURE_BETWEEN_UPLOADS
    gaps = first + np.flatnonzero(history.missing_days(shop, date.fromordinal(first), period[1]))
    # A day that was cut short has its sales taken off already.
    partial = shop.sales_days.filter(cut_short=True).values_list("date", flat=True)
    gaps = np.setdiff1d(gaps, [day.toordinal() for day in partial])
    return len(gaps) - np.searchsorted(gaps, since)
