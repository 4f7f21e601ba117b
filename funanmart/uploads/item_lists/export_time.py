"""When an item list was true: the moment at which it was exported, or else the one at which it was sent."""

import re
from datetime import date, datetime, time
from pathlib import PurePath
from typing import NamedTuple

from django.utils import timezone

from funanmart.reading import ItemList
from funanmart.reading.values import dates
from funanmart.sales.models import Upload
from funanmart.ui.forms import EARLIEST_DAY

COMPACT_DATE = re.compile(r"(?<!\d)(20\d\d)(\d\d)(\d\d)(?:\d{4}|\d{6})?(?!\d)")  # as in "stok_20261218"


class ExportTime(NamedTuple):
    day: date  # of its stock
    moment: datetime  # what was entered for that day after this moment is not in its stock
    is_stated: bool  # its title or its name gives the day. When it was saved tells less: it may be edited
    is_guessed: bool  # the day is from outside the file: from its name, or from when it was saved


def of_list(upload: Upload, listed: ItemList) -> ExportTime:
    zone = upload.shop.zone
    latest = min(upload.saved_at or upload.created_at, upload.created_at)
    if timezone.localdate(latest, zone) < EARLIEST_DAY:  # the sender's clock is wrong
        latest = upload.created_at
    latest_day = timezone.localdate(latest, zone)
    if listed.stock_day:
        if listed.stock_time:
            latest = min(datetime.combine(listed.stock_day, listed.stock_time, zone), upload.created_at)
        elif listed.stock_day > latest_day:
            latest = upload.created_at
        return ExportTime(listed.stock_day, latest, is_stated=True, is_guessed=False)
    # The name of one of our own sheets has the day of its download, and it was filled in later.
    name_may_tell = not listed.is_own_sheet and not upload.is_from_till
    if name_may_tell and (day := _day_in_name(upload.file_name, latest_day)):
        return ExportTime(day, latest, is_stated=True, is_guessed=True)
    return ExportTime(latest_day, latest, is_stated=False, is_guessed=latest != upload.created_at)


def on_day(upload: Upload, usual: ExportTime, day: date) -> ExportTime:
    """With the day that a person has chosen."""
    if day == usual.day:
        return usual
    is_after_sending = day > timezone.localdate(upload.created_at, upload.shop.zone)
    return ExportTime(day, timezone.now() if is_after_sending else upload.created_at, True, False)


def terms_true_at(upload: Upload, exported: ExportTime) -> datetime:
    """A cost that was changed after this moment is newer than the list's."""
    return min(exported.moment, datetime.combine(exported.day, time.max, upload.shop.zone))


def _day_in_name(file_name: str, latest: date) -> date | None:
    """The latest day that the name can mean."""
    stem = COMPACT_DATE.sub(r" \1-\2-\3 ", PurePath(file_name).stem)
    written = dates.find(re.sub(r"(?<=\d)_(?=\d\d?(?!\d))", "-", stem).replace("_", " "))
    days = {each.read(order) for each in written for order in ("dmy", "mdy")}
    return max((day for day in days if day and EARLIEST_DAY <= day <= latest), default=None)
