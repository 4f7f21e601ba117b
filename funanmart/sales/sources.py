"""Which till or marketplace an upload is from, and how it stands to the sales that are stored."""

from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

from django.db.models import Max, Q, QuerySet, Sum

from funanmart.reading import FileKind, name_key
from funanmart.sales import placing
from funanmart.sales.models import SalesDay, SalesDayQuerySet, Source, Upload, UploadState
from funanmart.shops.models import Shop

TOLERANCE = 1e-6


@dataclass(frozen=True)
class ThinDay:
    """A file's first or last day, with less than is stored: the export may begin or end in mid-day."""

    day: date
    stored_units: float
    new_units: float
    is_cut_short: bool  # the reader saw it stop early, so keeping the stored day is the default


class Overlap:
    """The days of a file for which a source already has sales."""

    def __init__(self, upload: Upload, source: Source) -> None:
        self.upload, self.source = upload, source
        self.in_file = {date.fromisoformat(day): units for day, units in upload.preview["days"].items()}
        self.rows = _stored_during(upload).filter(upload__source=source)
        totals = self.rows.values_list("date").annotate(Sum("total_units")).order_by("date")
        self.stored = {day: units for day, units in totals if day in self.in_file}
        self.days = list(self.stored)

    @property
    def last_day(self) -> date:
        return self.days[-1]

    @property
    def stored_units(self) -> float:
        return sum(self.stored.values())

    @property
    def new_units(self) -> float:
        return sum(self.in_file[day] for day in self.days)

    @property
    def is_repeat(self) -> bool:
        """Whether the file has the very sales that are stored. Either may hold only part of an end day."""
        same = {day for day in self.days if abs(self.in_file[day] - self.stored[day]) < TOLERANCE}
        # Two tills may sell as much on a day or two by chance, so another layout takes more to convince.
        return same.issuperset(self.days[1:-1]) and len(same) >= (3 if self.is_from_other_layout else 1)

    @property
    def is_from_other_layout(self) -> bool:
        return bool(self.days) and not self.rows.filter(upload__in=_alike(self.upload)).exists()

    @property
    def thin_days(self) -> list[ThinDay]:
        fewer = {day for day in self.days if self.in_file[day] < self.stored[day] - TOLERANCE}
        ends = {self.upload.first_day, self.upload.last_day}
        # A file with less on every day in between is a correction, and so are its ends.
        if fewer.issuperset(set(self.days) - ends or self.in_file):
            return []
        cut_day = self.upload.last_day if self.upload.preview["cut_short"] else None
        return [
            ThinDay(day, self.stored[day], self.in_file[day], day == cut_day) for day in sorted(fewer & ends)
        ]

    @property
    def continues(self) -> bool | None:
        """Whether the file begins on the day and at the time at which the stored sales stop.

        None if it may, but one of the two has no times to tell by.
        """
        if self.days != [self.upload.first_day]:
            return False
        last = self.rows.filter(date=self.days[0]).select_related("upload").latest("upload__sequence")
        if last.upload.last_day != last.date:
            return False
        stopped_at, begins_at = (
            last.upload.preview.get("last_minute"),
            self.upload.preview.get("first_minute"),
        )
        if stopped_at is None or begins_at is None:
            return None if last.cut_short else False
        return begins_at > stopped_at and last.upload.fingerprint == self.upload.fingerprint


@dataclass(frozen=True)
class Guess:
    source: Source | None  # None: a new one
    is_sure: bool = True


def in_use(shop: Shop) -> list[Source]:
    return list(
        shop.sources.filter(uploads__state=UploadState.IMPORTED, uploads__kind=FileKind.SALES).distinct()
    )


def at_its_outlets(upload: Upload) -> list[Source]:
    """The sources that have sales where the file's go."""
    days = SalesDay.objects.filter(outlet__in=placing.outlet_ids(upload))
    return list(upload.shop.sources.filter(pk__in=days.values("upload__source")))


def shared_days(upload: Upload) -> int:
    """How many of the file's days have sales, from any source."""
    stored = _stored_during(upload).values_list("date", flat=True)
    return len({day.isoformat() for day in stored} & set(upload.preview["days"]))


def recognise(upload: Upload) -> Guess:
    """As its connection says, by the name that its sender gave, or else by what the file shows."""
    if upload.channel and upload.source:
        return Guess(upload.source)
    if not upload.source_name:
        return _by_content(upload)
    if named := _named(upload.shop, upload.source_name):
        return Guess(named)
    # A script may be the first to give a name to the till whose files came through the page so far.
    guess = _by_content(upload)
    if guess.source and not guess.source.name:
        overlap = Overlap(upload, guess.source)
        is_alike = _alike(upload).filter(source=guess.source).exists()
        if overlap.is_repeat or (is_alike and (not overlap.days or overlap.continues)):
            return Guess(guess.source)
    return Guess(None)


def _by_content(upload: Upload) -> Guess:
    sources = at_its_outlets(upload)
    if not sources:  # a new outlet mostly has the till of the others, whose next file may hold them all
        same_layout = _imported(upload).filter(fingerprint__startswith=_signature(upload)).first()
        return Guess(same_layout.source if same_layout else None)
    overlaps = {source: Overlap(upload, source) for source in sources}
    if repeated := [source for source in sources if overlaps[source].is_repeat]:
        return Guess(repeated[0], is_sure=len(repeated) == 1)
    alike = list(_alike(upload).values_list("source", "file_name"))
    candidates = [source for source in sources if source.pk in {pk for pk, _ in alike}]
    if len(candidates) > 1:  # tills of one make, which the names of their files may tell apart
        named_alike = {pk for pk, file_name in alike if _stem(file_name) == _stem(upload.file_name)}
        likely = [source for source in candidates if source.pk in named_alike]
        return Guess((likely or candidates)[0], is_sure=len(likely) == 1)
    # The only till may have changed its layout.
    candidates = candidates or (sources if len(sources) == 1 else [])
    if candidates and not overlaps[candidates[0]].is_from_other_layout:
        return Guess(candidates[0])
    return Guess(None, is_sure=False)


def assign(upload: Upload, source: Source | None) -> Source:
    """The source, under the name that the upload gives it; a new one for None. Call with the shop locked."""
    shop, name = upload.shop, " ".join(upload.source_name.split())
    source = source or _named(shop, name) or _new(upload)
    if name and not source.name and not _named(shop, name):
        source.name = name
        source.save()
    if len(placing.names_of(upload)) > 1:
        _take_over(upload, source)
    return source


def _take_over(upload: Upload, source: Source) -> None:
    """A file of several outlets is from the till of each. Their own files, with its layout, are then too."""
    for outlet_id in placing.outlet_ids(upload):
        own = _alike(upload).filter(outlet=outlet_id)
        has_source = SalesDay.objects.filter(outlet=outlet_id, upload__source=source).exists()
        if not has_source and len(set(own.values_list("source"))) == 1:
            own.update(source=source)


def add(shop: Shop, name: str = "") -> Source:
    """Or the one that has this name already. Call with the shop locked."""
    number = (shop.sources.aggregate(last=Max("number"))["last"] or 0) + 1
    return _named(shop, name) or shop.sources.create(number=number, name=name)


def _new(upload: Upload) -> Source:
    shop, earlier = upload.shop, in_use(upload.shop)
    if not earlier and (unused := shop.sources.filter(name="").first()):
        return unused
    source = add(shop)
    # Files of two layouts were taken for one till's while their days did not meet. Now that they are
    # known to be two tills', the earlier files of this layout go with this one.
    for other in earlier:
        if Overlap(upload, other).is_from_other_layout:
            other.uploads.filter(fingerprint=upload.fingerprint).update(source=source)
    return source


def _named(shop: Shop, name: str) -> Source | None:
    return next(
        (each for each in shop.sources.exclude(name="") if name_key(each.name) == name_key(name)), None
    )


def _alike(upload: Upload) -> QuerySet[Upload]:
    """A till's file of several outlets is like its file of any one of them."""
    signature = _signature(upload)
    if len(placing.names_of(upload)) > 1:
        return _imported(upload).filter(fingerprint__startswith=signature)
    return _imported(upload).filter(Q(fingerprint=upload.fingerprint) | Q(fingerprint=signature, outlet=None))


def _imported(upload: Upload) -> QuerySet[Upload]:
    return upload.shop.uploads.filter(state=UploadState.IMPORTED)


def _signature(upload: Upload) -> str:
    return upload.preview["layout"]["signature"]


def _stored_during(upload: Upload) -> SalesDayQuerySet:
    return SalesDay.objects.filter(
        outlet__in=placing.outlet_ids(upload), date__range=(upload.first_day, upload.last_day)
    ).in_force()


def _stem(file_name: str) -> str:
    """Without the digits of a date."""
    return "".join(filter(str.isalpha, PurePath(file_name).stem.casefold()))
