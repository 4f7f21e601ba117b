"""Numbers, money and dates as the reader's language writes them."""

from datetime import date, datetime
from functools import cache, lru_cache

from babel import Locale, UnknownLocaleError, dates, numbers
from django.utils import timezone, translation

from funanmart.wording import Message, Money, Value

# Babel's plain "en" is American. Day before month is what most shops outside one country expect.
LOCALES = {"en": "en_GB", "id": "id_ID"}
# Prices in these have no cents in practice, whatever the standard allows.
WHOLE_CURRENCIES = {"IDR"}


@cache
def _locale_for(language: str | None) -> Locale:
    return Locale.parse(LOCALES.get(language or "en", LOCALES["en"]))


def locale() -> Locale:
    return _locale_for(translation.get_language())


def decimal_mark() -> str:
    return numbers.get_decimal_symbol(locale())


def number(value: float, decimals: int = 0) -> str:
    """At most `decimals` decimals, without trailing zeros."""
    pattern = "#,##0." + "#" * decimals if decimals else "#,##0"
    return _decimal(round(float(value), decimals) + 0.0, pattern, translation.get_language())


def fixed(value: float, decimals: int) -> str:
    """Exactly that many decimals, so that a column lines up."""
    pattern = "#,##0." + "0" * decimals if decimals else "#,##0"
    return _decimal(round(float(value), decimals) + 0.0, pattern, translation.get_language())


@lru_cache(maxsize=4096)  # Babel is slow, and a list shows the same few numbers over and over
def _decimal(value: float, pattern: str, language: str | None) -> str:
    return numbers.format_decimal(value, pattern, locale=_locale_for(language))


def units(value: float) -> str:
    """A quantity, with as many decimals as are worth reading."""
    size = abs(value)
    return number(value, 0 if size >= 100 else 1 if size >= 1 else 2)


def editable(value: float) -> str:
    """A number for an input box: exact, and without separators between thousands."""
    return f"{float(value):.3f}".rstrip("0").rstrip(".").replace(".", decimal_mark())


def percent(share: float) -> str:
    return numbers.format_percent(float(share), locale=locale())


def signed_percent(change: float) -> str:
    return numbers.format_percent(round(float(change), 2) + 0.0, "+#,##0%;-#,##0%", locale=locale())


def money(value: float, currency: str) -> str:
    decimals = money_decimals(currency)
    sign = "-" if round(value, decimals) < 0 else ""
    return f"{sign}{_symbol(currency)}{fixed(abs(value), decimals)}"


def money_decimals(currency: str) -> int:
    return 0 if currency in WHOLE_CURRENCIES else numbers.get_currency_precision(currency)


@cache
def _symbol(currency: str) -> str:
    """As written at home, such as "Rp" and "$": a shop has one currency, so it needs no "IDR" or "US$"."""
    try:
        home = Locale.parse(f"und_{currency[:2]}")
    except (ValueError, UnknownLocaleError):
        return numbers.get_currency_symbol(currency, "en")
    symbol = numbers.get_currency_symbol(currency, home)
    return f"{symbol}\N{NO-BREAK SPACE}" if len(symbol) > 2 else symbol


def day(value: date) -> str:
    return dates.format_date(value, "d MMM y", locale=locale())


def short_day(value: date) -> str:
    return _short_day(value, translation.get_language())


@lru_cache(maxsize=512)
def _short_day(value: date, language: str | None) -> str:
    # Without the comma, an Indonesian Sunday reads as a minimum: "Min 20".
    return dates.format_date(value, "EEE, d MMM" if language == "id" else "EEE d MMM", _locale_for(language))


def day_range(first: date, last: date) -> str:
    if first == last:
        return dates.format_date(first, "d MMM", locale=locale())
    opening = dates.format_date(
        first, "d" if (first.year, first.month) == (last.year, last.month) else "d MMM", locale()
    )
    return f"{opening}–{dates.format_date(last, 'd MMM', locale=locale())}"


def month(value: date) -> str:
    return dates.format_date(value, "MMMM y", locale=locale())


def moment(value: datetime) -> str:
    return dates.format_datetime(timezone.localtime(value), "d MMM y, HH:mm", locale=locale())


def say(message: Message) -> str:
    return translation.gettext(message.text) % {name: _value(value) for name, value in message.values.items()}


def _value(value: Value) -> str:
    if isinstance(value, date):
        return day(value)
    if isinstance(value, Money):
        return money(value.amount, value.currency)
    return value if isinstance(value, str) else number(value, 3)
