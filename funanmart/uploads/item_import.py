"""Applying an item list, and taking it back."""

import json
import zlib
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from funanmart import database
from funanmart.catalog import intake, parts
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.purchasing import terms
from funanmart.purchasing.models import OrderSettings, ProductTerms, Supplier
from funanmart.reading import Item, ItemList, Layout
from funanmart.reading.items.result import Amount
from funanmart.sales import ledger, pending_files
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, touch
from funanmart.stock import balance, movements
from funanmart.stock.models import MovementKind
from funanmart.uploads import item_preview
from funanmart.uploads.item_changes import Change, Proposal, StockChoice
from funanmart.wording import Message, UserError, gettext_noop

Holds = HeldChunk.Holds
Edits = dict[str, dict[str, list[Any]]]  # by id and field: the value before, and the value after

# A run has its own copy of these, or depends on them.
FORECAST_FIELDS = {"name", "code", "category_id", "status", "unit"}

TOO_OLD = gettext_noop("An item list can be undone for 30 days. Upload a newer list instead.")


@dataclass
class Log:
    """What an import changed."""

    products: Edits = field(default_factory=dict)
    terms: Edits = field(default_factory=dict)
    suppliers: Edits = field(default_factory=dict)
    recipes: list[list[Any]] = field(default_factory=list)  # the whole, its parts before, and after
    new_products: list[int] = field(default_factory=list)
    new_suppliers: list[int] = field(default_factory=list)


def pack(listed: ItemList) -> bytes:
    items = [
        {**vars(item), "product": item.product and [*vars(item.product).values()]} for item in listed.items
    ]
    return _packed([items, listed.layout.to_json(), listed.is_own_sheet])


def held_list(upload: Upload) -> ItemList:
    rows, layout, is_own_sheet = _unpacked(upload, Holds.ITEMS)
    items = [Item(**row) for row in rows]
    for item, row in zip(items, rows, strict=True):
        item.product = row["product"] and pending_files.file_product(*row["product"])
        item.stock = [Amount(*amount) for amount in row["stock"]]
        item.counted_on = row["counted_on"] and date.fromisoformat(row["counted_on"])
    return ItemList(items, Layout.from_json(layout), is_own_sheet)


def store(upload: Upload, listed: ItemList, stock: StockChoice, keep_counts: Container[int] = ()) -> None:
    """Call it with the shop locked. Raises UserError if the list's recipes form a circle."""
    proposal, log = Proposal(upload, listed, stock), Log()
    changes = proposal.changes
    _store_products(proposal, log)
    _store_terms(proposal, log)
    recipes = {row.product.pk: {part.pk: q for part, q in row.parts} for row in changes if row.parts}
    before = parts.stored(upload.shop)
    log.recipes = [[pk, list(before.get(pk, {}).items()), list(new.items())] for pk, new in recipes.items()]
    parts.change(upload.shop, recipes)
    if stock.day:
        counted = [row for row in changes if row.count is not None and row.product.kept_id not in keep_counts]
        if _is_from_connection(upload) and upload.outlet:
            counted = _differing(upload.outlet, counted)
        if counted:
            _store_counts(upload, counted, stock.day)
    if log.new_products or any(FORECAST_FIELDS & set(edits) for edits in log.products.values()):
        mark_changed(upload.shop, wait=queue.NO_WAIT)
    touch(upload.shop)
    upload.chunks.filter(holds=Holds.FILE).delete()
    pending_files.hold(upload, Holds.UNDO, _packed(vars(log)))
    upload.preview["stock_day"] = stock.to_json()
    upload.state, upload.imported_at, upload.undone_at = UploadState.IMPORTED, timezone.now(), None
    upload.save()


def _store_products(proposal: Proposal, log: Log) -> None:
    shop, till_categories = proposal.shop, intake.TillCategories(proposal.shop)
    edits = []
    for row in proposal.changes:
        fields = dict(row.fields)
        if row.category and proposal.moves_categories:
            fields |= {"category_id": proposal.categories.make(shop, row.category), "category_chosen": True}
        elif row.category:
            fields["category_id"] = till_categories.category_of(row.category)
        edits.append((row.product, fields))
    log.new_products = _save(edits, log.products)


def _store_terms(proposal: Proposal, log: Log) -> None:
    shop, suppliers = proposal.shop, dict(proposal.stored_suppliers)
    for key in proposal.suppliers:
        suppliers.setdefault(key, Supplier(shop=shop))
    log.new_suppliers = _save(
        [(suppliers[key], fields) for key, fields in proposal.suppliers.items()], log.suppliers
    )
    edits = []
    for row in (row for row in proposal.changes if row.terms):
        fields, pk = dict(row.terms), row.product.pk
        if "supplier" in fields:
            key = fields.pop("supplier")
            fields["supplier_id"] = suppliers[key].pk if key else None
        edits.append((proposal.stored_terms.get(pk) or ProductTerms(shop_id=shop.pk, product_id=pk), fields))
    _save(edits, log.terms)


def _save(edits: list[tuple[Any, dict[str, Any]]], log: Edits) -> list[int]:
    """Set these fields of these rows, and log them for rows that have an id. Gives the ids of the others."""
    new, changed, names = [], [], set[str]()
    for row, fields in edits:
        if row.pk is None:
            new.append(row)
        elif fields:
            log[str(row.pk)] = {name: [getattr(row, name), value] for name, value in fields.items()}
            changed.append(row)
            names.update(fields)
        for name, value in fields.items():
            setattr(row, name, value)
    database.insert(new)
    database.upsert(changed, sorted(names))
    return [row.pk for row in new]


def _is_from_connection(upload: Upload) -> bool:
    """A connection sends that morning's stock, every day. No other item list has a source."""
    return upload.source_id is not None


def _differing(outlet: Outlet, rows: list[Change]) -> list[Change]:
    """Those whose count is not what the records say already."""
    recorded = balance.current(
        outlet, ProductRows.load(outlet.shop, [row.product.kept_id for row in rows])
    ).units
    return [
        row
        for row, units in zip(rows, recorded.tolist(), strict=True)
        if round(row.count or 0, balance.DECIMALS) != units
    ]


def _store_counts(upload: Upload, rows: list[Change], stock_day: date) -> None:
    """A till's report of a past day shows that day's closing stock. Any other count is as the shop counts."""
    shop, outlet = upload.shop, upload.outlet
    if outlet is None:
        raise UserError(Message(item_preview.WHICH_OUTLET))
    usual = OrderSettings.for_shop(shop).counts_after_closing and not _is_from_connection(upload)
    counts: dict[tuple[date, bool], dict[int, float]] = defaultdict(dict)
    for row in rows:
        after_closing = usual or (row.item.counted_on is None and stock_day < shop.today())
        counts[row.item.counted_on or stock_day, after_closing][row.product.pk] = row.count or 0.0
    sender = Actor(upload.uploaded_by, upload.sender_role, upload.token_name) if upload.uploaded_by else None
    for (day, after_closing), quantities in sorted(counts.items()):
        movements.record(
            outlet, MovementKind.COUNT, quantities, day, sender, after_closing=after_closing, upload=upload
        )


@transaction.atomic
def undo(upload: Upload, actor: Actor) -> None:
    """What has been changed since stays as it is, and so does a new product that has been used since."""
    shop = upload.shop
    shop.lock()
    upload.refresh_from_db()
    if upload.state != UploadState.IMPORTED:  # a second click
        return
    if not upload.chunks.filter(holds=Holds.UNDO).exists():
        raise UserError(Message(TOO_OLD))
    log = Log(**_unpacked(upload, Holds.UNDO))
    for ids in database.batches(list(upload.movements.values_list("pk", flat=True))):
        movements.take_back(shop, ids, actor)
    now = parts.stored(shop)
    unedited = [(whole, before) for whole, before, after in log.recipes if now.get(whole) == dict(after)]
    exists = shop.products.in_bulk()
    parts.change(shop, {whole: {pk: q for pk, q in before if pk in exists} for whole, before in unedited})
    _restore(shop.product_terms.in_bulk(), log.terms)
    _restore(shop.suppliers.in_bulk(), log.suppliers)
    _restore(exists, log.products)
    _remove_unused(upload, log)
    mark_changed(shop, wait=queue.NO_WAIT)
    upload.state, upload.undone_at = UploadState.UNDONE, timezone.now()
    upload.save()


def _restore(rows: dict[int, Any], edits: Edits) -> None:
    restored, names = [], set()
    for row, fields in ((rows[int(pk)], fields) for pk, fields in edits.items() if int(pk) in rows):
        for name, (before, after) in fields.items():
            column = row._meta.get_field(name)
            if getattr(row, name) == column.to_python(after) and _still_fits(row, column, before):
                setattr(row, name, before)
                names.add(name)
        restored.append(row)
    if names:
        database.upsert(restored, sorted(names))


def _still_fits(row: Model, column: Any, before: Any) -> bool:
    """An earlier supplier or category may be gone by now, and an earlier code may be taken."""
    if column.is_relation and before is not None:
        return column.related_model.objects.filter(pk=before).exists()
    if isinstance(row, Product) and column.name == "code":
        return not Product.objects.filter(shop=row.shop_id, code=before).exists()
    return True


def _remove_unused(upload: Upload, log: Log) -> None:
    shop = upload.shop
    unsold = set(log.new_products) - ledger.products_in(shop.sales_days.all())
    for ids in database.batches(list(unsold)):
        upload.movements.filter(product__in=ids).delete()
        shop.product_terms.filter(product__in=ids, **dict.fromkeys(terms.FIELDS)).delete()
        shop.products.filter(pk__in=ids).update(shelf="", unit_sizes={}, category_chosen=False)
    intake.forget(shop, unsold)
    placed = {edits["category_id"][1] for edits in log.products.values() if "category_id" in edits}
    intake.remove_emptied(shop, placed)
    shop.suppliers.filter(pk__in=log.new_suppliers, terms=None, orders=None).delete()


def redo(upload: Upload) -> None:
    """With the shop locked. What was counted after the list first came in is not overwritten."""
    listed, since = held_list(upload), upload.imported_at
    later = upload.shop.movements.standing().filter(
        outlet=upload.outlet_id, kind=MovementKind.COUNT, recorded_at__gt=since
    )
    stock = StockChoice.from_json(upload.preview["stock_day"])
    store(upload, listed, stock, keep_counts=set(later.values_list("product", flat=True)))


def _packed(content: object) -> bytes:
    return zlib.compress(json.dumps(content, cls=DjangoJSONEncoder).encode())


def _unpacked(upload: Upload, holds: Holds) -> Any:
    return json.loads(zlib.decompress(pending_files.held(upload, holds)))
