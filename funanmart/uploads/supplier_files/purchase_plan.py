"""Storing a purchase report or a delivery note."""

from collections.abc import Sequence

from funanmart.purchasing import deliveries, drafts
from funanmart.purchasing.deliveries import Arrival
from funanmart.purchasing.models import Order
from funanmart.uploads.supplier_files import base, marks, purchase_summary, reported_lines
from funanmart.uploads.supplier_files.preview import Choice, Mark, SupplierPreview
from funanmart.uploads.supplier_files.purchase_comparison import Comparison


class PurchasePlan(base.Plan):
    def __init__(self, compared: Comparison, earlier_marks: Sequence[Mark]) -> None:
        self.compared = compared
        self.earlier_marks = earlier_marks
        self.upload = compared.upload
        self.rows = compared.rows

    def describe(self, preview: SupplierPreview) -> None:
        purchase_summary.describe(self.compared, preview)

    def settled_choice(self, choice: Choice) -> Choice:
        """So that a redo finds the same outlets, also if the shop has added or renamed one since."""
        return choice.model_copy(update={"outlets": self.compared.invoices.outlet_ids})

    def carry_out(self) -> None:
        self.rows.add_missing()
        base.take_step(self.upload, self.compared.step())
        self.upload.places = {name: pk for name, pk in self.compared.invoices.outlet_ids.items() if name}
        self._add_goods()

    def take_over(self) -> None:
        """For a file that is imported already: add the goods that it had left to one that is now undone."""
        if self.rows.new_products or self.rows.new_suppliers:  # a person has renamed or deleted one since
            self.carry_out()
        else:
            self._add_goods()

    def _add_goods(self) -> None:
        arrivals = [
            Arrival(order, each.invoiced.day, each.goods, each.paperwork, came_at=each.came_at)
            for each, order in zip(self.compared.planned, self._orders(), strict=True)
        ]
        stored = deliveries.store(arrivals, self.upload.sender, self.upload)
        reported_lines.note(self.compared, stored)
        marks.put_on(stored, self.earlier_marks, self.upload)

    def _orders(self) -> list[Order]:
        """For each planned delivery."""
        orders = []
        for each in self.compared.planned:
            invoiced = each.invoiced
            orders.append(
                each.order or deliveries.order_of_nothing(invoiced.outlet, invoiced.supplier, invoiced.day)
            )
        drafts.store_new(self.upload.shop, [order for order in orders if order.pk is None])
        return orders
