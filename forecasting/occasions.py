"""A country's holidays and the seasons around them. Light enough for a web request."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

EID = "Eid al-Fitr"
EID_AL_ADHA = "Eid al-Adha"
RAMADAN = "Ramadan"
RAMADAN_DAYS = 30  # 29 in some years; only its end, Eid, is in the holiday calendars
# Feasts that change shopping for a week or more, by how their English names begin in the calendars.
FEASTS = {
    EID: r"Eid al-Fitr",
    EID_AL_ADHA: r"Eid al-Adha",
    "Lunar New Year": r"(Chinese|Lunar|Korean) New Year(?!'s Eve)",
    "Orthodox Christmas": r"(Armenian )?(Orthodox|Coptic) Christmas|Christmas (Day \(by old|and Epiphany)",
    "Christmas": r"(Catholic )?Christmas( Day| and Family|$)",
    "Carnival": r"Carnival",
    "Diwali": r"Diwali|Deepavali",
    "Thanksgiving": r"Thanksgiving",
}
# Where days that matter to a shop are not among the national public holidays: Indonesia's cuti bersama,
# Brazil's Carnival, Diwali in all of Malaysia but Sarawak, and Ukraine's holidays under martial law.
WIDER_CALENDARS: dict[str, dict[str, Any]] = {
    "ID": {"categories": ("public", "government")},
    "BR": {"categories": ("public", "optional")},
    "MY": {"subdiv": "KUL"},
    "UA": {"categories": ("public", "workday")},
}
DAY_OFF = "Day off"  # given in exchange for a holiday, or to make a long weekend of it
ENGLISH = "en_US"


class Holiday(NamedTuple):
    day: date
    key: str  # the same every year
    public: bool = True  # a day off by law, in the whole country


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
    for day, name in _named_days(_calendar(country, first_day.year - 1, last_day.year + 1, language)):
        if listed and listed[-1].name == name and (day - listed[-1].last_day).days == 1:
            listed[-1] = Occasion(name, listed[-1].first_day, day)
        else:
            listed.append(Occasion(name, day, day))
    listed += [
        Occasion(RAMADAN, day - timedelta(RAMADAN_DAYS), day - timedelta(1))
        for day, key, _ in anchors(country, first_day, last_day)
        if key == EID
    ]
    touching = [o for o in listed if o.first_day <= last_day and o.last_day >= first_day]
    return sorted(touching, key=lambda occasion: occasion.first_day)


def anchors(country: str, first_day: date, last_day: date) -> list[Holiday]:
    """Holidays in and around these years. A feast is listed once, on its own day, under its key in FEASTS."""
    years = first_day.year - 1, last_day.year + 1
    calendar, public = _calendar(country, *years), _calendar(country, *years, wider=False)
    listed: list[Holiday] = []
    for day, name in _named_days(calendar):
        feast = next((key for key, start in FEASTS.items() if re.match(start, name)), None)
        if "observed" in name or "Joint Holiday" in name:
            listed.append(Holiday(day, DAY_OFF, day in public))
        elif feast is None:
            listed.append(Holiday(day, re.sub(r"\s*\(.*\)", "", name), day in public))
        elif not any(earlier.key == feast and (day - earlier.day).days < 14 for earlier in listed):
            listed.append(Holiday(_own_day(calendar, feast, day), feast, day in public))
    return listed


def unseen_feasts(country: str, first_sale: date, first_day: date, last_day: date) -> list[Occasion]:
    """Feasts between `first_day` and `last_day` that the shop's sales have never been through."""
    feasts = [(day, key) for day, key, _ in anchors(country, first_sale, last_day) if key in FEASTS]
    seen = {key for day, key in feasts if first_sale < day < first_day}
    return [
        Occasion(key, day, day) for day, key in feasts if first_day <= day <= last_day and key not in seen
    ]


def _own_day(calendar: Any, feast: str, first_day_off: date) -> date:
    """An Eid's days off may begin before it, and under its name. Only the lunar calendar tells them apart."""
    lunar = getattr(calendar, "_islamic_calendar", None)
    if lunar is None or feast not in (EID, EID_AL_ADHA):
        return first_day_off
    dates = lunar.eid_al_fitr_dates if feast == EID else lunar.eid_al_adha_dates
    soon = (day for day, _ in dates(first_day_off.year) if day and 0 <= (day - first_day_off).days < 7)
    return next(soon, first_day_off)


def _named_days(calendar: Any) -> list[tuple[date, str]]:
    return [(day, name) for day in sorted(calendar) for name in calendar.get_list(day)]


@lru_cache(maxsize=64)
def _calendar(country: str, first_year: int, last_year: int, language: str = "en", wider: bool = True) -> Any:
    """A calendar of the `holidays` package. Empty without a country that it knows."""
    if not country:
        return {}
    import holidays

    try:
        spoken = holidays.country_holidays(country).supported_languages
    except NotImplementedError:
        return {}
    # Always name a language: left alone, the library follows the server's locale.
    matches = [code for code in spoken if language != "en" and code.split("_")[0] == language]
    return holidays.country_holidays(
        country,
        years=range(first_year, last_year + 1),
        language=matches[0] if matches else ENGLISH,
        **(WIDER_CALENDARS.get(country, {}) if wider else {}),
    )
