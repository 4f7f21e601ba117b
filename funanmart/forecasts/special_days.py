"""The special days to show with a series: the owner's events and promotions, and the country's holidays."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Q
from django.utils.translation import get_language

from forecasting.occasions import Occasion, occasions, unseen_feasts
from funanmart.catalog.entries import in_force_at
from funanmart.catalog.product_index import merges
from funanmart.forecasts.models import Event, Level, Run, Series
from funanmart.sales import ledger
from funanmart.shops.models import Place, Shop, shop_of

FEAST_NOTICE = timedelta(weeks=6)
RUN_UP = timedelta(weeks=1)


def events_as_stored(place: Place) -> list[dict[str, Any]]:
    """Its events and closures as a run keeps them."""
    shop, facts = shop_of(place), ("name", "first_day", "last_day")
    events = shop.events.filter(in_force_at(place)).values(*facts, "uplift_percent", "category", "product")
    kept = {merge.product: merge.into for merge in merges(shop)}
    closed = {"uplift_percent": Event.CLOSED, "category": None, "product": None}
    return [
        *({**event, "product": kept.get(event["product"], event["product"])} for event in events),
        *({**closure, **closed} for closure in place.closures.standing().values(*facts)),
    ]


def for_series(run: Run, lineage: list[Series], first_day: date) -> list[Occasion]:
    """`lineage` runs from the shop down to the series. Its own events and those above it apply."""
    subjects = {(series.level, series.subject_id) for series in lineage}
    events = [
        Occasion(event["name"], date.fromisoformat(event["first_day"]), date.fromisoformat(event["last_day"]))
        for event in run.settings["events"]
        if all(
            not event[level] or (level, event[level]) in subjects for level in (Level.CATEGORY, Level.PRODUCT)
        )
    ]
    shown = [event for event in events if event.last_day >= first_day and event.first_day <= run.last_day]
    promotions = run.shop.promotions.listed().filter(
        applying_to(lineage),
        in_force_at(run.outlet or run.shop),
        last_day__gte=first_day,
        first_day__lte=run.last_day,
    )
    shown += [Occasion(str(each), each.first_day, each.last_day) for each in promotions]
    shown += holidays(run.settings["country"], first_day, run.last_day)
    return sorted(dict.fromkeys(shown), key=lambda occasion: occasion.first_day)


def applying_to(lineage: list[Series]) -> Q:
    """Selects the calendar's entries for the last series or for one above it."""
    categories, products = (
        [one.subject_id for one in lineage if one.level == level] for level in (Level.CATEGORY, Level.PRODUCT)
    )
    return Q(category__in=categories) | Q(product__in=products) | Q(category=None, product=None)


def holidays(country: str, first_day: date, last_day: date) -> list[Occasion]:
    return occasions(country, first_day, last_day, get_language() or "en")


def unseen_feast(shop: Shop) -> Occasion | None:
    """The next big feast that the shop's sales have never been through, unless an event covers it."""
    period, today = ledger.period(shop), shop.today()
    for feast in unseen_feasts(shop.country, period[0], today, today + FEAST_NOTICE) if period else []:
        around = {"first_day__lte": feast.last_day, "last_day__gte": feast.first_day - RUN_UP}
        if not (shop.events.filter(**around).exists() or shop.closures.standing().filter(**around).exists()):
            named = [
                day
                for day in holidays(shop.country, feast.first_day, feast.last_day)
                if day.first_day == feast.first_day
            ]
            return named[0] if named else feast
    return None
