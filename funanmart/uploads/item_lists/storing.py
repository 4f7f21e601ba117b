"""Writing what an item list says, and taking it back."""

from django.db.models import Model

from funanmart import database
from funanmart.catalog import change_log, editing, parts
from funanmart.catalog.models import Cause
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.shops.models import touch
from funanmart.stock import movements
from funanmart.uploads.item_lists import counts
from funanmart.uploads.item_lists.plan import ListPlan, exported_as_shown
from funanmart.uploads.item_lists.preview import ListPreview
from funanmart.uploads.item_lists.proposal import Proposal
from funanmart.uploads.item_lists.step import ListStep

AFFECT_THE_FORECAST = {*editing.FORECAST_FIELDS, "product.is_leftover", "recipe.recipe"}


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
    movements.take_back_counts_of(upload, actor)
    change_log.undo(_cause(upload))
    _after_undo_or_redo(upload)


def restore(upload: Upload, proposal: Proposal) -> None:
    """For a redo. Its counts and its terms take their old places, behind whatever is newer."""
    shown = ListPreview.of(upload)
    had_counts = set(upload.movements.values_list("product", flat=True))
    if not movements.bring_back_counts_of(upload):  # none are left, or release 0.2.0 undid it
        had_counts = set()
    _add_missing(proposal)
    change_log.redo(_cause(upload), proposal.step(shown.left_out))
    # The counts of products that the undo deleted went with them.
    not_again = had_counts | set(shown.uncounted_ids)
    rows = [row for row in proposal.rows if row.count is not None and row.product.pk not in not_again]
    if rows and shown.stock_day and upload.outlet:
        counts.store(upload, upload.outlet, rows, exported_as_shown(upload, shown))
    _after_undo_or_redo(upload)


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
