"""A purchase report or a delivery note held against the records. Nothing is stored."""

from funanmart.purchasing.costs import Delivered, Quote
from funanmart.reading import PurchaseFile
from funanmart.sales.models import Upload
from funanmart.shops.models import Role
from funanmart.uploads.supplier_files import arrivals, habits, known_goods
from funanmart.uploads.supplier_files.evidence import CostJudge
from funanmart.uploads.supplier_files.invoices import Invoices
from funanmart.uploads.supplier_files.preview import Choice
from funanmart.uploads.supplier_files.rows import FileRows
from funanmart.uploads.supplier_files.steps import PurchasesStep, named_products


class Comparison:
    def __init__(self, upload: Upload, content: PurchaseFile, choice: Choice) -> None:
        self.upload = upload
        self.shop = upload.shop
        self.choice = choice
        self.layout = content.layout.signature
        self.rows = FileRows(upload, content, adds_products=True)
        self.invoices = Invoices(upload, self.rows, choice)
        self.bought = known_goods.match(self.shop, self.invoices.listed, self.layout)
        self._keep_recorded_suppliers()
        self.rows.keep_only(
            [row for invoiced in self.invoices.listed for row in invoiced.rows],
            {invoiced.supplier_id for invoiced in self.invoices.listed},
        )
        self.judge = CostJudge(upload, [line.product for line in self.bought], choice.takes_jumps)
        self.planned = arrivals.plan(upload, self.bought, self.judge)

    def step(self) -> PurchasesStep:
        """Its ids are below zero for as long as the new products and suppliers are not stored."""
        step = PurchasesStep(
            products=named_products(self.rows.in_file.values()),
            supplier_ids=sorted({each.supplier.pk for each in self.invoices.listed if each.supplier}),
            known_costs=self.delivered(self._quotes_of_known_lines()),
        )
        if self.upload.sender_role >= Role.ADMIN and not self.choice.keeps_terms:
            step.habits = habits.of_products(self.shop, self.bought)
            step.order_weekdays = habits.order_weekdays(self.shop, self.bought)
        return step

    def delivered(self, quotes: list[Quote]) -> Delivered:
        is_for_one_outlet = self.shop.has_outlets and self.upload.sender_outlets is not None
        return Delivered(quotes=quotes, entered_on=self.shop.today(), is_for_one_outlet=is_for_one_outlet)

    def _keep_recorded_suppliers(self) -> None:
        """An invoice that was imported before adds no supplier, such as one that was deleted since."""
        by_id = {supplier.pk: supplier for supplier in self.rows.suppliers.values()}
        for line in self.bought:
            invoiced = line.invoiced
            is_new = invoiced.supplier is not None and invoiced.supplier.pk < 0
            if line.stored and line.stored.is_reported and (is_new or invoiced.is_supplier_guessed):
                invoiced.supplier = by_id.get(line.stored.supplier_id or 0)

    def _quotes_of_known_lines(self) -> list[Quote]:
        """Goods that "came as ordered" get their real cost only with the till's report."""
        return [
            Quote(
                product_id=line.product.kept_id,
                supplier_id=line.invoiced.supplier_id,
                day=line.invoiced.day,
                unit_cost=line.unit_cost,
                quantity=line.quantity - line.free,
                outlet_id=line.invoiced.outlet.pk,
            )
            for line in self.bought
            if line.has_other_cost
            and line.unit_cost
            and self.judge.may_correct(line.product.kept_id, line.unit_cost, line.invoiced.day)
        ]
