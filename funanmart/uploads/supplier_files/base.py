"""What the importers of purchase files and of price lists share."""

import zlib
from abc import ABC, abstractmethod
from typing import Any

from pydantic import BaseModel

from funanmart.catalog import change_log
from funanmart.catalog.models import Cause
from funanmart.jobs.changes import mark_changed
from funanmart.reading import Invoice, Problem, PurchaseFile
from funanmart.sales.models import HeldChunk, Upload
from funanmart.shops.access import Actor
from funanmart.shops.models import touch
from funanmart.uploads.importer import Effect, Importer, Json
from funanmart.uploads.item_lists.importer import SHOWN_DOUBTS, SHOWN_PROBLEMS
from funanmart.uploads.item_lists.storing import AFFECT_THE_FORECAST
from funanmart.uploads.previews import StoredLayout, StoredMessage, without_unused_samples
from funanmart.uploads.supplier_files.forms import SupplierFileForm
from funanmart.uploads.supplier_files.preview import Choice, SupplierPreview
from funanmart.uploads.supplier_files.rows import FileRows
from funanmart.uploads.unit_questions import UnknownUnitsError
from funanmart.wording import Message, UserError, gettext_noop

SHOWN_LINES = 8

JUMPS = gettext_noop("Costs that are far from yours, such as that of “%(example)s”: %(count)s.")
JUMPS_LEFT_OUT = gettext_noop(
    "Products that keep their cost, since the file's is far from it, such as “%(example)s”: %(count)s."
)
NOTHING_TAKEN = gettext_noop("Nothing in this file can be taken.")
TOO_OLD = gettext_noop("This file can be undone for 30 days only.")


class Plan(ABC):
    """A file held against what is stored."""

    rows: FileRows

    @abstractmethod
    def describe(self, preview: SupplierPreview) -> None:
        """Fill in what it would do."""

    @abstractmethod
    def carry_out(self) -> None:
        """Call it with the shop locked."""

    def settled_choice(self, choice: Choice) -> Choice:
        """With what was worked out besides, and has to hold when the file is imported again."""
        return choice


class _Held(BaseModel):
    invoices: list[Invoice]
    layout: StoredLayout
    problems: list[tuple[int, StoredMessage, str]] = []


class SupplierFileImporter(Importer[PurchaseFile]):
    holds = HeldChunk.Holds.GOODS
    template = "uploads/supplier_file.html"

    @abstractmethod
    def plan(self, content: PurchaseFile, choice: Choice) -> Plan: ...

    def prepare(self, content: PurchaseFile, is_unattended: bool) -> PurchaseFile:
        upload = self.upload
        plan = self.plan(content, self._default_choice())
        if plan.rows.sizer.questions:
            error = UnknownUnitsError(plan.rows.sizer.questions)
            error.layout = content.layout
            raise error
        preview = SupplierPreview(layout=content.layout, notes=content.notes)
        plan.describe(preview)
        upload.preview = preview.to_json()
        upload.left_out_rows = _as_rows(plan)
        upload.lines = sum(len(invoice.lines) for invoice in content.invoices)
        # It may have been read as sales before.
        upload.first_day = upload.last_day = None
        upload.fingerprint = ""
        upload.places = {}
        return content

    def pack(self, content: PurchaseFile) -> bytes:
        layout = without_unused_samples(content.layout)
        problems = [(each.line, each.reason, each.product) for each in content.problems]
        held = _Held.model_construct(invoices=content.invoices, layout=layout, problems=problems)
        return zlib.compress(held.model_dump_json(exclude_defaults=True).encode())

    def unpack(self, packed: bytes) -> PurchaseFile:
        held = _Held.model_validate_json(zlib.decompress(packed))
        return PurchaseFile(held.invoices, held.layout, [Problem(*problem) for problem in held.problems])

    def effect(self) -> Effect:
        """As it was when the file was read. The import compares again."""
        preview = SupplierPreview.of(self.upload)
        conflicts = list(preview.conflicts)
        if preview.jumps:
            conflicts.append(Message(JUMPS, example=preview.jumps[0].name, count=len(preview.jumps)))
        return Effect(preview.changes, preview.omissions, conflicts)

    def open_question(self) -> Message | None:
        if conflicts := self.effect().conflicts:
            return conflicts[0]
        return None if SupplierPreview.of(self.upload).lines else Message(NOTHING_TAKEN)

    def form(self, actor: Actor, data: Any = None) -> SupplierFileForm:
        return SupplierFileForm(self.upload, actor, data)

    def page_context(self, actor: Actor) -> Json:
        return {
            "preview": SupplierPreview.of(self.upload),
            "supplier_names": self.upload.shop.suppliers.values_list("name", flat=True),
            "problems": self.upload.left_out_rows[:SHOWN_PROBLEMS],
            "shown_doubts": f":{SHOWN_DOUBTS}",
        }

    def store(self, content: PurchaseFile, choice: Json | None) -> bool:
        upload = self.upload
        shown = SupplierPreview.of(upload)
        chosen = self._default_choice() if choice is None else Choice.model_validate(choice)
        plan = self.plan(content, chosen)
        preview = SupplierPreview(layout=shown.layout, notes=shown.notes, choice=plan.settled_choice(chosen))
        plan.describe(preview)
        omissions = list(preview.omissions)
        if preview.jumps and not chosen.takes_jumps:
            omissions.append(Message(JUMPS_LEFT_OUT, example=preview.jumps[0].name, count=len(preview.jumps)))
        preview.finish(Effect(preview.changes, omissions))
        plan.carry_out()

        upload.preview = preview.to_json()
        upload.took_nothing = not preview.changes_something
        upload.left_out_rows = _as_rows(plan)
        upload.chunks.filter(holds=HeldChunk.Holds.FILE).delete()
        return True

    def require_undoable(self) -> None:
        if self.upload.is_settled:
            raise UserError(Message(TOO_OLD))

    def undo(self, actor: Actor) -> None:
        self.require_undoable()
        if cause := cause_of(self.upload):
            change_log.undo(cause)
        touch(self.upload.shop)
        mark_changed(self.upload.shop)

    def redo(self) -> None:
        self.plan(self.held_content(), SupplierPreview.of(self.upload).choice).carry_out()

    def _default_choice(self) -> Choice:
        return Choice(supplier=self.upload.source_name or None)


def cause_of(upload: Upload) -> Cause | None:
    return change_log.cause_of(upload.shop, upload.kind, upload.pk)


def take_step(upload: Upload, step: change_log.Step) -> None:
    """For a redo, the step takes its old place."""
    shop = upload.shop
    if cause := cause_of(upload):
        change_log.redo(cause, step)
        mark_changed(shop)
    elif change_log.take(shop, step, upload.pk) & AFFECT_THE_FORECAST:
        mark_changed(shop)
    touch(shop)


def _as_rows(plan: Plan) -> list[list[Any]]:
    problems = sorted(plan.rows.problems, key=lambda problem: problem.line)
    return [[each.line, each.reason.to_json(), "", each.product, ""] for each in problems]
