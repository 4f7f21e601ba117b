"""A supplier's price list. It changes that supplier's offers, and never the stock or a selling price."""

from datetime import date
from decimal import Decimal

from django.utils import timezone

from funanmart.catalog.facts import Facts
from funanmart.catalog.tables import Values
from funanmart.purchasing import cost_rises, costs, offers
from funanmart.purchasing.costs import Quote
from funanmart.purchasing.models import Supplier
from funanmart.purchasing.tables import OFFERS, TERMS
from funanmart.reading import PurchaseFile, UnreadableError
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.sales.models import Upload
from funanmart.shops.models import Role
from funanmart.uploads.item_lists.comparison import NEW_SUPPLIERS, NEW_TERMS
from funanmart.uploads.supplier_files import base
from funanmart.uploads.supplier_files.evidence import CostJudge
from funanmart.uploads.supplier_files.preview import Choice, ShownLine, SupplierPreview
from funanmart.uploads.supplier_files.rows import FileRows, Row
from funanmart.uploads.supplier_files.steps import ListedPrice, PriceListStep, named_products
from funanmart.wording import Message, gettext_noop

ONLY_ADMINS = gettext_noop("This is a supplier's price list. Ask an admin to upload it.")
WHOSE = gettext_noop("The list does not say whose prices these are.")
MATCHED = gettext_noop("Products of yours that are in this list: %(count)s.")
OTHER_OFFERS = gettext_noop(
    "Products that get a price from a supplier other than their regular one: %(count)s."
)
OUTDATED = gettext_noop("Products that keep their cost, since it is newer than this list: %(count)s.")
NOT_SOLD = gettext_noop("Products that you do not sell, and that are left out: %(count)s.")


class PriceListImporter(base.SupplierFileImporter):
    def prepare(self, content: PurchaseFile, is_unattended: bool) -> PurchaseFile:
        if self.upload.sender_role < Role.ADMIN:
            raise UnreadableError(Message(ONLY_ADMINS))
        return super().prepare(content, is_unattended)

    def plan(self, content: PurchaseFile, choice: Choice) -> "PriceListPlan":
        return PriceListPlan(self.upload, content, choice)


class PriceListPlan(base.Plan):
    def __init__(self, upload: Upload, content: PurchaseFile, choice: Choice) -> None:
        self.upload = upload
        self.choice = choice
        self.rows = FileRows(upload, content, adds_products=False)
        products = [row.product for row in self.rows.rows]
        self.judge = CostJudge(upload, products, choice.takes_jumps, base.cause_of(upload))
        self.sent_on = timezone.localdate(upload.created_at, upload.shop.zone)
        # Where a product is listed by the piece and by the carton, the carton is what a shop orders.
        self.offered: dict[tuple[int, str], tuple[Row, Supplier]] = {}
        for row in sorted(self.rows.rows, key=lambda row: row.size):
            if row.unit_cost and (
                supplier := self.rows.supplier(row.invoice.supplier or choice.supplier or "")
            ):
                self.offered[row.product.kept_id, supplier.name] = row, supplier

    def describe(self, preview: SupplierPreview) -> None:
        rows = self.rows.rows
        facts = self.rows.imagined()
        step = self._step()
        step.apply(facts)
        differences = facts.take_differences()
        changed = [subject.table for subject, (_, after) in differences.items() if after.keys() - {"cost_on"}]
        counts = {
            MATCHED: len({row.product.kept_id for row in rows}),
            NEW_TERMS: changed.count(TERMS.name),
            OTHER_OFFERS: changed.count(OFFERS.name),
            NEW_SUPPLIERS: len(self.rows.new_suppliers),
        }
        preview.changes = [Message(text, count=count) for text, count in counts.items() if count]
        preview.changes += cost_rises.in_file(self.upload.shop, differences)
        preview.omissions = [Message(NOT_SOLD, count=len(self.rows.unknown))] if self.rows.unknown else []
        if outdated := _outdated(step, facts):
            preview.omissions.append(Message(OUTDATED, count=outdated))
        preview.changes_something = bool(changed)
        if not self.offered:  # it names no supplier yet, and its jumps are asked about on the same page
            for row in rows:
                self.judge.weigh(row.product, row.unit_cost or Decimal(0), self._day_of(row))
        preview.jumps = list(self.judge.jumps.values())
        preview.lacks_supplier = any(not row.invoice.supplier for row in rows)
        preview.guessed_supplier = self.choice.supplier or ""
        if preview.lacks_supplier and not self.choice.supplier:
            preview.conflicts.append(Message(WHOSE))
        preview.lines = [
            ShownLine(
                name=row.product.name, supplier=row.invoice.supplier, unit_cost=float(row.unit_cost or 0)
            )
            for row in rows[: base.SHOWN_LINES]
        ]

    def carry_out(self) -> None:
        self.rows.add_missing()
        base.take_step(self.upload, self._step())

    def _day_of(self, row: Row) -> date:
        return min(row.invoice.day or self.sent_on, self.sent_on)

    def _step(self) -> PriceListStep:
        prices = []
        for row, supplier in self.offered.values():
            assert row.unit_cost
            day = self._day_of(row)
            quote = Quote(
                product_id=row.product.kept_id,
                supplier_id=supplier.pk,
                day=day,
                unit_cost=offers.cost_per_part(row.unit_cost, row.product.merge_factor),
                evidence=self.judge.weigh(row.product, row.unit_cost, day),
            )
            prices.append(ListedPrice(quote=quote, terms=_terms_in(row)))
        products = named_products(self.rows.in_file.values())
        return PriceListStep(products=products, prices=prices, entered_on=self.sent_on)


def _outdated(step: PriceListStep, facts: Facts) -> int:
    """After the step: how many of the regular suppliers' prices gave way to a newer cost."""
    found = 0
    for price in step.prices:
        quote = price.quote
        terms = facts.get(TERMS.row(quote.product_id)) or {}
        is_older = costs.has_newer_cost(terms, quote.day, step.entered_on)
        if terms["supplier_id"] == quote.supplier_id and terms["unit_cost"] != quote.unit_cost:
            found += is_older or quote.evidence == costs.Evidence.OUTDATED
    return found


def _terms_in(row: Row) -> Values:
    """In the kept product's units. A list without price steps ends those of an earlier one."""
    line, size = row.line, row.size * row.product.merge_factor
    steps = ((least * size, cost / size) for least, cost in line.price_steps)
    terms: Values = {"price_steps": offers.as_steps(steps)}
    if 1 < size <= MAX_QUANTITY:
        terms["pack_size"] = size
    if line.minimum_quantity and line.minimum_quantity * size <= MAX_QUANTITY:
        terms["minimum_quantity"] = line.minimum_quantity * size
    return terms
