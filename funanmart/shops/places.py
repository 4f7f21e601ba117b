"""Countries, currencies and time zones to choose from."""

from functools import cache
from zoneinfo import available_timezones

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


def time_zones() -> Choices:
    zones = {zone for zones in _zones_by_country().values() for zone in zones} | {"UTC"}
    return [(zone, zone.replace("_", " ")) for zone in sorted(zones)]


@cache
def defaults_by_country() -> dict[str, dict[str, object]]:
    """What the shop form fills in when a country is chosen."""
    return {
        code: {"currency": currency_of(code), "zones": zones} for code, zones in _zones_by_country().items()
    }
