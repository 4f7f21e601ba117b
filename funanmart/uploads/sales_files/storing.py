"""Writing an upload's sales, and taking them out again."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import Max

from funanmart.catalog import change_log
from funanmart.catalog.models import Cause
from funanmart.catalog.tables import PRODUCTS
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.reading import SalesFile
from funanmart.sales import ledger
from funanmart.sales.models import DayMode, Upload
from funanmart.uploads.sales_files import placing, products, sources, weighed_goods
from funanmart.uploads.sales_files.comparison import Comparison, Day, dates
from funanmart.uploads.sales_files.preview import OutletDay, SalesPreview
from funanmart.uploads.sales_files.products import SalesStep


@dataclass(frozen=True)
class Decision:
    """How a file goes in. With the defaults, no stored sale is lost."""

    source_id: int | None = None  # None: a new source
    new_source_name: str = ""
    replaces_conflicts: bool = False
    replaced_partial_days: Collection[str] = field(default_factory=list)  # ISO dates
    continues: bool = False  # it holds only the rest of its first day; asked where no times tell
    keeps_skipped_days: bool = False  # the stored days inside its span on which it has no line at all


def completes_a_day(comparison: Comparison, decision: Decision) -> bool:
    return decision.continues if comparison.continues is None else comparison.continues


def kept_days(comparison: Comparison, decision: Decision) -> list[Day]:
    """Those on which the stored sales stay, and the file's do not count."""
    if completes_a_day(comparison, decision):
        return []
    partial = [
        each for each in comparison.partial_days if str(each.day) not in decision.replaced_partial_days
    ]
    if not decision.replaces_conflicts:
        return [*partial, *comparison.disputed_days]
    return [*partial, *skipped_days(comparison)] if decision.keeps_skipped_days else partial


def skipped_days(comparison: Comparison) -> list[Day]:
    return [each for each in comparison.overlap if each.new is None and not each.has_cancelled_lines]


def store(upload: Upload, sales: SalesFile, decision: Decision, comparison: Comparison) -> None:
    """`comparison` is with the decision's source."""
    shop = upload.shop
    upload.source_name = decision.new_source_name or upload.source_name
    upload.source = sources.assign(upload, comparison.source)
    upload.replaces = comparison.precedes or not completes_a_day(comparison, decision)
    upload.agreed_overlap = len(dates(comparison.overlap))
    upload.sequence = (shop.uploads.aggregate(last=Max("sequence"))["last"] or 0) + 1

    preview = SalesPreview.of(upload)
    preview.covers_span = True
    preview.first_day_units = {}
    kept = kept_days(comparison, decision)
    preview.kept_days = _by_position(upload, preview, kept)
    preview.was_overruled = not set(kept).isdisjoint([*comparison.conflicts, *comparison.declined_days])
    preview.adds_to_last_day = comparison.precedes
    cancelled = [each for each in comparison.overlap if each.new is None and each.has_cancelled_lines]
    preview.emptied_days = _by_position(upload, preview, cancelled)
    upload.preview = preview.to_json()
    change_log.take(shop, _write(upload, sales), upload.pk)
    mark_changed(shop, wait=queue.NO_WAIT)


def restore(upload: Upload, sales: SalesFile) -> None:
    """For a redo. The upload keeps its sequence, so it replaces none that was imported after it."""
    change_log.redo(_cause(upload), _write(upload, sales))
    mark_changed(upload.shop, wait=queue.NO_WAIT)


def remove(upload: Upload) -> None:
    """The days, names and codes that it replaced count again."""
    upload.days.all().delete()
    cause = _cause(upload)
    _leave_to_settled_uploads(upload, cause)
    change_log.undo(cause)
    placing.unsettle(upload)
    mark_changed(upload.shop, wait=queue.NO_WAIT)


def _cause(upload: Upload) -> Cause:
    return upload.shop.causes.get(kind=SalesStep.kind, subject_id=upload.pk)


def _leave_to_settled_uploads(upload: Upload, cause: Cause) -> None:
    """A settled step cannot be taken again. It is assumed to have agreed about the products that it sold."""
    changes = cause.changes.filter(table=PRODUCTS.name)
    changed = set(changes.values_list("row_id", flat=True))
    settled = upload.shop.causes.filter(kind=SalesStep.kind, pk__gt=cause.pk, is_undone=False, step=b"")
    for heir in settled.order_by("pk"):
        if not changed:
            return
        sold = changed & ledger.products_in(upload.shop.sales_days.filter(upload=heir.subject_id))
        change_log.hand_over(changes, sold, heir)
        changed -= sold


def _by_position(upload: Upload, preview: SalesPreview, days: list[Day]) -> list[OutletDay]:
    outlet_ids = [upload.places.get(name) for name in preview.outlets]
    return sorted({(each.day, outlet_ids.index(each.outlet_id)) for each in days})


def _write(upload: Upload, sales: SalesFile) -> SalesStep:
    """Adds its outlets, its products and its days. Gives the step for the change log, not yet taken."""
    assert upload.first_day
    outlets = placing.settle(upload)
    upload.save()
    preview = SalesPreview.of(upload)
    step = products.take_in(upload, sales.products)
    product_ids = np.array([sold.id for sold in step.products])
    for outlet in dict.fromkeys(outlets):
        positions = [position for position, each in enumerate(outlets) if each == outlet]
        daily = sales.of_outlets(positions)
        modes = _modes(upload, preview, daily, positions)
        is_cut_short = sales.last_day_cut_short and not preview.adds_to_last_day
        cut_short = {upload.last_day} if is_cut_short else set()
        if (today := upload.shop.today()) in {day for day, _ in preview.emptied_days}:
            cut_short.add(today)  # its only sale so far was cancelled, and more may follow
        ledger.write(upload, outlet, daily, product_ids, modes, cut_short)
    units = weighed_goods.guess(upload.shop, product_ids.tolist(), upload.first_day)
    for sold in step.products:
        sold.unit = units.get(sold.id, "")
    return step


def _modes(
    upload: Upload, preview: SalesPreview, daily: pd.DataFrame, positions: list[int]
) -> dict[date, DayMode]:
    """The days to write for one outlet. One without a sale is written too, to replace what is stored."""
    days = [moment.date() for moment in daily["date"].unique()]
    if preview.covers_span and days:
        days = [moment.date() for moment in pd.date_range(min(days), max(days))]
    days += [day for day, position in preview.emptied_days if position in positions]
    modes = dict.fromkeys(sorted(days), DayMode.REPLACES)
    if not upload.replaces and not preview.covers_span:  # earlier releases added all of its days
        modes = dict.fromkeys(modes, DayMode.ADDS)
    elif not upload.replaces and upload.first_day in modes:
        modes[upload.first_day] = DayMode.ADDS
    elif preview.adds_to_last_day and upload.last_day in modes:
        modes[upload.last_day] = DayMode.ADDS
    for day, position in preview.kept_days:
        if position in positions and day in modes:
            modes[day] = DayMode.YIELDS
    return modes
