"""When the stock of an item list was taken, as its title says."""

from datetime import date, time

from funanmart.reading.values import dates


def in_titles(titles: list[str], today: date | None) -> tuple[date | None, time | None]:
    """The latest past day that a title can mean, as in "Stok per 18/12/2026 14:30", and its time."""
    latest = {title: day for title in titles if (day := _latest_day(title, today or date.max))}
    if not latest:
        return None, None
    day = max(latest.values())
    minutes = [dates.last_time(title) for title in latest if latest[title] == day]
    minute = next((minute for minute in minutes if 0 <= minute < 24 * 60), None)
    return day, None if minute is None else time(*divmod(minute, 60))


def _latest_day(title: str, today: date) -> date | None:
    days = {written.read(order) for written in dates.find(title) for order in ("dmy", "mdy")}
    return max((day for day in days if day and day <= today), default=None)
