"""Storing the sales of an upload that has been read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from django.db.models import Max, QuerySet
from django.utils import timezone

from funanmart.catalog import intake
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.reading import SalesFile
from funanmart.sales import ledger, placing, previewing, sources, weighed_goods
from funanmart.sales.models import SalesDay, Upload, UploadState
from funanmart.wording import Message, gettext_noop

WHICH_SOURCE = gettext_noop("It is not clear which till or marketplace these sales are from.")
WHICH_YEAR = gettext_noop(
    "These sales are more than half a year away from all your other sales. Check that the year is right."
)
WHICH_PART = gettext_noop(
    "It is not clear whether this file has all of %(day)s, or only the rest of that day."
)


@dataclass(frozen=True)
class Decision:
    """How an upload goes in."""

    source_id: int | None = None  # None: a new source
    new_source_name: str = ""
    continues: bool = False  # it holds the rest of a day that was cut short; asked only without times
    kept_days: Sequence[str] = ()  # ISO; thin days on which the stored sales stay


def usual_decision(upload: Upload) -> Decision:
    """What the preview offers first."""
    source = sources.recognise(upload).source
    if source is None:
        return Decision()
    overlap = sources.Overlap(upload, source)
    return Decision(source.pk, kept_days=[str(thin.day) for thin in overlap.thin_days if thin.is_cut_short])


def open_question(upload: Upload) -> Message | None:
    """Why a file that has been read should not go in before a person has seen its preview."""
    if mismatches := upload.preview.get("mismatches"):
        return Message.from_json(mismatches[0])
    if obstacle := placing.obstacle(upload) or placing.doubt(upload):
        return obstacle
    guess = sources.recognise(upload)
    if not guess.is_sure:
        return Message(WHICH_SOURCE)
    if previewing.is_far_from_stored(upload):
        return Message(WHICH_YEAR)
    overlap = guess.source and sources.Overlap(upload, guess.source)
    if overlap and overlap.continues is None and overlap.new_units < overlap.stored_units:
        return Message(WHICH_PART, day=overlap.days[0])
    return None


def store_unattended(upload: Upload, sales: SalesFile) -> None:
    """An upload with an open question is left waiting. Call it with the shop locked."""
    decision, twin = usual_decision(upload), previewing.twin(upload)
    if twin and twin.source_id == decision.source_id:
        upload.delete()  # sent twice
    elif not open_question(upload):
        store(upload, sales, decision)


def store(upload: Upload, sales: SalesFile, decision: Decision | None = None) -> None:
    """Call inside a transaction that holds the shop's lock."""
    shop, decision = upload.shop, decision or usual_decision(upload)
    chosen = shop.sources.get(pk=decision.source_id) if decision.source_id else None
    upload.source = sources.assign(upload, chosen)
    overlap = sources.Overlap(upload, upload.source)
    upload.replaces = not (decision.continues if overlap.continues is None else overlap.continues)
    kept = [thin.day for thin in overlap.thin_days if upload.replaces and str(thin.day) in decision.kept_days]
    if kept:
        sales = _without(sales, upload, overlap.rows.filter(date__in=kept))
    upload.sequence = (shop.uploads.aggregate(last=Max("sequence"))["last"] or 0) + 1
    upload.imported_at = timezone.now()
    put_in_force(upload, sales)


def _without(sales: SalesFile, upload: Upload, stored: QuerySet[SalesDay]) -> SalesFile:
    """Without these days, each in its own outlet."""
    daily, stays = sales.daily, np.zeros(len(sales.daily), bool)
    for day, outlet_id in stored.values_list("date", "outlet"):
        positions = [n for n, name in enumerate(placing.names_of(upload)) if upload.places[name] == outlet_id]
        is_there = daily["outlet"].isin(positions) if sales.has_outlets_apart else True
        stays |= ((daily["date"] == pd.Timestamp(day)) & is_there).to_numpy()
    return replace(sales, daily=daily[~stays])


def put_in_force(upload: Upload, sales: SalesFile) -> None:
    shop = upload.shop
    is_newest = not shop.sales_days.filter(date__gt=upload.last_day).exists()
    outlets = placing.settle(upload)
    products, upload.preview["products_before"] = intake.take_in(shop, sales.products, is_newest)
    product_ids = np.array([product.pk for product in products])
    cut_short = upload.last_day if sales.last_day_cut_short else None
    for outlet in dict.fromkeys(outlets):
        positions = [position for position, each in enumerate(outlets) if each == outlet]
        ledger.write(upload, outlet, sales.of_outlets(positions), product_ids, cut_short)
    upload.chunks.all().delete()
    upload.state, upload.undone_at = UploadState.IMPORTED, None
    upload.save()
    weighed_goods.guess(shop, upload.first_day or shop.today())
    mark_changed(shop, wait=queue.NO_WAIT)
