"""What an item list would do, shown before anything is stored."""

from typing import Any

from funanmart import category_paths
from funanmart.reading import ItemList
from funanmart.sales.models import Upload
from funanmart.uploads.item_changes import Change, Proposal, StockChoice
from funanmart.uploads.unit_questions import UnknownUnitsError
from funanmart.wording import Message, gettext_noop

SHOWN_ROWS, NAMED = 8, 8
WHICH_OUTLET = gettext_noop(
    "It is not clear which outlet this stock is in. Send the list again, for one outlet."
)


def usual_stock(upload: Upload, listed: ItemList) -> StockChoice:
    return StockChoice(listed.stock_day or upload.shop.today())


def open_question(upload: Upload) -> Message | None:
    """Stock belongs to an outlet. All else in a list is for the whole shop."""
    return Message(WHICH_OUTLET) if upload.preview["counts"] and upload.outlet_id is None else None


def summarise(upload: Upload, listed: ItemList) -> dict[str, Any]:
    """The fields of an Upload that describe this list. Raises UnknownUnitsError."""
    stock = usual_stock(upload, listed)
    proposal = Proposal(upload, listed, stock)
    if proposal.sizer.questions:
        error = UnknownUnitsError(proposal.sizer.questions)
        error.layout = listed.layout
        raise error
    changes = proposal.changes
    new_suppliers = [fields["name"] for fields in proposal.suppliers.values() if "name" in fields]
    preview = {
        "layout": listed.layout.to_json(),
        "notes": [note.to_json() for note in proposal.notes],
        "stock_day": stock.to_json(),
        "asks_for_day": any(row.item.stock and not row.item.counted_on for row in proposal.rows),
        "changes_something": bool(changes or proposal.suppliers),
        "products": len(proposal.rows),
        "new_products": sum(row.product.pk is None for row in changes),
        "counts": sum(row.count is not None for row in changes),
        "below_zero": sum((row.count or 0) < 0 for row in changes),
        "terms": sum(bool(row.terms) for row in changes),
        "placed": sum(bool(row.category) for row in changes),
        "stopped": sum("status" in row.fields for row in changes),
        "suppliers": len(proposal.suppliers),
        "new_supplier_names": new_suppliers[:NAMED],
        "rows": [_shown(row, proposal) for row in changes[:SHOWN_ROWS]],
    }
    problems = [[each.line, each.reason.to_json(), "", each.product, ""] for each in proposal.problems]
    return {"preview": preview, "left_out_rows": problems, "lines": len(listed.items)}


def _shown(row: Change, proposal: Proposal) -> dict[str, Any]:
    """As understood, so that a misread number is seen before it does harm."""
    key = row.terms.get("supplier") or ""
    stored = proposal.stored_suppliers.get(key)
    return {
        "name": row.product.name,
        "count": row.count,
        "unit": row.fields.get("unit_name", row.product.unit_name),
        **{name: float(row.terms[name]) for name in ("unit_cost", "price") if row.terms.get(name)},
        "supplier": stored.name if stored else proposal.suppliers.get(key, {}).get("name", ""),
        "category": category_paths.shown(row.category),
    }
