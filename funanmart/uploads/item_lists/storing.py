"""Writing what an item list says, and taking it back."""

from collections import defaultdict

from django.db.models import Model, Q

from funanmart import database
from funanmart.catalog import change_log, editing, parts
from funanmart.catalog.models import Cause
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.purchasing.tables import SUPPLIERS
from funanmart.reading import name_key
from funanmart.sales.models import HeldChunk, Upload, UploadState
from funanmart.shops.access import Actor
from funanmart.shops.models import touch
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.uploads import held
from funanmart.uploads.item_lists import counts, packing
from funanmart.uploads.item_lists.plan import ListPlan, exported_as_shown
from funanmart.uploads.item_lists.preview import ListPreview
from funanmart.uploads.item_lists.proposal import Proposal
from funanmart.uploads.item_lists.step import ListStep
from funanmart.wording import Message, UserError, gettext_noop

AFFECT_THE_FORECAST = {*editing.FORECAST_FIELDS, "product.is_leftover", "recipe.recipe"}

NO_SIZE_NOW = gettext_noop(
    "It is no longer known how much one %(unit)s of “%(name)s” is. Upload this list's file again."
)


def store(upload: Upload, plan: ListPlan) -> None:
    """Raises UserError if the list's recipes form a circle."""
    shop = upload.shop
    _add_missing(plan.proposal)
    changed = change_log.take(shop, plan.proposal.step(plan.left_out), upload.pk, plan.true_at)
    parts.flattened(shop)
    if plan.outlet and plan.counted:
        counts.store(upload, plan.outlet, plan.counted, plan.exported)
    if changed & AFFECT_THE_FORECAST:
        mark_changed(shop, wait=queue.NO_WAIT)
    touch(shop)


def remove(upload: Upload, actor: Actor) -> None:
    _hand_counts_to_repeats(upload)
    movements.take_back_counts_of(upload, actor)
    change_log.undo(_cause(upload))
    _after_undo_or_redo(upload)


def restore(upload: Upload, proposal: Proposal) -> None:
    """For a redo. Its counts and its terms take their old places, behind whatever is newer.

    Raises UserError if a product is now counted in a unit that the list's cannot be converted to.
    """
    if questions := proposal.sizer.questions:
        raise UserError(Message(NO_SIZE_NOW, unit=questions[0].unit, name=questions[0].name))
    shown = ListPreview.of(upload)
    had_counts = set(upload.movements.values_list("product", flat=True))
    is_from_earlier_release = shown.exported_at is None
    # The undo of release 0.2.0 did not mark the counts that it took back, so they are stored anew.
    if not movements.bring_back_counts_of(upload) and is_from_earlier_release:
        had_counts = set()
    _follow_renamed_suppliers(upload, proposal)
    _add_missing(proposal)
    change_log.redo(_cause(upload), proposal.step(shown.left_out))
    # The counts of products that the undo deleted went with them.
    not_again = had_counts | set(shown.uncounted_ids)
    rows = [row for row in proposal.rows if row.count is not None and row.product.pk not in not_again]
    if rows and shown.stock_day and upload.outlet:
        counts.store(upload, upload.outlet, rows, exported_as_shown(upload, shown))
    _after_undo_or_redo(upload)


def _hand_counts_to_repeats(upload: Upload) -> None:
    """The same list was sent twice, and its stock counted once. Undoing either copy must leave that stock."""
    lists = upload.shop.uploads.filter(kind=upload.kind, state=UploadState.IMPORTED, outlet=upload.outlet)
    for later in lists.filter(imported_at__gte=upload.imported_at).order_by("imported_at").iterator(1):
        if not upload.movements.standing().exists():
            return
        left_stock_out = ListPreview.of(later).counts > later.movements.filter(part_of=None).count()
        if left_stock_out and not later.is_from_till and not later.is_settled:
            _hand_over_counts(upload, later)


def _hand_over_counts(upload: Upload, heir: Upload) -> None:
    """Those for which the heir has the same figure and no count. They keep their moment."""
    proposal = Proposal(heir, packing.unpack(held.read(heir, HeldChunk.Holds.ITEMS)))
    figures: dict[int, float] = defaultdict(float)  # a merged code's is part of the kept product's count
    for row in proposal.rows:
        if row.count is not None:
            figures[row.product.kept_id] += row.count * row.product.merge_factor
    counted = set(heir.movements.values_list("product", flat=True))
    own_counts = upload.movements.standing().filter(part_of=None).values_list("pk", "product", "quantity")
    agreed = [
        pk
        for pk, product_id, quantity in own_counts
        if product_id in figures and product_id not in counted
        if quantity == round(figures[product_id], DECIMALS)
    ]
    if not agreed:
        return
    for ids in database.batches(agreed):
        upload.movements.filter(Q(pk__in=ids) | Q(part_of__in=ids)).update(upload=heir)

    # The heir's own undo may delete products with their counts. Its redo needs to know what to count again.
    shown = ListPreview.of(heir)
    shown.uncounted_ids = sorted(figures.keys() - set(heir.movements.values_list("product", flat=True)))
    if shown.stock_day is None:
        first = ListPreview.of(upload)
        shown.stock_day = first.stock_day
        shown.exported_at = first.exported_at or upload.created_at
    heir.preview = shown.to_json()
    heir.save(update_fields=["preview"])


def _follow_renamed_suppliers(upload: Upload, proposal: Proposal) -> None:
    """The list says "Timur", who has since been renamed "CV Timur". Its redo adds no second supplier."""
    shop = upload.shop
    stored = shop.suppliers.in_bulk()
    changes = shop.changes.filter(table=SUPPLIERS.name, cause__gt=_cause(upload).pk).order_by("pk")
    for supplier_id, before in changes.values_list("row_id", "before"):
        key = name_key(before.get("name", ""))
        would_be_added = key in proposal.suppliers and proposal.suppliers[key].pk < 0
        if would_be_added and supplier_id in stored:
            proposal.suppliers[key] = stored[supplier_id]


def _after_undo_or_redo(upload: Upload) -> None:
    parts.flattened(upload.shop)  # a recipe that counts again must not close a circle
    touch(upload.shop)
    mark_changed(upload.shop, wait=queue.NO_WAIT)


def _cause(upload: Upload) -> Cause:
    return upload.shop.causes.get(kind=ListStep.kind, subject_id=upload.pk)


def _add_missing(proposal: Proposal) -> None:
    """The products, suppliers and categories that it names. They are leftovers until its step is taken."""
    new_rows = [row for row in proposal.rows if row.is_new]
    for row in new_rows:
        row.product.unit_name = row.in_file.unit_name
    _insert([row.product for row in new_rows])
    _insert([supplier for supplier in proposal.suppliers.values() if supplier.pk < 0])
    for row in proposal.rows:
        if row.moves_to:
            proposal.categories.make(proposal.shop, row.moves_to)


def _insert(rows: list[Model]) -> None:
    for row in rows:
        row.pk = None
    database.insert(rows)
