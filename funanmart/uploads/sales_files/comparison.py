"""A file of sales held against the days that one source has already.

A till exports the same figures for a finished day, again and again. So a file may add days, complete the
day on which the last export stopped, and correct a little. If it differs by more, it is probably another
till's, or not the report that the owner meant, and the stored days stay until a person says otherwise.
"""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Max, Sum

from funanmart.sales import ledger
from funanmart.sales.models import SalesDay, SalesDayQuerySet, Source, Upload
from funanmart.uploads.sales_files.preview import SalesPreview, alike

TOLERANCE = 1e-6
# A correction changes at most this share of the units that are stored for the file's days.
CORRECTION_SHARE = 0.1
# Sales that were entered late lose nothing, so a file that only has more may differ by this much.
LATE_SHARE = 0.25


@dataclass(frozen=True)
class Day:
    """One outlet's day, on which the file or the stored sales have something."""

    day: date
    outlet_id: int | None  # None: an outlet that the file would add
    stored: float | None  # units. None: no sale
    new: float | None
    has_cancelled_lines: bool

    @property
    def gain(self) -> float:
        return (self.new or 0) - (self.stored or 0)

    @property
    def is_same(self) -> bool:
        return self.stored is not None and self.new is not None and abs(self.gain) < TOLERANCE

    @property
    def has_less(self) -> bool:
        return self.gain < -TOLERANCE


def stored_units(days: list[Day]) -> float:
    return sum(each.stored or 0 for each in days)


def new_units(days: list[Day]) -> float:
    return sum(each.new or 0 for each in days)


def dates(days: list[Day]) -> list[date]:
    return sorted({each.day for each in days})


class Comparison:
    """Without a source, it is against nothing: the file is from a new till."""

    def __init__(self, upload: Upload, source: Source | None) -> None:
        self.upload = upload
        self.source = source
        self.preview = SalesPreview.of(upload)
        self.first_day, self.last_day = min(self.preview.days), max(self.preview.days)
        self.rows = _stored_around(upload, self.preview).filter(upload__source=source)
        self.days = self._days()
        self.added = [each for each in self.days if each.stored is None]
        self.overlap = [each for each in self.days if each.stored is not None]
        self.differing = [each for each in self.overlap if not each.is_same]

    @property
    def is_repeat(self) -> bool:
        """Whether the file has the very sales that are stored. Either may hold only part of an end day."""
        in_both = [each for each in self.overlap if each.new is not None]
        different = {each.day for each in in_both if not each.is_same}
        same = set(dates(in_both)) - different
        # Two tills may sell as much on a day or two by chance, so another layout takes more to convince.
        needed = 3 if self.is_from_other_layout else 1
        return same.issuperset(dates(in_both)[1:-1]) and len(same) >= needed

    @cached_property
    def is_from_other_layout(self) -> bool:
        return bool(self.overlap) and not self.rows.filter(upload__in=alike(self.upload)).exists()

    @cached_property
    def continues(self) -> bool | None:
        """Whether the file begins on the day and at the time at which the stored sales stop.

        None if it may, but one of the two has no times to tell by.
        """
        if dates(self.overlap) != [self.first_day] or self.upload.is_from_till:
            return False
        last = self._last_row_of_first_day
        if last.upload.last_day != last.date:
            return False
        stopped_at, begins_at = SalesPreview.of(last.upload).last_minute, self.preview.first_minute
        if stopped_at is None or begins_at is None:
            return None if self.differing or self._lost_on_first_day else False
        return begins_at > stopped_at and last.upload.fingerprint == self.upload.fingerprint

    @property
    def stored_day_is_cut_short(self) -> bool:
        """For a file that may continue a stored day."""
        return self._last_row_of_first_day.cut_short

    @cached_property
    def partial_days(self) -> list[Day]:
        """The file's first or last day, where it has less than is stored: it may begin or end in mid-day."""
        if self.upload.is_from_till or self.continues:  # a pull has whole days
            return []
        ends = (self.first_day, self.last_day)
        thin = [each for each in self.overlap if each.day in ends and each.has_less and each.new is not None]
        # A file that has less on every day in between is a correction, and so are its ends.
        between = [each for each in self.overlap if each.day not in ends] or self.days
        if all(each.has_less for each in between):
            return [each for each in thin if self.times_show_part_of(each.day)]
        return [each for each in thin if self.times_show_part_of(each.day) or not each.has_cancelled_lines]

    def times_show_part_of(self, day: date) -> bool:
        begins_late = day == self.first_day and self.preview.starts_late
        stops_early = day == self.last_day and self.preview.cut_short
        return begins_late or stops_early

    @cached_property
    def conflicts(self) -> list[Day]:
        """The days on which the file differs, if together they are more than a correction. Else none."""
        if self.continues:
            return []
        partial = set(self.partial_days)
        whole = [each for each in self.overlap if each not in partial]
        if self._has_other_products(whole):
            return whole
        if dates(self.overlap) == [self.first_day] and not self.upload.is_from_till:
            return []  # it has all that is stored of that day, and perhaps more

        changed = [each for each in whole if not each.is_same and not self._is_completed(each)]
        unexplained = [each for each in changed if not (each.has_less and each.has_cancelled_lines)]
        if self.upload.is_from_till:  # it is certainly the same till, and receipts do arrive late
            unexplained = [each for each in unexplained if each.has_less]
        allowed = CORRECTION_SHARE if any(each.has_less for each in unexplained) else LATE_SHARE
        is_much = sum(abs(each.gain) for each in unexplained) > allowed * stored_units(self.overlap)
        halves_a_day = any(-each.gain > (each.stored or 0) / 2 for each in unexplained)
        return changed if is_much or halves_a_day else []

    def _has_other_products(self, whole_days: list[Day]) -> bool:
        """Two tills may take about as much in a day, but they do not sell the same products."""
        first_day = [each for each in whole_days if each.day == self.first_day]
        later_days_agree = any(each.is_same for each in whole_days if each.day != self.first_day)
        is_explained = all(each.has_cancelled_lines for each in first_day)
        if later_days_agree or is_explained or self.upload.is_from_till:
            return False
        is_thin_in_some_outlet = len(first_day) < sum(each.day == self.first_day for each in self.overlap)
        lost = 0 if is_thin_in_some_outlet else self._lost_on_first_day
        return lost > CORRECTION_SHARE * stored_units(first_day)

    def _is_completed(self, day: Day) -> bool:
        """Whether the file has more of a day on which the stored sales begin or end, perhaps in mid-day."""
        return not day.has_less and day.day in self._stored_ends[day.outlet_id]

    @cached_property
    def _stored_ends(self) -> dict[int | None, set[date | None]]:
        """By outlet: the days of the overlap that are the first or the last of the upload they came with."""
        ends: dict[int | None, set[date | None]] = defaultdict(set)
        if not any(each.is_same for each in self.overlap):  # nothing shows that it is the same till
            return ends
        for outlet_id, first, last in self.rows.values_list(
            "outlet", "upload__first_day", "upload__last_day"
        ):
            ends[outlet_id] |= {first, last}
        return ends

    @cached_property
    def _lost_on_first_day(self) -> float:
        """The stored units that the file lacks, product by product."""
        stored: Counter[int] = Counter()
        for day in ledger.unpacked(self.rows.filter(date=self.first_day)):
            for pk, units in zip(day.product_ids.tolist(), day.units.tolist(), strict=True):
                stored[pk] += units
        codes = dict(self.upload.shop.products.values_list("pk", "code")) if stored else {}
        in_file = self.preview.first_day_units
        return sum(max(units - in_file.get(codes[pk], 0), 0) for pk, units in stored.items())

    @cached_property
    def _last_row_of_first_day(self) -> SalesDay:
        return self.rows.filter(date=self.first_day).select_related("upload").latest("upload__sequence")

    def _days(self) -> list[Day]:
        """An outlet's stored days count from its first sale in the file to its last, and where cancelled."""
        new: dict[tuple[date, int | None], float] = defaultdict(float)
        spans: dict[int | None, list[date]] = defaultdict(list)
        outlet_ids = [self.upload.places.get(name) for name in self.preview.outlets]
        for position, outlet_id in enumerate(outlet_ids):
            for day, units in self.preview.days_at(position).items():
                new[day, outlet_id] += units
                spans[outlet_id].append(day)
        cancelled = {(day, outlet_ids[position]) for day, position in self.preview.cancelled_days}
        ends = {outlet_id: (min(days), max(days)) for outlet_id, days in spans.items()}

        stored: dict[tuple[date, int | None], float] = {}
        for day, outlet_id, units in self.rows.values_list("date", "outlet").annotate(Sum("total_units")):
            first, last = ends.get(outlet_id, (date.max, date.min))
            if first <= day <= last or (day, outlet_id) in cancelled:
                stored[day, outlet_id] = units
        keys = sorted(new.keys() | stored.keys(), key=lambda key: key[0])
        return [Day(*key, stored.get(key), new.get(key), key in cancelled) for key in keys]


def stored_state(upload: Upload) -> str:
    """Changes when any source's sales on the file's days do. Empty while there are none."""
    rows = _stored_around(upload, SalesPreview.of(upload))
    totals = rows.values_list("upload__source", "date").annotate(Sum("total_units"), Max("upload"))
    listed = [(source, day, upload_id) for source, day, _, upload_id in totals]
    return hashlib.sha256(repr(sorted(listed)).encode()).hexdigest()[:16] if listed else ""


def _stored_around(upload: Upload, preview: SalesPreview) -> SalesDayQuerySet:
    days = [*preview.days, *(day for day, _ in preview.cancelled_days)]
    outlet_ids = [pk for pk in upload.places.values() if pk]
    rows = SalesDay.objects.filter(outlet__in=outlet_ids, date__range=(min(days), max(days)))
    return rows.with_sales().in_force()
