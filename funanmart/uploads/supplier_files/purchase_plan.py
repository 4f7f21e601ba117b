"""A purchase report or a delivery note held against the records, and then stored."""

from datetime import datetime, timedelta

from funanmart import database
from funanmart.catalog.facts import Differences
from funanmart.purchasing import cost_rises, deliveries
from funanmart.purchasing.costs import Delivered
from funanmart.purchasing.deliveries import Arrival
from funanmart.purchasing.models import Delivery, ReportedLine
from funanmart.purchasing.tables import SUPPLIERS, TERMS
from funanmart.reading import PurchaseFile
from funanmart.sales.models import Upload
from funanmart.shops.models import Role
from funanmart.stock.models import as_moment
from funanmart.uploads.item_lists.comparison import NEW_PRODUCTS
from funanmart.uploads.supplier_files import arrivals, base, habits, known_goods
from funanmart.uploads.supplier_files.evidence import CostJudge
from funanmart.uploads.supplier_files.invoices import Invoiced, Invoices
from funanmart.uploads.supplier_files.preview import Choice, Marks, ShownLine, SupplierPreview
from funanmart.uploads.supplier_files.rows import FileRows
from funanmart.uploads.supplier_files.steps import NamedProduct, PurchasesStep
from funanmart.wording import Message, Value, gettext_noop

PAID_AFTER = timedelta(days=14)  # a file's bill that fell due longer ago is taken to be paid
MOSTLY = 0.5

DELIVERIES = gettext_noop("New deliveries: %(count)s, with %(lines)s lines in all.")
ORDERS = gettext_noop("Open orders that these goods are for: %(count)s.")
COUNTED_SINCE = gettext_noop(
    "Lines that leave the stock as it is, since it was counted after them: %(count)s."
)
NEW_SUPPLIERS = gettext_noop("New suppliers: %(count)s.")
WITH_SUPPLIER = gettext_noop("Products that get a supplier: %(count)s.")
WITH_COST = gettext_noop("Products with a new cost: %(count)s.")
WITH_PACK = gettext_noop("Products that get a pack, from how they were bought: %(count)s.")
WITH_DAYS = gettext_noop("Suppliers that get order days, from when they delivered: %(count)s.")
KNOWN = gettext_noop("Lines that were entered before, and are not added again: %(count)s.")
DIFFERS = gettext_noop(
    "Lines that were entered with another quantity, which stays: %(count)s. "
    "“%(name)s” has %(stored)s on %(day)s, and the file says %(new)s."
)
WHICH_OUTLET = gettext_noop("It is not clear which outlet these goods went to.")
MOSTLY_UNKNOWN = gettext_noop(
    "Most of these products are not among yours, such as “%(example)s”. They would be added as new ones."
)


class PurchasePlan(base.Plan):
    def __init__(self, upload: Upload, content: PurchaseFile, choice: Choice, marks: Marks) -> None:
        self.upload = upload
        self.shop = upload.shop
        self.choice = choice
        self.marks = marks
        self.layout = content.layout.signature
        self.rows = FileRows(upload, content, adds_products=True)
        self.invoices = Invoices(upload, self.rows, choice)
        self.rows.keep_only([row for invoiced in self.invoices.listed for row in invoiced.rows])
        self.bought = known_goods.match(self.shop, self.invoices.listed, self.layout)
        self.judge = CostJudge(self.shop, [line.product for line in self.bought], choice.takes_jumps)
        self.planned = arrivals.plan(self.bought, self.judge)

    def describe(self, preview: SupplierPreview) -> None:
        facts = self.rows.imagined()
        self._step().apply(facts)
        is_for_one_outlet = self.shop.has_outlets and self.upload.sender_outlets is not None
        quotes = arrivals.quotes(self.planned)
        Delivered(quotes=quotes, entered_on=self.shop.today(), is_for_one_outlet=is_for_one_outlet).apply(
            facts
        )
        differences = facts.take_differences()

        filled = _filled_in(differences)
        preview.changes = self._changes(differences, filled)
        preview.changes_something = bool(preview.changes)
        preview.changes += cost_rises.in_file(self.upload.shop, differences)
        preview.omissions = self._omissions()
        preview.conflicts = self._conflicts()
        preview.jumps = list(self.judge.jumps.values())
        preview.fills_terms = any(filled.values())
        preview.unplaced = self.invoices.unplaced

        listed = self.invoices.listed
        unnamed = {
            each.supplier.name if each.supplier else "" for each in listed if not each.invoice.supplier
        }
        preview.lacks_supplier = len(unnamed) == 1
        preview.guessed_supplier = min(unnamed, default="")
        preview.lacks_day = any(each.invoice.day is None for each in listed)
        preview.days = (listed[0].day, listed[-1].day) if listed else None
        preview.lines = [
            ShownLine(
                name=row.product.name,
                supplier=each.supplier.name if each.supplier else "",
                day=each.day,
                quantity=row.quantity,
                unit=row.product.unit_name or self.rows.in_file[row.line.product.code][1].unit_name,
                unit_cost=None if row.unit_cost is None else float(row.unit_cost),
            )
            for each in listed[-base.SHOWN_LINES :]
            for row in each.rows
        ][-base.SHOWN_LINES :]

    def _changes(self, differences: Differences, filled: dict[str, int]) -> list[Message]:
        lines = sum(len(each.goods) for each in self.planned)
        counts = {
            ORDERS: len({each.order for each in self.planned if each.order}),
            COUNTED_SINCE: self._counted_since(),
            NEW_PRODUCTS: len(self.rows.new_products),
            NEW_SUPPLIERS: len(self.rows.new_suppliers),
            WITH_COST: _count(differences, TERMS.name, "unit_cost"),
            **filled,
        }
        changes = [Message(DELIVERIES, count=len(self.planned), lines=lines)] if lines else []
        return changes + [Message(text, count=count) for text, count in counts.items() if count]

    def _counted_since(self) -> int:
        last_counts = self.shop.movements.filter(is_last_count=True)
        counted_at = {
            (outlet, product): (day, 0 if at_opening else moment)
            for outlet, product, day, at_opening, moment in last_counts.values_list(
                "outlet", "product", "day", "at_opening", "moment"
            )
        }
        found = 0
        for each in self.planned:
            came = (each.invoiced.day, as_moment(self._came_at(each)))
            keys = [(each.invoiced.outlet.pk, goods.product.kept_id) for goods in each.goods]
            found += sum(counted_at.get(key, came) > came for key in keys)
        return found

    def _omissions(self) -> list[Message]:
        omissions = []
        if known := [line for line in self.bought if line.stored and not line.differs and not line.growth]:
            omissions.append(Message(KNOWN, count=len(known)))
        if differing := [line for line in self.bought if line.differs]:
            line = differing[-1]
            assert line.stored
            example: dict[str, Value] = {
                "name": line.product.name,
                "stored": line.stored.quantity,
                "new": line.quantity,
            }
            omissions.append(Message(DIFFERS, count=len(differing), day=line.stored.day, **example))
        return omissions

    def _conflicts(self) -> list[Message]:
        conflicts = [Message(WHICH_OUTLET)] if self.invoices.unplaced else []
        # A supplier's note may call every product by another name and code than the till does.
        new = self.rows.new_products
        if len(new) > max(MOSTLY * len(self.rows.in_file), 1) and self.shop.products.exists():
            conflicts.append(Message(MOSTLY_UNKNOWN, example=new[0].name))
        return conflicts

    def _step(self) -> PurchasesStep:
        step = PurchasesStep(
            products=[
                NamedProduct(id=product.pk, in_file=listed) for product, listed in self.rows.in_file.values()
            ],
            supplier_ids=sorted({each.supplier.pk for each in self.invoices.listed if each.supplier}),
        )
        if self.upload.sender_role >= Role.ADMIN and not self.choice.keeps_terms:
            step.habits = habits.of_products(self.shop, self.bought)
            step.order_weekdays = habits.order_weekdays(self.shop, self.bought)
        return step

    def _came_at(self, planned: arrivals.Planned) -> datetime:
        return arrivals.came_at(
            self.upload, planned.invoiced, is_a_single_note=len(self.invoices.listed) == 1
        )

    def carry_out(self) -> None:
        self.rows.add_missing()
        base.take_step(self.upload, self._step())
        self.upload.places = {
            name: outlet and outlet.pk for name, outlet in self.invoices.places.items() if name
        }
        self.add_goods()

    def add_goods(self) -> None:
        """Only those that are not there. So it can be called again, once other goods have been removed."""
        if self.rows.new_products or self.rows.new_suppliers:  # a person has renamed or deleted one since
            self.carry_out()
            return
        to_store = []
        for each in self.planned:
            invoiced = each.invoiced
            order = each.order or deliveries.order_of_nothing(
                invoiced.outlet, invoiced.supplier, invoiced.day
            )
            to_store.append(
                Arrival(order, invoiced.day, each.goods, each.paperwork, came_at=self._came_at(each))
            )
        stored = deliveries.store(to_store, self.upload.sender, self.upload)
        self._note_reported(stored)
        self._mark(stored)

    def _note_reported(self, stored: list[Delivery]) -> None:
        reported: list[tuple[Invoiced, int, float | None]] = []
        for line in self.bought:
            if line.stored and not line.stored.is_reported:
                # The file's quantity is noted once, also where it stands for several typed movements.
                for position, pk in enumerate(line.stored.movement_ids):
                    reported.append(
                        (line.invoiced, pk, 0 if position else line.quantity / line.stored.factor)
                    )
        invoices = {delivery.pk: each.invoiced for delivery, each in zip(stored, self.planned, strict=True)}
        added = self.upload.movements.values_list("delivery_line__delivery", "pk", "quantity")
        reported += [
            (invoices[delivery], pk, quantity) for delivery, pk, quantity in added if delivery in invoices
        ]
        rows = [
            ReportedLine(
                upload=self.upload,
                movement_id=pk,
                layout=self.layout,
                invoice_number=invoiced.invoice.number,
                day=invoiced.day,
                quantity=quantity or 0,
            )
            for invoiced, pk, quantity in reported
        ]
        database.insert(rows)

    def _mark(self, stored: list[Delivery]) -> None:
        """Old bills are paid, and what people did to these deliveries before an undo holds again."""
        long_ago = self.shop.today() - PAID_AFTER
        keys = {}
        for delivery, each in zip(stored, self.planned, strict=True):
            keys[delivery.pk] = each.invoiced.key
            if payment := self.marks.payments.get(each.invoiced.key):
                delivery.paid_on, delivery.marked_paid_at = payment
            elif delivery.due_on < long_ago:
                delivery.paid_on = delivery.due_on
        database.upsert(stored, ["paid_on", "marked_paid_at"])
        if self.marks.taken_back:
            added = self.upload.movements.values_list("pk", "delivery_line__delivery", "product__code")
            again = [
                pk for pk, delivery, code in added if f"{keys.get(delivery)}|{code}" in self.marks.taken_back
            ]
            deliveries.take_back(self.shop, again, self.upload.sender)


def _filled_in(differences: Differences) -> dict[str, int]:
    return {
        WITH_SUPPLIER: _count(differences, TERMS.name, "supplier_id"),
        WITH_PACK: _count(differences, TERMS.name, "pack_size"),
        WITH_DAYS: _count(differences, SUPPLIERS.name, "order_weekdays"),
    }


def _count(differences: Differences, table: str, field: str) -> int:
    changed = (difference for subject, difference in differences.items() if subject.table == table)
    return sum(after.get(field) != before.get(field) for before, after in changed)
