"""Which days' sales are known.

In each outlet, an upload covers its source's days from its first sale to its last. A day between two
uploads is unknown, unless the outlet is known to close then.
With several sources, a day can be known in part.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Max, Min, Sum
from django.db.models.functions import Length

from forecasting import opening
from forecasting.arrays import Bools, Floats, Ints
from forecasting.events import weekdays
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from funanmart.jobs.changes import mark_changed
from funanmart.sales import ledger
from funanmart.sales.models import GapAnswer, Source
from funanmart.shops.models import Outlet

# A source whose sales end this many days before the newest ones is taken to be out of use.
OUT_OF_USE_AFTER = 28
# A forecast still learns from a day that lacks only a source this small.
MINOR_SHARE = 0.1
ASKED_ABOUT = timedelta(days=90)  # before the last sale; older gaps change too little to ask


@dataclass(frozen=True)
class Gap:
    first_day: date
    last_day: date
    source: Source | None  # None: no source covers these days


class Coverage:
    """Arrays have an entry for each day from the outlet's first sale to its last."""

    def __init__(self, outlet: Outlet) -> None:
        self.outlet, shop = outlet, outlet.shop
        ends = outlet.sales_days.values("upload").annotate(first=Min("date"), last=Max("date"))
        self.spans: list[Any] = list(ends.values_list("upload__source", "first", "last"))
        self.first_day: date = min((first for _, first, _ in self.spans), default=shop.today())
        self.n_days = max(((last - self.first_day).days + 1 for _, _, last in self.spans), default=0)

    def missing(self, first_day: date, last_day: date) -> Bools:
        """For each of these days, whether too little of it is known to learn from."""
        days = np.arange(first_day.toordinal(), last_day.toordinal() + 1)
        cut_short = self.outlet.sales_days.unfinished().values_list("date", flat=True)
        return (self.unseen_share(days) >= MINOR_SHARE) | np.isin(days, [d.toordinal() for d in cut_short])

    def unseen_share(self, days: Ints) -> Floats:
        """The share of each day's sales that no upload has: 0 if the day is known or closed, 1 if unknown."""
        if self.outlet.is_store_room:
            return np.zeros(len(days))
        # The two entries after the shop's own days stand for any day after them, and any day before.
        shares = np.append(self._unseen_share, [0.0 if self.outlet.is_closed else 1.0, 1.0])
        return shares[np.clip(days - self.first_day.toordinal(), -1, self.n_days)]

    def gaps(self) -> list[Gap]:
        """The recent unknown days that the owner has not answered for, newest first."""
        unknown = self._unseen_share > 0
        unknown[: max(self.n_days - ASKED_ABOUT.days, 0)] = False
        if not unknown.any():
            return []
        sources = self.outlet.shop.sources.in_bulk()
        lacking: dict[int | None, Bools] = {None: ~self._any_uploaded}
        lacking.update((source, days & self._any_uploaded) for source, days in self._lacking.items())
        gaps = []
        for source, days in lacking.items():
            answered = self._days(
                [(a.first_day, a.last_day) for a in self._answers if a.source_id in (None, source)]
            )
            runs = runs_of(self.first_day, days & unknown & ~answered)
            gaps += [Gap(first, last, sources.get(source)) for first, last in runs]
        return sorted(gaps, key=lambda gap: gap.last_day, reverse=True)

    @cached_property
    def _unseen_share(self) -> Floats:
        share = np.where(self._any_uploaded, 0.0, 1.0)
        if len(self._uploaded) > 1 and any(days.any() for days in self._lacking.values()):
            usual = self._usual_units()
            lacking = sum(usual[source] * days for source, days in self._lacking.items())
            present = sum(usual[source] * days for source, days in self._uploaded.items())
            share = np.where(self._any_uploaded, lacking / np.maximum(lacking + present, 1e-9), 1.0)
        if share.any():
            share[self._closed()] = 0
        return share

    @cached_property
    def _uploaded(self) -> dict[int, Bools]:
        """By source."""
        spans = defaultdict(list)
        for source, first_day, last_day in self.spans:
            spans[source].append((first_day, last_day))
        return {source: self._days(own) for source, own in spans.items()}

    @cached_property
    def _any_uploaded(self) -> Bools:
        return self._days([(first_day, last_day) for _, first_day, last_day in self.spans])

    @cached_property
    def _lacking(self) -> dict[int, Bools]:
        """By source: the days on which it was in use, but for which it has sent nothing."""
        sources_by_day = np.sum(list(self._uploaded.values()), axis=0)
        lacking = {}
        for source, uploaded in self._uploaded.items():
            first, last = np.flatnonzero(uploaded)[[0, -1]]
            # A till that never ran beside another one was replaced by it, and is not merely behind.
            is_behind = (sources_by_day[uploaded] > 1).any() and self.n_days - 1 - last <= OUT_OF_USE_AFTER
            in_use = np.zeros(self.n_days, bool)
            in_use[first : None if is_behind else last] = True
            idle = [
                (a.first_day, a.last_day) for a in self._answers if a.source_id == source and a.sold_nothing
            ]
            lacking[source] = in_use & ~uploaded & ~self._days(idle)
        return lacking

    @cached_property
    def _answers(self) -> list[GapAnswer]:
        return list(self.outlet.gap_answers.all())

    def _usual_units(self) -> dict[int, float]:
        """By source: what it sells on a day that it covers."""
        days = self.outlet.sales_days.in_force()
        totals = dict(days.values_list("upload__source").annotate(Sum("total_units")))
        return {source: max(totals.get(source, 0), 0) / own.sum() for source, own in self._uploaded.items()}

    def _closed(self) -> Bools:
        """Days that the owner calls closed, and days without an upload that fall on the usual day off."""
        weekday = weekdays(self.first_day, self.n_days)
        closed = self._days(list(self.outlet.closures.standing().values_list("first_day", "last_day")))
        closed |= np.isin(weekday, self.outlet.closed_weekdays)
        unexplained = ~self._any_uploaded & ~closed
        if not unexplained.any():
            return closed
        # The number of products sold stands for a day's trade, since one in grams would rule its units.
        totals = np.zeros((1, self.n_days))
        days = self.outlet.sales_days.filter(total_units__gt=0).in_force()
        for day, size in days.values_list("date", Length("product_ids")):
            totals[0, (day - self.first_day).days] += size / ledger.ID.itemsize
        whole_shop = History.of(self.first_day, Hierarchy.from_paths([()])[0], totals)
        whole_shop.missing[:] = unexplained
        days_off = opening.weekly_days_off(whole_shop, opening.closed_days(whole_shop))
        return closed | (unexplained & days_off[weekday])

    def _days(self, spans: list[tuple[date, date]]) -> Bools:
        days = np.zeros(self.n_days, bool)
        for first_day, last_day in spans:
            days[span(self.first_day, first_day, last_day)] = True
        return days


def span(origin: date, first_day: date, last_day: date) -> slice:
    """These days in an array that begins on `origin`."""
    return slice(max((first_day - origin).days, 0), max((last_day - origin).days + 1, 0))


def runs_of(origin: date, days: Bools) -> list[tuple[date, date]]:
    """The first and the last day of each unbroken run of flagged days."""
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [(origin + timedelta(start), origin + timedelta(end - 1)) for start, end in edges]


@transaction.atomic
def close(outlet: Outlet, name: str, first_day: date, last_day: date, is_answer: bool = False) -> None:
    """Put closed days in the calendar, once however often it is asked."""
    shop = outlet.shop
    shop.lock()
    facts = {
        "outlet": outlet,
        "name": name,
        "first_day": first_day,
        "last_day": last_day,
        "is_answer": is_answer,
    }
    if not shop.closures.filter(**facts).exists():
        shop.closures.create(**facts)
        mark_changed(shop)


@transaction.atomic
def answer(outlet: Outlet, gap: Gap, sold_nothing: bool) -> None:
    shop = outlet.shop
    shop.lock()
    days: dict[str, Any] = {"source": gap.source, "first_day": gap.first_day, "last_day": gap.last_day}
    shop.gap_answers.update_or_create(outlet=outlet, **days, defaults={"sold_nothing": sold_nothing})
    if sold_nothing:
        mark_changed(shop)


def withdraw(answer: GapAnswer) -> None:
    answer.delete()
    if answer.sold_nothing:
        mark_changed(answer.shop)
