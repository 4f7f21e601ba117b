"""Countries, currencies and time zones to choose from."""

from collections import defaultdict
from datetime import datetime
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from babel import numbers
from django.utils import timezone

from funanmart.ui import formats

Choices = list[tuple[str, str]]

# The table begins most countries with their most populous zone. It lists these further down.
MAIN_ZONES = {
    "America/Sao_Paulo",
    "America/Toronto",
    "Asia/Tashkent",
    "Australia/Sydney",
    "Europe/Kyiv",
    "Europe/Moscow",
}


@cache
def _zones_by_country() -> dict[str, list[str]]:
    """From the time zone database's own table, with each country's main zone first."""
    zones = defaultdict(list)
    for line in (files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            country, _, zone, *_ = line.split("\t")
            zones[country].append(zone)
    return {country: sorted(own, key=lambda zone: zone not in MAIN_ZONES) for country, own in zones.items()}


def currency_of(country: str) -> str:
    """Where several are legal tender, the country's own. Its code begins with the country's."""
    legal = numbers.get_territory_currencies(country)
    return min(legal, key=lambda code: not code.startswith(country), default="")


def countries() -> Choices:
    names = formats.locale().territories
    return sorted(((code, names[code]) for code in _zones_by_country() if code in names), key=lambda c: c[1])


def currencies() -> Choices:
    codes = {code for country in _zones_by_country() for code in numbers.get_territory_currencies(country)}
    return [
        (code, f"{code} – {numbers.get_currency_name(code, locale=formats.locale())}")
        for code in sorted(codes)
    ]


@cache
def time_zones() -> Choices:
    zones = {zone for zones in _zones_by_country().values() for zone in zones} | {"UTC", "Etc/UTC", "Etc/GMT"}
    return [(zone, _zone_name(zone)) for zone in sorted(zones)]


def _zone_name(zone: str) -> str:
    """With the abbreviation that people know it by, such as WITA, if it keeps one all year."""
    winter, summer = (
        datetime(timezone.now().year, month, 1, tzinfo=ZoneInfo(zone)).tzname() for month in (1, 7)
    )
    name = zone.replace("_", " ")
    return f"{name} ({winter})" if winter and winter.isalpha() and winter == summer != zone else name


@cache
def defaults_by_country() -> dict[str, dict[str, object]]:
    """What the shop form fills in when a country is chosen."""
    return {
        code: {"currency": currency_of(code), "zones": zones} for code, zones in _zones_by_country().items()
    }
