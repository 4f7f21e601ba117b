"""An item list held against the stored products, terms and suppliers. `counts.py` does so for its stock."""

from collections.abc import Sized
from datetime import datetime
from decimal import Decimal

from funanmart.catalog import change_log
from funanmart.catalog.facts import Differences, Facts
from funanmart.catalog.tables import PRODUCTS, RECIPES, Subject, Table
from funanmart.purchasing import terms
from funanmart.purchasing.tables import SUPPLIERS, TERMS
from funanmart.reading import FileKind
from funanmart.sales.models import Upload
from funanmart.uploads.item_lists.preview import Doubt
from funanmart.uploads.item_lists.proposal import Proposal
from funanmart.uploads.item_lists.step import FieldKey, ListStep
from funanmart.wording import Message, gettext_noop

# A cost or a price that doubles or halves is more likely a carton's, a total, or another column.
JUMP = 2
# Of a product's own fields, a list overwrites only these. The others it fills in or adds to.
OVERWRITTEN = {"shelf", "status", "category_id"}

NEW_PRODUCTS = gettext_noop("New products: %(count)s.")
NEW_TERMS = gettext_noop("Products with new costs or terms: %(count)s.")
REMOVED_TERMS = gettext_noop("Products that lose a cost or a term, since its cell is empty: %(count)s.")
PLACED = gettext_noop("Products that are put in a category: %(count)s.")
STOPPED = gettext_noop("Products that are discontinued: %(count)s.")
DESCRIBED = gettext_noop("Products with a new code, unit, shelf or recipe: %(count)s.")
NEW_SUPPLIERS = gettext_noop("New or changed suppliers: %(count)s.")


def trial(proposal: Proposal, left_out: list[FieldKey]) -> Differences:
    """What the list would change."""
    facts = Facts(proposal.shop, is_trial=True)
    for row in proposal.rows:
        if row.is_new:
            facts.imagine(PRODUCTS.row(row.product.pk), dict(vars(row.product)))
    for supplier in proposal.suppliers.values():
        if supplier.pk < 0:
            facts.imagine(SUPPLIERS.row(supplier.pk), dict(vars(supplier)))
    proposal.step(left_out).apply(facts)
    return facts.take_differences()


def described(differences: Differences) -> list[Message]:
    def rows(table: Table) -> list[Subject]:
        return [subject for subject in differences if subject.table == table.name]

    def with_any(subjects: list[Subject], *fields: str) -> list[Subject]:
        return [subject for subject in subjects if differences[subject].after.keys() & fields]

    stored = [subject for subject in rows(PRODUCTS) if subject.id > 0]
    details = with_any(stored, "name", "code", "barcodes", "unit", "unit_name", "unit_sizes", "shelf")
    counted: dict[str, Sized] = {
        NEW_PRODUCTS: [subject for subject in rows(PRODUCTS) if subject.id < 0],
        NEW_TERMS: [subject for subject in rows(TERMS) if set(differences[subject].after.values()) != {None}],
        REMOVED_TERMS: [subject for subject in rows(TERMS) if None in differences[subject].after.values()],
        PLACED: with_any(stored, "category_id"),
        STOPPED: with_any(stored, "status"),
        DESCRIBED: list({subject.id for subject in [*details, *rows(RECIPES)] if subject.id > 0}),
        NEW_SUPPLIERS: rows(SUPPLIERS),
    }
    return [Message(text, count=len(found)) for text, found in counted.items() if found]


def newer(
    proposal: Proposal, differences: Differences, true_at: datetime, repeated: Upload | None
) -> list[Doubt]:
    """The values that a person or a later list has set since this list was exported.

    A list that is an earlier one, `repeated`, is as old as that one in all but its edited cells.
    """
    set_since = _set_since(proposal, true_at)
    if repeated:
        set_since |= _unedited_terms(proposal, repeated)
    names = _names(proposal)
    return [
        Doubt(
            key=key, name=names[subject.table == SUPPLIERS.name, subject.id], **_figures(before[field], value)
        )
        for subject, (before, after) in differences.items()
        for field, value in after.items()
        if (key := (subject.table, subject.id, field)) in set_since and field != "is_leftover"
    ]


def _set_since(proposal: Proposal, true_at: datetime) -> set[FieldKey]:
    causes = proposal.shop.causes.filter(as_of__gt=true_at, is_undone=False).exclude(kind=FileKind.SALES)
    set_since: set[FieldKey] = set()
    changes = proposal.shop.changes.filter(cause__in=causes, qualifier_id=None)
    for table, row_id, after in changes.values_list("table", "row_id", "after"):
        set_since.update(
            (table, row_id, name) for name in after if table != PRODUCTS.name or name in OVERWRITTEN
        )
    # A later list that repeats a cost changes nothing, and still shows that the cost holds.
    for cause in causes.filter(kind=ListStep.kind).iterator(1):
        if isinstance(step := change_log.step_of(cause), ListStep):
            set_since.update(
                (TERMS.name, listed.id, name) for listed in step.products for name in listed.terms
            )
    return set_since


def _unedited_terms(proposal: Proposal, earlier: Upload) -> set[FieldKey]:
    """Those that the earlier list set to the same value. If the stored one differs, it is newer."""
    cause = proposal.shop.causes.filter(kind=ListStep.kind, subject_id=earlier.pk).first()
    step = change_log.step_of(cause) if cause else None
    if not isinstance(step, ListStep):  # it can no longer be undone, and its values are not kept
        return set()
    earlier_terms = {listed.id: TERMS.decode(listed.terms) for listed in step.products}
    same = {
        (TERMS.name, listed.id, name)
        for listed in proposal.step([]).products
        for name, value in listed.terms.items()
        if (name, value) in earlier_terms.get(listed.id, {}).items()
    }
    return same - set(step.left_out)


def jumps(proposal: Proposal, differences: Differences) -> list[Doubt]:
    """The costs and prices that are far from the stored ones. A first cost is held against the price."""
    changed = {
        subject.id: difference
        for subject, difference in differences.items()
        if subject.table == TERMS.name and subject.id > 0 and difference.after.keys() & {"unit_cost", "price"}
    }
    prices = terms.prices(proposal.shop, list(changed)).tolist() if changed else []
    names, found = _names(proposal), []
    for (pk, (before, after)), price in zip(changed.items(), prices, strict=True):
        old_cost = before.get("unit_cost")
        new_cost = after.get("unit_cost")
        new_price = after.get("price")
        if new_price and is_far(price, float(new_price)):
            found.append(
                Doubt(key=(TERMS.name, pk, "price"), name=names[False, pk], **_figures(price, new_price))
            )
        is_far_above_price = not old_cost and new_cost and float(new_cost) >= JUMP * price
        if is_far_above_price or (old_cost and new_cost and is_far(float(old_cost), float(new_cost))):
            key = (TERMS.name, pk, "unit_cost")
            found.append(Doubt(key=key, name=names[False, pk], **_figures(old_cost, new_cost)))
    return found


def is_far(old: float, new: float) -> bool:
    """Never if `old` is NaN or 0."""
    return old > 0 and (new >= JUMP * old or old >= JUMP * new)


def _figures(old: object, new: object) -> dict[str, float]:
    both = {"old": old, "new": new}
    return {name: float(value) for name, value in both.items() if isinstance(value, float | Decimal)}


def _names(proposal: Proposal) -> dict[tuple[bool, int], str]:
    """By whether it is a supplier, and its id."""
    suppliers = {(True, supplier.pk): supplier.name for supplier in proposal.suppliers.values()}
    return suppliers | {(False, row.product.pk): row.product.name for row in proposal.rows}
