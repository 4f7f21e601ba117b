"""The days that an entry in the calendar may have."""

from datetime import date

from funanmart.wording import Message, UserError, gettext_noop

LONGEST_DAYS = 366
FARTHEST_YEARS = 20


def check_first_day(first_day: date, today: date) -> None:
    if abs(first_day.year - today.year) > FARTHEST_YEARS:
        raise UserError(Message(gettext_noop("That day is too far from today. Check the year.")))


def check_last_day(first_day: date, last_day: date) -> None:
    if last_day < first_day:
        raise UserError(Message(gettext_noop("The last day is before the first.")))
    if (last_day - first_day).days >= LONGEST_DAYS:
        raise UserError(Message(gettext_noop("That is more than a year. Check the dates.")))
