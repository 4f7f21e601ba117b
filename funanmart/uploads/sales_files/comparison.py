"""A file of sales held against the days that one source has already.

A till exports the same figures for a finished day, again and again. So a file may add days, complete the
day on which the last export stopped, and correct a little. If it differs by more, it is probably another
till's, or not the report that the owner meant, and the stored days stay until a person says otherwise.
"""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np
from django.db.models import Max, Sum
from django.utils import timezone

from funanmart.sales import ledger
from funanmart.sales.models import DayMode, SalesDay, SalesDayQuerySet, Source, Upload
from funanmart.uploads.sales_files.preview import SalesPreview, alike

TOLERANCE = 1e-6
# A correction changes at most this share of the units that are stored for the file's days.
CORRECTION_SHARE = 0.1
# Sales that were entered late lose nothing, so a file that only has more may differ by this much.
LATE_SHARE = 0.25
# A day is the stored one again if this share of its products, and at least so many, have the same units.
SAME_PRODUCTS_SHARE, LEAST_SAME_PRODUCTS = 0.8, 3
# The stored sales of a day are complete if they cover this share of the hours that the file has.
SAME_HOURS_SHARE = 0.9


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
        """Whether the file has just the part of a day that the stored sales lack, as its times show.

        None if it may have the rest of its first day, but one of the two has no times to tell by.
        """
        if self.precedes:
            return True
        if dates(self.overlap) != [self.first_day] or self.upload.is_from_till:
            return False
        earlier = self._uploads_on(self.first_day)
        if any(upload.last_day != self.first_day for upload in earlier):
            return False
        stopped_at = _known([SalesPreview.of(upload).last_minute for upload in earlier])
        begins_at = self.preview.first_minute
        if not stopped_at or begins_at is None:
            is_different = self.differing or self._lost_on_first_day
            return None if is_different and not self._first_day_is_nearly_same else False
        return begins_at > max(stopped_at) and self._have_its_layout(earlier)

    @cached_property
    def precedes(self) -> bool:
        """Whether the file stops before the stored sales of its last day begin: a morning that comes late."""
        stops_at = self.preview.last_minute
        if dates(self.overlap) != [self.last_day] or stops_at is None:
            return False
        later = self._uploads_on(self.last_day)
        if any(upload.first_day != self.last_day for upload in later):
            return False
        began_at = _known([SalesPreview.of(upload).first_minute for upload in later])
        return bool(began_at) and stops_at < min(began_at) and self._have_its_layout(later)

    @property
    def stored_day_is_cut_short(self) -> bool:
        """For a file that may continue a stored day."""
        return self.rows.filter(date=self.first_day).latest("upload__sequence").cut_short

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
        return [each for each in thin if self.times_show_part_of(each.day) or each not in self._cancelled]

    def times_show_part_of(self, day: date) -> bool:
        begins_late = day == self.first_day and self.preview.starts_late
        stops_early = day == self.last_day and self.preview.cut_short
        return begins_late or stops_early

    @cached_property
    def conflicts(self) -> list[Day]:
        """The days on which the file differs, if together they are more than a correction. Else none."""
        if self.continues:
            return []
        set_apart = {*self.partial_days, *self.declined_days}
        whole = [each for each in self.overlap if each not in set_apart]
        if self._has_other_products(whole):
            return whole
        meets_on_one_day = dates(self.overlap) == [self.first_day] and not self.upload.is_from_till
        if meets_on_one_day and not self._has_same_hours():
            return []  # it has all that is stored of that day, and perhaps more

        changed = [each for each in whole if not each.is_same and not self._is_completed(each)]
        unexplained = [each for each in changed if each not in self._cancelled]
        if self.upload.is_from_till:  # it is certainly the same till, and receipts do arrive late
            unexplained = [each for each in unexplained if each.has_less]
        allowed = CORRECTION_SHARE if any(each.has_less for each in unexplained) else LATE_SHARE
        is_much = sum(abs(each.gain) for each in unexplained) > allowed * stored_units(self.overlap)
        halves_a_day = any(-each.gain > (each.stored or 0) / 2 for each in unexplained)
        return changed if is_much or halves_a_day else []

    @cached_property
    def declined_days(self) -> list[Day]:
        """Those for which an earlier export had the same figure, and a person kept the stored one.

        A daily export of the last 90 days would otherwise ask the same question 90 times.
        """
        if not self.differing or not self._agrees_on_a_day:
            return []
        kept = self._rows_of_source.filter(mode=DayMode.YIELDS, upload__preview__was_overruled=True)
        figures = kept.values_list("date", "outlet", "total_units")
        declined = {(day, outlet_id, round(units, 4)) for day, outlet_id, units in figures}
        return [
            each
            for each in self.differing
            if (each.day, each.outlet_id, round(each.new or 0, 4)) in declined and each not in self._cancelled
        ]

    @cached_property
    def outdated_days(self) -> list[Day]:
        """Those that differ, and are stored from a newer export. It knew of later refunds and corrections."""
        if self.continues:
            return []
        saved_at = _saved_at(self.upload) or self.upload.created_at
        rows = self._rows_of_source.filter(upload__saved_at__gt=saved_at).in_force()
        upload_ids: dict[tuple[date, int | None], int] = {
            (day, outlet_id): pk for day, outlet_id, pk in rows.values_list("date", "outlet", "upload")
        }
        uploads = self.upload.shop.uploads.defer("left_out_rows").in_bulk(set(upload_ids.values()))
        outdated = []
        for each in self.days:
            newer = uploads.get(upload_ids.get((each.day, each.outlet_id)))
            if each.is_same or newer is None or (_saved_at(newer) or saved_at) <= saved_at:
                continue
            if each.stored is None:
                is_outdated = each.day in {day for day, _ in SalesPreview.of(newer).cancelled_days}
            else:  # the newer export may hold only a part of its end days
                is_outdated = each.has_less or each.day not in (newer.first_day, newer.last_day)
            if is_outdated:
                outdated.append(each)
        return outdated

    @cached_property
    def disputed_days(self) -> list[Day]:
        """The whole days on which the stored sales stay, unless a person chooses the file's."""
        disputed = {*self.conflicts, *self.declined_days, *self.outdated_days} - set(self.partial_days)
        return [each for each in self.days if each in disputed]

    @cached_property
    def _cancelled(self) -> set[Day]:
        """The days whose loss the file's cancelled orders explain.

        A till has a void on most days. Those must not excuse a file that lacks far more than they come to.
        """
        days = {each for each in self.overlap if each.has_less and each.has_cancelled_lines}
        most = self.preview.cancelled_units
        is_too_much = most is not None and -sum(each.gain for each in days) > most + TOLERANCE
        return set() if is_too_much else days

    @cached_property
    def _agrees_on_a_day(self) -> bool:
        return any(each.is_same for each in self.overlap)

    def _has_same_hours(self) -> bool:
        """For a file of one day: whether the stored sales cover its hours, so that it completes nothing."""
        begins_at = self.preview.first_minute
        stops_at = self.preview.last_minute
        earlier, *others = self._uploads_on(self.first_day)
        is_that_day_alone = earlier.first_day == earlier.last_day == self.last_day
        stored = SalesPreview.of(earlier)
        if others or not is_that_day_alone or begins_at is None or stops_at is None:
            return False
        if stored.first_minute is None or stored.last_minute is None:
            return False
        return stored.last_minute - stored.first_minute >= SAME_HOURS_SHARE * (stops_at - begins_at)

    def _has_other_products(self, whole_days: list[Day]) -> bool:
        """Two tills may take about as much in a day, but they do not sell the same products."""
        first_day = [each for each in whole_days if each.day == self.first_day]
        later_days_agree = any(each.is_same for each in whole_days if each.day != self.first_day)
        is_explained = all(
            each.has_cancelled_lines and (each in self._cancelled or not each.has_less) for each in first_day
        )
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
        """By outlet: the days that are cut short, or are the first or the last of their upload."""
        ends: dict[int | None, set[date | None]] = defaultdict(set)
        for outlet_id, day in self.rows.filter(cut_short=True).values_list("outlet", "date"):
            ends[outlet_id].add(day)
        if not self._agrees_on_a_day:  # nothing shows that it is the same till
            return ends
        for outlet_id, first, last in self.rows.values_list(
            "outlet", "upload__first_day", "upload__last_day"
        ):
            ends[outlet_id] |= {first, last}
        return ends

    @cached_property
    def _first_day_by_product(self) -> list[tuple[float, float]]:
        """The stored units and the file's, for each product that is stored on that day."""
        stored: Counter[int] = Counter()
        for day in ledger.unpacked(self.rows.filter(date=self.first_day)):
            for pk, units in zip(day.product_ids.tolist(), day.units.tolist(), strict=True):
                stored[pk] += units
        codes = dict(self.upload.shop.products.values_list("pk", "code")) if stored else {}
        return [(units, self.preview.first_day_units.get(codes[pk], 0)) for pk, units in stored.items()]

    @property
    def _lost_on_first_day(self) -> float:
        """The stored units that the file lacks, product by product."""
        return sum(max(stored - new, 0) for stored, new in self._first_day_by_product)

    @property
    def _first_day_is_nearly_same(self) -> bool:
        """As after a late refund. The rest of a day does not sell just what its morning sold."""
        same = sum(abs(stored - new) < TOLERANCE for stored, new in self._first_day_by_product)
        return same >= max(LEAST_SAME_PRODUCTS, SAME_PRODUCTS_SHARE * len(self._first_day_by_product))

    @property
    def _rows_of_source(self) -> SalesDayQuerySet:
        """Also those without a sale, and those that do not count."""
        return _rows_around(self.upload, self.preview).filter(upload__source=self.source)

    def _uploads_on(self, day: date) -> list[Upload]:
        """Several, if the day came in parts."""
        return list(
            Upload.objects.filter(pk__in=list(self.rows.filter(date=day).values_list("upload", flat=True)))
        )

    def _have_its_layout(self, uploads: list[Upload]) -> bool:
        return all(upload.fingerprint == self.upload.fingerprint for upload in uploads)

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


def stored_lines(upload: Upload) -> str:
    """Changes when a product's units or money do on one of the file's days."""
    digest = hashlib.sha256()
    rows = _stored_around(upload, SalesPreview.of(upload))
    for source_id, outlet_id in sorted(set(rows.values_list("upload__source", "outlet"))):
        for day in ledger.unpacked(rows.filter(upload__source=source_id, outlet=outlet_id)):
            order = day.product_ids.argsort()
            digest.update(day.product_ids[order].tobytes())
            digest.update(day.units[order].round(4).tobytes())
            digest.update(np.nan_to_num(day.revenue[order]).round(4).tobytes())
    return digest.hexdigest()


def _known(minutes: list[int | None]) -> list[int]:
    """Empty unless all are known."""
    return [] if None in minutes else [minute for minute in minutes if minute is not None]


def _saved_at(upload: Upload) -> datetime | None:
    """None if it is not known, or if the sender's clock is wrong: no export is older than its sales."""
    if upload.saved_at is None or upload.last_day is None:
        return None
    is_possible = timezone.localdate(upload.saved_at, upload.shop.zone) >= upload.last_day
    return min(upload.saved_at, upload.created_at) if is_possible else None


def _stored_around(upload: Upload, preview: SalesPreview) -> SalesDayQuerySet:
    return _rows_around(upload, preview).with_sales().in_force()


def _rows_around(upload: Upload, preview: SalesPreview) -> SalesDayQuerySet:
    days = [*preview.days, *(day for day, _ in preview.cancelled_days)]
    outlet_ids = [pk for pk in upload.places.values() if pk]
    return SalesDay.objects.filter(outlet__in=outlet_ids, date__range=(min(days), max(days)))
