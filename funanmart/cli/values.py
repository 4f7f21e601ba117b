"""Checked types for command-line values."""

from argparse import ArgumentTypeError

MAX_DAYS = 366


def day_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_DAYS:
        raise ArgumentTypeError(f"give a whole number of days from 1 to {MAX_DAYS}, not {text!r}")
    return int(text)


def probability(text: str) -> float:
    if not 0 < float(text) < 1:
        raise ArgumentTypeError(f"give a share between 0 and 1, such as 0.95, not {text!r}")
    return float(text)


def country(text: str) -> str:
    if not text:
        return text
    import holidays

    if len(text) != 2 or text.upper() not in holidays.list_supported_countries():
        raise ArgumentTypeError(f"no holidays are known for {text!r}; give a two-letter code such as ID")
    return text.upper()
