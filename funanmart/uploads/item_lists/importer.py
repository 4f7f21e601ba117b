"""Item lists, behind the interface that all kinds of file share."""

from datetime import timedelta
from typing import Any

from funanmart import category_paths
from funanmart.purchasing.tables import TERMS
from funanmart.reading import FileKind, ItemList
from funanmart.sales.models import HeldChunk, UploadQuerySet, UploadState
from funanmart.shops.access import Actor
from funanmart.uploads.importer import Effect, Importer, Json
from funanmart.uploads.item_lists import export_time, packing, placing, storing
from funanmart.uploads.item_lists.forms import ListForm
from funanmart.uploads.item_lists.plan import Choice, ListPlan
from funanmart.uploads.item_lists.preview import Doubt, ListPreview, ShownRow
from funanmart.uploads.item_lists.proposal import Proposal, Row
from funanmart.uploads.unit_questions import UnknownUnitsError
from funanmart.wording import Message, UserError, gettext_noop

SHOWN_ROWS, SHOWN_PROBLEMS, SHOWN_DOUBTS, NAMED = 8, 20, 5, 8
OLD_AFTER = timedelta(days=14)

FALLS = gettext_noop(
    "Products that would lose most of their stock: %(count)s. The list may be old, or be another outlet's."
)
JUMPS = gettext_noop("Costs or prices that are far from yours, such as that of “%(example)s”: %(count)s.")
REPEATED = gettext_noop(
    "This list has the same stock as %(name)s of %(day)s, so that stock is not taken a second time."
)
OLD = gettext_noop("This list seems to be from %(day)s. Check the day of its stock.")
NOTHING_TAKEN = gettext_noop("Nothing in this list can be taken.")
TOO_OLD = gettext_noop("An item list can be undone for 30 days. Upload a newer list instead.")


class ListImporter(Importer[ItemList]):
    holds = HeldChunk.Holds.ITEMS
    template = "uploads/items.html"

    def prepare(self, content: ItemList, is_unattended: bool) -> ItemList:
        upload = self.upload
        proposal = Proposal(upload, content)
        if proposal.sizer.questions:
            error = UnknownUnitsError(proposal.sizer.questions)
            error.layout = content.layout
            raise error
        exported = export_time.of_list(upload, content)
        with_stock = [row for row in proposal.rows if row.count is not None]
        placement = placing.guess(upload, content.store)
        preview = ListPreview(
            layout=content.layout,
            notes=proposal.notes,
            unread=content.unread,
            stock_day=exported.day,
            exported_at=exported.moment,
            day_is_stated=exported.is_stated,
            day_is_guessed=exported.is_guessed,
            asks_for_day=any(not row.item.counted_on for row in with_stock),
            store=content.store,
            outlet_id=placement.outlet.pk if placement.outlet else None,
            outlet_question=placement.question if with_stock else None,
            products=len(proposal.rows),
            counts=len(with_stock),
            below_zero=sum((row.count or 0) < 0 for row in with_stock),
            new_supplier_names=[each.name for each in proposal.suppliers.values() if each.pk < 0][:NAMED],
        )
        _add_comparison(preview, ListPlan(upload, proposal, preview, Choice(outlet_id=preview.outlet_id)))

        upload.preview = preview.to_json()
        upload.left_out_rows = [
            [each.line, each.reason.to_json(), "", each.product, ""] for each in proposal.problems
        ]
        upload.lines = len(content.items)
        upload.outlet_id = upload.outlet_id or preview.outlet_id
        # It may have been read as sales before.
        upload.first_day = upload.last_day = None
        upload.digest = upload.fingerprint = ""
        upload.places = {}
        return content

    def pack(self, content: ItemList) -> bytes:
        return packing.pack(content)

    def unpack(self, packed: bytes) -> ItemList:
        return packing.unpack(packed)

    def effect(self) -> Effect:
        """As it was when the list was read. The import compares again, and leaves out any new doubt."""
        preview = ListPreview.of(self.upload)
        conflicts = [preview.outlet_question, preview.stock_conflict]
        # A first cost overwrites nothing. It is left out, and the rest of the list need not wait.
        if jumps := self._not_declined_before(preview, [jump for jump in preview.jumps if jump.old]):
            conflicts.append(Message(JUMPS, example=jumps[0].name, count=len(jumps)))
        return Effect(preview.changes, preview.omissions, [conflict for conflict in conflicts if conflict])

    def open_question(self) -> Message | None:
        upload = self.upload
        preview = ListPreview.of(upload)
        if conflicts := self.effect().conflicts:
            return conflicts[0]
        if upload.is_from_till:
            return None
        if preview.unread and not self._has_been_accepted(preview):
            return preview.unread[0]
        if old_list := self._old_list(preview):
            return old_list
        has_no_use = not preview.products and not preview.changes_something
        return Message(NOTHING_TAKEN) if has_no_use and upload.left_out_rows else None

    def form(self, actor: Actor, data: Any = None) -> ListForm:
        return ListForm(self.upload, actor, data)

    def page_context(self, actor: Actor) -> Json:
        upload = self.upload
        preview = ListPreview.of(upload)
        has_doubts = self.effect().conflicts or preview.jumps or preview.newer or preview.stock_is_repeated
        return {
            "preview": preview,
            "stock_outlet": upload.shop.outlets.filter(pk=preview.outlet_id or 0).first(),
            "old_list": self._old_list(preview),
            # With another day, stock that seems to be older than the last count may be taken after all.
            "has_choices": bool(has_doubts or preview.asks_for_day),
            "problems": upload.left_out_rows[:SHOWN_PROBLEMS],
            "shown_doubts": f":{SHOWN_DOUBTS}",
        }

    def store(self, content: ItemList, choice: Json | None) -> bool:
        upload = self.upload
        preview = ListPreview.of(upload)
        chosen = Choice(outlet_id=preview.outlet_id) if choice is None else Choice.model_validate(choice)
        plan = ListPlan(upload, Proposal(upload, content), preview, chosen)
        upload.took_nothing = not plan.changes_something
        preview.finish(plan.effect())
        preview.omissions += preview.unread
        counted = set(plan.counted)
        uncounted = [row for row in plan.proposal.rows if row.count is not None and row not in counted]
        storing.store(upload, plan)

        preview.left_out = plan.left_out
        preview.uncounted_ids = [row.product.pk for row in uncounted] if counted else []
        preview.stock_day = plan.exported.day if counted else None
        preview.exported_at = plan.exported.moment
        preview.outlet_id = plan.outlet.pk if plan.outlet else None
        # Only a jump that the preview showed can have been declined.
        left_out = set(plan.left_out)
        preview.declined_jumps = [jump for jump in preview.jumps if jump.old and jump.key in left_out]
        preview.jumps, preview.newer, preview.falls = [], [], []
        upload.preview = preview.to_json()
        if plan.outlet:
            upload.outlet = plan.outlet
            upload.places = {preview.store: plan.outlet.pk} if preview.store else {}
        upload.chunks.filter(holds=HeldChunk.Holds.FILE).delete()
        return True

    def undo(self, actor: Actor) -> None:
        if self.upload.is_settled:
            raise UserError(Message(TOO_OLD))
        storing.remove(self.upload, actor)

    def redo(self) -> None:
        storing.restore(self.upload, Proposal(self.upload, self.held_content()))

    def _old_list(self, preview: ListPreview) -> Message | None:
        if not (preview.day_is_guessed and preview.asks_for_day and preview.stock_day):
            return None
        is_old = preview.stock_day < self.upload.shop.today() - OLD_AFTER
        return Message(OLD, day=preview.stock_day) if is_old else None

    def _not_declined_before(self, preview: ListPreview, jumps: list[Doubt]) -> list[Doubt]:
        """A till sends its wrong cost every day. It stays out, and the owner is asked about it only once."""
        last = self._earlier_lists(preview).order_by("imported_at").last() if jumps else None
        declined = ListPreview.of(last).declined_jumps if last else []
        known = {(jump.key, jump.new) for jump in declined}
        return [jump for jump in jumps if (jump.key, jump.new) not in known]

    def _has_been_accepted(self, preview: ListPreview) -> bool:
        """Whether a list with these headings has gone in before, so its unread columns are known."""
        return self._earlier_lists(preview).exists()

    def _earlier_lists(self, preview: ListPreview) -> UploadQuerySet:
        """The imported ones with these headings."""
        lists = self.upload.shop.uploads.filter(kind=FileKind.ITEMS, state=UploadState.IMPORTED)
        return lists.filter(preview__layout__signature=preview.layout and preview.layout.signature)


def _add_comparison(preview: ListPreview, plan: ListPlan) -> None:
    effect = plan.effect()
    preview.changes = effect.changes
    preview.omissions = effect.omissions
    preview.changes_something = plan.changes_something
    preview.jumps = plan.jumps
    preview.newer = plan.newer
    if plan.stock and plan.stock.falls:
        preview.stock_conflict = Message(FALLS, count=len(plan.stock.falls))
        preview.falls = plan.stock.falls[:SHOWN_DOUBTS]
    elif plan.stock and (earlier := plan.stock.repeated_list):
        day = earlier.created_at.astimezone(earlier.shop.zone).date()
        preview.stock_is_repeated = Message(REPEATED, name=earlier.file_name, day=day)
    changed_ids = {subject.id for subject in plan.all_differences if subject.table in ("product", TERMS.name)}
    changed = (row for row in plan.proposal.rows if row.count is not None or row.product.pk in changed_ids)
    preview.rows = [_shown(row, plan) for row, _ in zip(changed, range(SHOWN_ROWS), strict=False)]


def _shown(row: Row, plan: ListPlan) -> ShownRow:
    supplier = plan.proposal.suppliers.get(row.supplier_key or "")
    return ShownRow(
        name=row.product.name,
        count=row.count,
        unit=row.product.unit_name or row.in_file.unit_name,
        unit_cost=row.terms.get("unit_cost"),
        price=row.terms.get("price"),
        supplier=supplier.name if supplier else "",
        category=category_paths.shown(
            row.moves_to or (row.in_file.category if not row.product.category_id else ())
        ),
    )
