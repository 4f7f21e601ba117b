"""Countries, currencies and time zones to choose from."""

from datetime import date, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from babel import numbers
from babel.core import get_global

from funanmart.ui import formats

Choices = list[tuple[str, str]]


@cache
def _zones_by_country() -> dict[str, list[str]]:
    known = available_timezones()
    countries = get_global("territory_zones")
    return {
        code: [zone for zone in zones if zone in known] for code, zones in countries.items() if code.isalpha()
    }


def currency_of(country: str) -> str:
    return next(iter(numbers.get_territory_currencies(country)), "")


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
    zones = {zone for zones in _zones_by_country().values() for zone in zones} | {"UTC"}
    return [(zone, _zone_name(zone)) for zone in sorted(zones)]


def _zone_name(zone: str) -> str:
    """With the abbreviation that people know it by, such as WITA, if it keeps one all year."""
    winter, summer = (
        datetime(date.today().year, month, 1, tzinfo=ZoneInfo(zone)).tzname() for month in (1, 7)
    )
    name = zone.replace("_", " ")
    return f"{name} ({winter})" if winter and winter.isalpha() and winter == summer != zone else name


@cache
def defaults_by_country() -> dict[str, dict[str, object]]:
    """What the shop form fills in when a country is chosen."""
    return {
        code: {"currency": currency_of(code), "zones": zones} for code, zones in _zones_by_country().items()
    }
