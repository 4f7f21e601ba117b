"""Puts the uploads of earlier releases into the change log, so that they can still be undone.

An item list kept each value before and after. A file of sales kept only how the products that it changed
were before, so its changes are found by going back from how they are today.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from django.db import migrations
from django.db.models import F

Row = tuple[str, int, dict[str, Any], dict[str, Any]]  # a table, an id, and the values before and after
FOLLOWED = ("code", "code_from_file", "name", "till_name", "category_id", "category_chosen")


def fill(apps: Any, schema_editor: Any) -> None:
    for shop_id in apps.get_model("shops", "Shop").objects.values_list("pk", flat=True):
        log_uploads(apps, shop_id)
    apps.get_model("sales", "HeldChunk").objects.filter(holds="undo").delete()


def log_uploads(apps: Any, shop_id: int) -> None:
    stored = apps.get_model("sales", "Upload").objects.filter(shop=shop_id, state__in=["imported", "undone"])
    uploads = list(stored.defer("left_out_rows").order_by(F("imported_at").asc(nulls_first=True), "pk"))
    imported = [upload for upload in uploads if upload.state == "imported"]
    list_logs = {upload.pk: log for upload in imported if (log := list_log(apps, upload))}
    rows: dict[int, list[Row]] = defaultdict(list)
    for upload_id, row in additions(apps, shop_id, imported, list_logs):
        rows[upload_id].append(row)

    products = apps.get_model("catalog", "Product").objects.filter(shop=shop_id)
    as_it_was = {values["pk"]: values for values in products.values("pk", *FOLLOWED)}
    for upload in reversed(imported):
        if upload.pk in list_logs:
            changes = list(changes_by_list(list_logs[upload.pk]))
        else:
            changes = list(changes_by_sales(upload, as_it_was))
        rows[upload.pk] += changes
        for table, pk, before, _ in changes:
            if table == "product" and pk in as_it_was:
                as_it_was[pk].update(before)

    change = apps.get_model("catalog", "Change")
    for upload in uploads:
        cause = apps.get_model("catalog", "Cause").objects.create(
            shop_id=shop_id,
            kind=upload.kind,
            subject_id=upload.pk,
            as_of=upload.imported_at or upload.created_at,
            is_undone=upload.state == "undone",
        )
        made = (
            change(shop_id=shop_id, cause=cause, table=table, row_id=pk, before=before, after=after)
            for table, pk, before, after in rows[upload.pk]
        )
        change.objects.bulk_create(made, batch_size=500)


def list_log(apps: Any, upload: Any) -> dict[str, Any] | None:
    """None for a file of sales, and for a list that was too old to be undone."""
    chunks = (
        apps.get_model("sales", "HeldChunk").objects.filter(upload=upload.pk, holds="undo").order_by("pk")
    )
    packed = b"".join(chunks.values_list("content", flat=True))
    return json.loads(zlib.decompress(packed)) if packed else None


def changes_by_list(log: dict[str, Any]) -> Iterator[Row]:
    for table, key in (("product", "products"), ("terms", "terms"), ("supplier", "suppliers")):
        for pk, fields in log[key].items():
            before = {name: values[0] for name, values in fields.items()}
            after = {name: values[1] for name, values in fields.items()}
            yield table, int(pk), before, after
    for whole, parts_before, parts_after in log["recipes"]:
        yield "recipe", whole, {"recipe": parts_before}, {"recipe": parts_after}


def changes_by_sales(upload: Any, just_after: dict[int, dict[str, Any]]) -> Iterator[Row]:
    """Without barcodes and units. Those may have been typed since, and the records do not tell."""
    listed = [facts for facts in upload.preview.get("products_before", []) if facts[0] in just_after]
    holders = {values["code"]: pk for pk, values in just_after.items()} if listed else {}
    for pk, code, code_from_file, till_name, category_id, *_ in listed:
        after = just_after[pk]
        before = {"code": code, "code_from_file": code_from_file, "till_name": till_name}
        if after["name"] == after["till_name"]:  # nobody has renamed it here
            before["name"] = till_name
        if category_id is None and not after["category_chosen"]:
            before["category_id"] = None
        before = {name: value for name, value in before.items() if value != after[name]}
        if before:
            yield "product", pk, before, {name: after[name] for name in before}
        if holders.get(code, pk) != pk:  # the file gave this code to a new product, which has to give it back
            without_code = {"code": just_after[holders[code]]["till_name"][:200], "code_from_file": False}
            yield "product", holders[code], without_code, {"code": code, "code_from_file": True}


def additions(
    apps: Any, shop_id: int, imported: list[Any], list_logs: dict[int, dict[str, Any]]
) -> Iterator[tuple[int, Row]]:
    """Each product, supplier and category that an undo would have deleted, under the first upload with it."""
    products = apps.get_model("catalog", "Product").objects.filter(shop=shop_id)
    as_files_made = products.filter(name=F("till_name"), status="active")
    unedited = set(
        as_files_made.filter(category_chosen=False, shelf="", unit_sizes={}).values_list("pk", flat=True)
    )
    may_be_added = set(as_files_made.values_list("pk", flat=True))
    category_of = dict(products.values_list("pk", "category"))
    parents = till_made_categories(apps, shop_id)
    days = apps.get_model("sales", "SalesDay").objects

    def claimed(table: str, pk: int) -> Row:
        return table, pk, {"is_leftover": True}, {"is_leftover": False}

    for upload in imported:
        log = list_logs.get(upload.pk, {})
        named = {*log.get("new_products", []), *map(int, log.get("products", {}))}
        added = set(log.get("new_products", [])) & may_be_added
        for packed in days.filter(upload=upload.pk).values_list("product_ids", flat=True).iterator(50):
            sold = set(np.frombuffer(packed, "<i8").tolist())
            named |= sold
            added |= sold & unedited
        unedited -= added
        yield from ((upload.pk, claimed("product", pk)) for pk in added)
        yield from ((upload.pk, claimed("supplier", pk)) for pk in log.get("new_suppliers", []))
        for category in {category_of.get(pk) for pk in named}:
            while category is not None and category in parents:
                yield upload.pk, claimed("category", category)
                category = parents.pop(category)


def till_made_categories(apps: Any, shop_id: int) -> dict[int | None, int | None]:
    """The parent of each category that is neither renamed, nor moved, nor the target of a merge."""
    paths: dict[int | None, list[list[str]]] = defaultdict(list, {None: [[]]})
    till_categories = (
        apps.get_model("catalog", "TillCategory").objects.filter(shop=shop_id).exclude(category=None)
    )
    for category, path in till_categories.values_list("category", "path"):
        paths[category].append(path)
    categories = apps.get_model("catalog", "Category").objects.filter(shop=shop_id)
    return {
        pk: parent
        for pk, parent, name in categories.values_list("pk", "parent", "name")
        if len(paths[pk]) == 1 and paths[pk][0][-1] == name and paths[pk][0][:-1] in paths[parent]
    }


class Migration(migrations.Migration):
    dependencies = [("catalog", "0004_change_log"), ("sales", "0010_fill_modes_and_undo_period")]
    operations = [migrations.RunPython(fill)]
