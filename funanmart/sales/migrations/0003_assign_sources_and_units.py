"""Gives stored sales their outlet and source, and products their unit. The same days stay in force."""

from collections import Counter
from typing import Any

import numpy as np
from django.db import migrations
from django.db.models import Max, Min


def assign(apps: Any, schema_editor: Any) -> None:
    for outlet in apps.get_model("shops", "Outlet").objects.all():
        days = apps.get_model("sales", "SalesDay").objects.filter(shop=outlet.shop_id)
        days.update(outlet=outlet)
        assign_sources(apps, outlet.shop_id, days)
        guess_units(apps.get_model("catalog", "Product").objects.filter(shop=outlet.shop_id), days)


def assign_sources(apps: Any, shop_id: int, days: Any) -> None:
    uploads = apps.get_model("sales", "Upload").objects.filter(shop=shop_id)
    sources = apps.get_model("sales", "Source").objects
    for upload in uploads.iterator(20):
        signature = (upload.preview.get("layout") or {}).get("signature", "")
        uploads.filter(pk=upload.pk).update(fingerprint=signature)

    # The rows' ids had the order of importing.
    in_order = days.values_list("upload").annotate(first_row=Min("pk")).order_by("first_row")
    for sequence, (upload_id, first_row) in enumerate(list(in_order), 1):
        number = 2 if is_from_second_till(days, upload_id, first_row) else 1
        source, _ = sources.get_or_create(shop_id=shop_id, number=number)
        uploads.filter(pk=upload_id).update(source=source, sequence=sequence)

    # A day counted as whole without the second till's sales, and the stored days still do.
    if second := sources.filter(shop=shop_id, number=2).first():
        ends = days.aggregate(first_day=Min("date"), last_day=Max("date"))
        answers = apps.get_model("sales", "GapAnswer").objects
        answers.create(shop_id=shop_id, source=second, sold_nothing=True, **ends)


def is_from_second_till(days: Any, upload_id: int, first_row: int) -> bool:
    """It was added to stored days, and not only to complete one. None of it has been replaced since."""
    own = days.filter(upload=upload_id, upload__replaces=False).order_by("date")
    dates = list(own.values_list("date", flat=True))
    others = days.exclude(upload=upload_id).filter(date__in=own.values("date"))
    earlier = others.filter(pk__lt=first_row)
    if not dates or not earlier.exists() or others.filter(pk__gt=first_row, upload__replaces=True).exists():
        return False
    return earlier.exclude(date=dates[0]).exists() or not earlier.filter(cut_short=True).exists()


def guess_units(products: Any, days: Any) -> None:
    days_sold: Counter[int] = Counter()
    days_with_fraction: Counter[int] = Counter()
    for packed_ids, packed_units in days.values_list("product_ids", "units").iterator(50):
        ids, units = np.frombuffer(packed_ids, "<i8"), np.frombuffer(packed_units, "<f8")
        days_sold.update(ids[units > 0].tolist())
        days_with_fraction.update(ids[np.abs(units - units.round()) > 1e-6].tolist())
    weighed = [pk for pk, count in days_with_fraction.items() if count >= max(0.1 * days_sold[pk], 2)]
    pieces = list({pk for pk, count in days_sold.items() if count >= 10} - set(weighed))
    for unit, chosen in (("weight", weighed), ("piece", pieces)):
        for start in range(0, len(chosen), 500):
            products.filter(pk__in=chosen[start : start + 500]).update(unit=unit)


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0002_units_and_barcodes"),
        ("sales", "0002_sources_and_closures"),
        ("shops", "0003_give_each_shop_an_outlet"),
    ]
    operations = [migrations.RunPython(assign)]
