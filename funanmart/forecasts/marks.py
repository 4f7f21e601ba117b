"""The special days to show with a series."""

from datetime import date

from funanmart.forecasts.charts import Mark
from funanmart.forecasts.models import Level, Run, Series


def for_series(run: Run, lineage: list[Series], first_day: date) -> list[Mark]:
    """`lineage` runs from the shop down to the series. Its own events and those above it apply."""
    subjects = {(series.level, series.subject_id) for series in lineage}
    marks = [
        Mark(event["name"], date.fromisoformat(event["first_day"]), date.fromisoformat(event["last_day"]))
        for event in run.settings["events"]
        if all(
            not event[level] or (level, event[level]) in subjects for level in (Level.CATEGORY, Level.PRODUCT)
        )
    ]
    shown = [mark for mark in marks if mark.last_day >= first_day and mark.first_day <= run.last_day]
    return sorted(shown, key=lambda mark: mark.first_day)
