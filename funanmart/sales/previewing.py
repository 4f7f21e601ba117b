"""What an upload would do, shown before anything is stored."""

import hashlib
import json
from datetime import timedelta
from typing import Any

import pandas as pd

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.reading import Question, SalesFile, UnreadableError, name_key
from funanmart.sales import placing
from funanmart.sales.models import SalesDay, Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.wording import Message, gettext_noop

NAMED_NEW_PRODUCTS = 8
FAR = timedelta(days=180)
RECODED = gettext_noop(
    "New products with the name of one that you already have, such as “%(example)s”: %(count)s. "
    "If only the code has changed, merge the two under Products after importing."
)


def summarise(upload: Upload, sales: SalesFile, is_unattended: bool = False) -> dict[str, Any]:
    """The fields of the upload that describe these sales."""
    shop, names = upload.shop, placing.names_in(sales)
    by_day = sales.daily.groupby("date")["quantity"].sum()
    matches = ProductIndex(shop).match(sales.products)
    new = [listed.name for listed, stored in zip(sales.products, matches, strict=True) if stored is None]
    preview = {
        "layout": sales.layout.to_json(),
        "notes": [note.to_json() for note in (*sales.notes, *_recoded(shop, new, matches))],
        "left_out": [[reason.message.to_json(), count] for reason, count in sales.left_out.counts.items()],
        "unused_columns": [[why.message.to_json(), own] for why, own in sales.unused_columns.items()],
        "mismatches": [mismatch.to_json() for mismatch in sales.mismatches],
        "days": {day.date().isoformat(): units for day, units in by_day.items()},
        "cut_short": bool(sales.last_day_cut_short),
        "first_minute": sales.first_minute,
        "last_minute": sales.last_minute,
        "outlets": names,
        "products": len(sales.products),
        "new_products": len(new),
        "new_product_names": new[:NAMED_NEW_PRODUCTS],
    }
    if len(sales.outlets) > len(names):
        preview["added_together"] = sales.outlets
    return {
        "preview": preview,
        **placing.as_fields(placing.guess(upload, sales, is_unattended), names),
        "left_out_rows": [
            [row.line, row.reason.to_json(), row.date, row.product, row.quantity]
            for row in sales.left_out.rows
        ],
        "digest": _digest(sales),
        "fingerprint": _fingerprint(sales),
        "first_day": by_day.index[0].date(),
        "last_day": by_day.index[-1].date(),
        "lines": sales.lines,
        "units": by_day.sum(),
    }


def _recoded(shop: Shop, new_names: list[str], matches: list[Product | None]) -> list[Message]:
    """Tills do give two products one name, so only the owner can tell whether these are the same."""
    in_file = {product.pk for product in matches if product}
    absent = {
        name_key(name) for pk, name in shop.products.values_list("pk", "till_name") if pk not in in_file
    }
    names = [name for name in new_names if name_key(name) in absent]
    return [Message(RECODED, example=names[0], count=len(names))] if names else []


def describe_refusal(error: UnreadableError) -> dict[str, Any]:
    return {
        "layout": error.layout.to_json() if error.layout else None,
        "refusal": error.message.to_json(),
        "question": error.to_json() if isinstance(error, Question) else None,
    }


def is_far_from_stored(upload: Upload) -> bool:
    """Whether the file's year may be wrong."""
    assert upload.first_day and upload.last_day  # noqa: PT018 - it has been read
    days = upload.shop.sales_days
    near = days.filter(date__range=(upload.first_day - FAR, upload.last_day + FAR))
    return days.exists() and not near.exists()


def twin(upload: Upload) -> Upload | None:
    """An imported upload with exactly these sales in these outlets, none of which has been replaced."""
    same = upload.shop.uploads.filter(state=UploadState.IMPORTED, digest=upload.digest).exclude(pk=upload.pk)
    for other in same:
        days = SalesDay.objects.filter(upload=other)
        if (
            set(other.places.values()) == set(upload.places.values())
            and days.in_force().count() == days.count()
        ):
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
    names = placing.names_in(sales)
    for name in sorted(names):
        own = sales.of_outlets([names.index(name)])
        daily = own.assign(product=rank[own["product"]]).sort_values(["date", "product"])
        digest.update(name.encode() if sales.has_outlets_apart else b"")
        digest.update(daily["date"].to_numpy("datetime64[D]").astype("<i8").tobytes())
        digest.update(daily["product"].to_numpy("<i8").tobytes())
        digest.update(daily[["quantity", "revenue"]].fillna(0).round(4).to_numpy("<f8").tobytes())
    return digest.hexdigest()
