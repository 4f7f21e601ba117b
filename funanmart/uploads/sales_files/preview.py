"""What a file of sales holds, as its preview shows it."""

import hashlib
import json
import re
from datetime import date, timedelta

import pandas as pd
from django.db.models import Q, QuerySet

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.reading import Reason, SalesFile, name_key
from funanmart.sales.models import Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.uploads.previews import Preview, StoredMessage
from funanmart.wording import Message, gettext_noop

NAMED_NEW_PRODUCTS = 8
FAR = timedelta(days=180)
RECODED = gettext_noop(
    "New products with the name of one that you already have, such as “%(example)s”: %(count)s. "
    "If only the code has changed, merge the two under Products after importing."
)

CANCELLED = (Reason.CANCELLED, Reason.REFUNDED, Reason.UNPAID)

OutletDay = tuple[date, int]  # a day, and a position in `SalesPreview.outlets`


class SalesPreview(Preview):
    days: dict[date, float]  # the units of all outlets together
    outlets: list[str] = [""]  # as the file names them; "" where it names none, or they are added together
    outlet_days: list[dict[date, float]] = []  # for each of several outlets
    added_together: list[str] = []
    cancelled_days: list[OutletDay] = []
    cancelled_units: float | None = None  # roughly. None if not known, as from a till's service
    first_day_units: dict[str, float] = {}  # by the product's code in the shop; only until it is imported

    cut_short: bool = False  # its last day stops early
    starts_late: bool = False  # its first day begins late
    first_minute: int | None = None
    last_minute: int | None = None

    products: int = 0
    new_products: int = 0
    new_product_names: list[str] = []
    left_out: list[tuple[StoredMessage, int]] = []  # each reason, with its number of rows
    unused_columns: list[tuple[StoredMessage, list[str]]] = []
    mismatches: list[StoredMessage] = []

    # How it went in, for its undo and its redo.
    covers_span: bool = False  # False for release 0.2.0, which replaced only the days that had sales
    kept_days: list[OutletDay] = []  # on which the stored sales stayed
    was_overruled: bool = False  # it conflicted with the stored sales, and a person kept those
    adds_to_last_day: bool = False  # it had only the part of that day before the stored sales
    emptied_days: list[OutletDay] = []  # outside its span, whose sales it shows to be cancelled
    new_outlets: list[int] = []
    new_names: list[tuple[int, str]] = []  # an outlet's id, and the name that it got

    def days_at(self, position: int) -> dict[date, float]:
        return self.outlet_days[position] if self.outlet_days else self.days


def outlet_names(sales: SalesFile) -> list[str]:
    """Outlets that are added together have no name."""
    return list(sales.outlets) if sales.has_outlets_apart or len(sales.outlets) == 1 else [""]


def describe(upload: Upload, sales: SalesFile) -> None:
    """Fills in the upload's fields that say what the file holds."""
    shop, names = upload.shop, outlet_names(sales)
    days = _units_by_day(sales.daily)
    matches = ProductIndex(shop).match(sales.products)
    new = [listed.name for listed, stored in zip(sales.products, matches, strict=True) if stored is None]
    first_day = sales.daily[sales.daily["date"] == sales.daily["date"].min()]
    first_day_units = first_day.groupby("product")["quantity"].sum().items()
    preview = SalesPreview(
        layout=sales.layout,
        notes=[*sales.notes, *_recoded(shop, new, matches)],
        days=days,
        outlets=names,
        cancelled_days=sorted(sales.cancelled_days),
        cancelled_units=_cancelled_units(sales),
        first_day_units={(matches[n] or sales.products[n]).code: units for n, units in first_day_units},
        cut_short=bool(sales.last_day_cut_short),
        starts_late=sales.first_day_starts_late,
        first_minute=sales.first_minute,
        last_minute=sales.last_minute,
        products=len(sales.products),
        new_products=len(new),
        new_product_names=new[:NAMED_NEW_PRODUCTS],
        left_out=[(reason.message, count) for reason, count in sales.left_out.counts.items()],
        unused_columns=[(why.message, headings) for why, headings in sales.unused_columns.items()],
        mismatches=sales.mismatches,
    )
    if len(names) > 1:
        preview.outlet_days = [_units_by_day(sales.of_outlets([n])) for n in range(len(names))]
    if len(sales.outlets) > len(names):
        preview.added_together = list(sales.outlets)

    upload.preview = preview.to_json()
    upload.left_out_rows = [
        [row.line, row.reason.to_json(), row.date, row.product, row.quantity] for row in sales.left_out.rows
    ]
    upload.digest = _digest(sales)
    upload.fingerprint = _fingerprint(sales)
    upload.first_day, upload.last_day = min(days), max(days)
    upload.lines = sales.lines
    upload.units = sum(days.values())


def _units_by_day(daily: pd.DataFrame) -> dict[date, float]:
    return {day.date(): units for day, units in daily.groupby("date")["quantity"].sum().items()}


def _cancelled_units(sales: SalesFile) -> float | None:
    """Their quantities are only text, perhaps in cartons. So each counts as at least an average line."""
    lines = sum(sales.left_out.counts.get(reason, 0) for reason in CANCELLED)
    if not lines:
        return None
    average = float(sales.daily["quantity"].sum()) / sales.lines
    texts = {reason.value for reason in CANCELLED}
    numbers = (re.search(r"[0-9]+", row.quantity) for row in sales.left_out.rows if row.reason.text in texts)
    return lines * average + sum(max(int(number[0]) - average, 0) for number in numbers if number)


def _recoded(shop: Shop, new_names: list[str], matches: list[Product | None]) -> list[Message]:
    """Tills do give two products one name, so only the owner can tell whether these are the same."""
    in_file = {product.pk for product in matches if product}
    absent = {
        name_key(name) for pk, name in shop.products.values_list("pk", "till_name") if pk not in in_file
    }
    names = [name for name in new_names if name_key(name) in absent]
    return [Message(RECODED, example=names[0], count=len(names))] if names else []


def with_same_headings(upload: Upload) -> QuerySet[Upload]:
    """Of the imported uploads."""
    return upload.shop.uploads.filter(state=UploadState.IMPORTED, fingerprint__startswith=_signature(upload))


def alike(upload: Upload) -> QuerySet[Upload]:
    """The imported uploads that look like the same till's. A file of all outlets is like any one's."""
    if len(SalesPreview.of(upload).outlets) > 1:
        return with_same_headings(upload)
    of_several = Q(fingerprint=_signature(upload), outlet=None)
    return with_same_headings(upload).filter(Q(fingerprint=upload.fingerprint) | of_several)


def _signature(upload: Upload) -> str:
    layout = SalesPreview.of(upload).layout
    return layout.signature if layout else ""


def is_far_from_stored(upload: Upload) -> bool:
    """Whether the file's year may be wrong."""
    assert upload.first_day and upload.last_day  # noqa: PT018 - it has been read
    days = upload.shop.sales_days
    near = days.filter(date__range=(upload.first_day - FAR, upload.last_day + FAR))
    return days.exists() and not near.exists()


def twin(upload: Upload) -> Upload | None:
    """An imported upload with exactly these sales in these outlets, all of which count."""
    same = upload.shop.uploads.filter(state=UploadState.IMPORTED, digest=upload.digest).exclude(pk=upload.pk)
    preview = SalesPreview.of(upload)
    days_in_file = {
        (day, upload.places.get(name)) for n, name in enumerate(preview.outlets) for day in preview.days_at(n)
    }
    for other in same:
        in_force = set(other.days.in_force().values_list("date", "outlet"))
        is_in_same_outlets = set(other.places.values()) == set(upload.places.values())
        if is_in_same_outlets and days_in_file <= in_force and len(in_force) == other.days.count():
            return other
    return None


def _fingerprint(sales: SalesFile) -> str:
    """The same for all files of one till. Outlets that are kept apart are no part of it: more may open."""
    outlets = hashlib.sha256(json.dumps(sorted(sales.outlets)).encode()).hexdigest()[:16]
    return sales.layout.signature + (outlets if sales.outlets and not sales.has_outlets_apart else "")


def _digest(sales: SalesFile) -> str:
    """The same for the same sales, in whatever order and format the file has them."""
    codes = pd.Index([product.code for product in sales.products])
    rank = codes.argsort().argsort()
    digest = hashlib.sha256(json.dumps(sorted(codes)).encode())
    names = outlet_names(sales)
    for name in sorted(names):
        own = sales.of_outlets([names.index(name)])
        daily = own.assign(product=rank[own["product"]]).sort_values(["date", "product"])
        digest.update(name.encode() if sales.has_outlets_apart else b"")
        digest.update(daily["date"].to_numpy("datetime64[D]").astype("<i8").tobytes())
        digest.update(daily["product"].to_numpy("<i8").tobytes())
        digest.update(daily[["quantity", "revenue"]].fillna(0).round(4).to_numpy("<f8").tobytes())
    return digest.hexdigest()
