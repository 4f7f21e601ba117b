"""Which till or marketplace an upload is from."""

from dataclasses import dataclass
from pathlib import PurePath

from django.db.models import Max

from funanmart.reading import FileKind, name_key
from funanmart.sales.models import SalesDay, Source, Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.uploads.sales_files import placing
from funanmart.uploads.sales_files.comparison import Comparison
from funanmart.uploads.sales_files.preview import SalesPreview, alike, with_same_headings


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


def recognise(upload: Upload) -> Guess:
    """As its connection says, by the name that its sender gave, or else by what the file shows."""
    if upload.channel and upload.source:
        return Guess(upload.source)
    if not upload.source_name:
        return _by_content(upload)
    if source := named(upload.shop, upload.source_name):
        return Guess(source)
    # A script may be the first to give a name to the till whose files came through the page so far.
    guess = _by_content(upload)
    if guess.source and not guess.source.name:
        comparison = Comparison(upload, guess.source)
        is_alike = alike(upload).filter(source=guess.source).exists()
        if comparison.is_repeat or (is_alike and (not comparison.overlap or comparison.continues)):
            return Guess(guess.source)
    return Guess(None)


def _by_content(upload: Upload) -> Guess:
    sources = at_its_outlets(upload)
    if not sources:  # a new outlet mostly has the till of the others, whose next file may hold them all
        same_layout = with_same_headings(upload).first()
        return Guess(same_layout.source if same_layout else None)
    comparisons = {source: Comparison(upload, source) for source in sources}
    if repeated := [source for source in sources if comparisons[source].is_repeat]:
        return Guess(repeated[0], is_sure=len(repeated) == 1)
    earlier = list(alike(upload).values_list("source", "file_name"))
    candidates = [source for source in sources if source.pk in {pk for pk, _ in earlier}]
    if len(candidates) > 1:  # tills of one make, which the names of their files may tell apart
        named_alike = {pk for pk, file_name in earlier if _stem(file_name) == _stem(upload.file_name)}
        likely = [source for source in candidates if source.pk in named_alike]
        return Guess((likely or candidates)[0], is_sure=len(likely) == 1)
    if candidates and not comparisons[candidates[0]].is_from_other_layout:
        return Guess(candidates[0])
    # A new layout may be a till's after an update, or a marketplace's. Taken for the till's, a marketplace's
    # sales would be replaced by the till's next export, so a person is asked.
    return Guess(None, is_sure=False)


def assign(upload: Upload, source: Source | None) -> Source:
    """The source, under the name that the upload gives it; a new one for None. Call with the shop locked."""
    shop, name = upload.shop, " ".join(upload.source_name.split())
    source = source or named(shop, name) or _new(upload)
    if name and not source.name and not named(shop, name):
        source.name = name
        source.save()
    if len(SalesPreview.of(upload).outlets) > 1:
        _take_over(upload, source)
    return source


def _take_over(upload: Upload, source: Source) -> None:
    """A file of several outlets is from the till of each. Their own files, with its layout, are then too."""
    for outlet_id in placing.outlet_ids(upload):
        own = alike(upload).filter(outlet=outlet_id)
        has_source = SalesDay.objects.filter(outlet=outlet_id, upload__source=source).exists()
        if not has_source and len(set(own.values_list("source"))) == 1:
            own.update(source=source)


def add(shop: Shop, name: str = "") -> Source:
    """Or the one that has this name already. Call with the shop locked."""
    number = (shop.sources.aggregate(last=Max("number"))["last"] or 0) + 1
    return named(shop, name) or shop.sources.create(number=number, name=name)


def _new(upload: Upload) -> Source:
    shop, earlier = upload.shop, in_use(upload.shop)
    if not earlier and (unused := shop.sources.filter(name="").first()):
        return unused
    source = add(shop)
    # Files of two layouts may have been filed under one till while their days did not meet.
    # Now that they are known to be two tills', the earlier files of this layout go with this one.
    for other in earlier:
        if Comparison(upload, other).is_from_other_layout:
            other.uploads.filter(fingerprint=upload.fingerprint).update(source=source)
    return source


def named(shop: Shop, name: str) -> Source | None:
    return next(
        (each for each in shop.sources.exclude(name="") if name_key(each.name) == name_key(name)), None
    )


def _stem(file_name: str) -> str:
    """Without the digits of a date."""
    return "".join(filter(str.isalpha, PurePath(file_name).stem.casefold()))
