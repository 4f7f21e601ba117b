"""A country's holidays and the seasons around them. Light enough for a web request."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

EID = "Eid al-Fitr"
RAMADAN = "Ramadan"
RAMADAN_DAYS = 30  # 29 in some years; only its end, Eid, is in the holiday calendars
# Feasts that change shopping for a week or more, by how their English names begin in the calendars.
FEASTS = {
    EID: r"Eid al-Fitr",
    "Eid al-Adha": r"Eid al-Adha",
    "Lunar New Year": r"(Chinese|Lunar|Korean) New Year(?!'s Eve)",
    "Christmas": r"Christmas Day",
    "Diwali": r"Diwali|Deepavali",
    "Thanksgiving": r"Thanksgiving",
}
ENGLISH = "en_US"


@dataclass(frozen=True)
class Occasion:
    name: str
    first_day: date
    last_day: date


def occasions(country: str, first_day: date, last_day: date, language: str = "en") -> list[Occasion]:
    """Holidays, and Ramadan where Eid is one, that touch these days, in order of date.

    Names are in `language` where the country's calendar has it, and otherwise in English.
    """
    listed: list[Occasion] = []
    for day, name in _holidays(country, first_day.year - 1, last_day.year + 1, language):
        if listed and listed[-1].name == name and (day - listed[-1].last_day).days == 1:
            listed[-1] = Occasion(name, listed[-1].first_day, day)
        else:
            listed.append(Occasion(name, day, day))
    listed += [
        Occasion(RAMADAN, day - timedelta(RAMADAN_DAYS), day - timedelta(1))
        for day, key in anchors(country, first_day, last_day)
        if key == EID
    ]
    touching = [o for o in listed if o.first_day <= last_day and o.last_day >= first_day]
    return sorted(touching, key=lambda occasion: occasion.first_day)


def anchors(country: str, first_day: date, last_day: date) -> list[tuple[date, str]]:
    """Holidays in and around these years, each with a key that is the same every year.

    A feast is listed once, on its first day, under its key in FEASTS.
    """
    keyed: list[tuple[date, str]] = []
    for day, name in _holidays(country, first_day.year - 1, last_day.year + 1, "en"):
        feast = next((key for key, start in FEASTS.items() if re.match(start, name)), None)
        if feast is None or "observed" in name:
            keyed.append((day, "Day off" if "observed" in name else re.sub(r"\s*\(.*\)", "", name)))
        elif not any(key == feast and (day - earlier).days < 14 for earlier, key in keyed):
            keyed.append((day, feast))
    return keyed


def unseen_feasts(country: str, first_sale: date, first_day: date, last_day: date) -> list[Occasion]:
    """Feasts between `first_day` and `last_day` that the shop's sales have never been through."""
    feasts = [(day, key) for day, key in anchors(country, first_sale, last_day) if key in FEASTS]
    seen = {key for day, key in feasts if first_sale < day < first_day}
    return [
        Occasion(key, day, day) for day, key in feasts if first_day <= day <= last_day and key not in seen
    ]


@lru_cache(maxsize=64)
def _holidays(country: str, first_year: int, last_year: int, language: str) -> tuple[tuple[date, str], ...]:
    if not country:
        return ()
    import holidays

    try:
        spoken = holidays.country_holidays(country).supported_languages
    except NotImplementedError:
        return ()
    # Always name a language: left alone, the library follows the server's locale.
    matches = [code for code in spoken if language != "en" and code.split("_")[0] == language]
    calendar = holidays.country_holidays(
        country, years=range(first_year, last_year + 1), language=matches[0] if matches else ENGLISH
    )
    return tuple((day, name) for day in sorted(calendar) for name in calendar.get_list(day))
