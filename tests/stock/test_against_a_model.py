"""Random uploads, movements, merges and undos, against a model that keeps plain lists."""

from dataclasses import asdict, dataclass, field
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from funanmart.catalog import editing
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing import deliveries, merging, orders
from funanmart.purchasing.deliveries import Goods
from funanmart.reading import FileProduct, SalesFile
from funanmart.stock import balance, movements, shortages
from funanmart.uploads import flow
from funanmart.uploads.kinds import importer_for
from funanmart.uploads.sales_files.comparison import stored_state
from funanmart.uploads.sales_files.storing import Decision
from funanmart.wording import UserError
from tests.support.shops import admin_of, make_shop

CODES = ["A", "B", "C"]
DAYS = range(-6, 1)
codes, days, amounts = st.sampled_from(CODES), st.sampled_from(DAYS), st.integers(1, 12)


@dataclass
class Upload:
    source: int
    sold: dict  # by day and code
    stored: object
    is_undone: bool = False


@dataclass
class Entry:
    code: str
    kind: str
    day: int
    quantity: float | None  # None: counted under another code
    pk: int
    sold_before: float = 0
    at_opening: bool = False
    is_taken_back: bool = False


@dataclass
class Model:
    uploads: list = field(default_factory=list)
    entries: list = field(default_factory=list)
    merged: dict = field(default_factory=dict)  # code: (into, factor)

    def sold(self, day, factors):
        newest = {}
        for upload in self.uploads:
            days_sold = [on for on, _ in upload.sold]
            if not upload.is_undone and min(days_sold) <= day <= max(days_sold):
                newest[upload.source] = upload
        return sum(
            each.sold.get((day, code), 0) * factor
            for each in newest.values()
            for code, factor in factors.items()
        )

    def members(self, kept):
        return {code: factor for code, (into, factor) in self.merged.items() if into == kept}

    def standing(self, wanted):
        return [entry for entry in self.entries if entry.code in wanted and not entry.is_taken_back]

    def last_count(self, counts):
        return max(
            (each for each in counts if each.kind == "count"),
            key=lambda each: each.day * 10**6 + self.entries.index(each),
            default=None,
        )

    def stock(self, kept):
        factors, total = {kept: 1}, 0
        for code, factor in self.members(kept).items():
            own = self.last_count(self.standing([code]))
            if factor != 1 and own and own.quantity is not None:  # cartons that were counted by themselves
                total += factor * self.shelf(own, {code: 1})
            else:
                factors[code] = factor
        same_goods = self.standing([code for code, factor in factors.items() if factor == 1])
        count = self.last_count(each for each in same_goods if each.code == kept or each.quantity is not None)
        return np.nan if count is None or count.quantity is None else total + self.shelf(count, factors)

    def shelf(self, count, factors):
        stock = count.quantity
        for day in range(count.day, 1):
            for entry in self.standing(factors):
                came_later = day > count.day or count.at_opening or entry.pk > count.pk
                if entry.kind != "count" and entry.day == day and came_later:
                    stock += entry.quantity * factors[entry.code] * (1 if entry.kind == "received" else -1)
            sold = self.sold(day, factors)
            stock -= max(min(sold - count.sold_before, stock), 0) if day == count.day else sold
        return stock


class Shopkeeper(RuleBasedStateMachine):
    seen = set()

    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.shop, self.model = make_shop(), Model()
        self.actor, self.today = admin_of(self.shop), self.shop.today()
        self.products = {code: editing.add(self.shop, code, f"Barang {code}") for code in CODES}
        self.sources = [self.shop.sources.create(number=number) for number in (1, 2)]
        self.order = orders.write(
            self.shop.outlet, None, dict.fromkeys(self.products.values(), 10_000), True, None
        )

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def kept(self):
        return [code for code in CODES if code not in self.model.merged]

    @initialize(counts=st.dictionaries(codes, st.tuples(days, st.integers(0, 40)), min_size=2))
    def stocktake(self, counts):
        for code, (day, quantity) in counts.items():
            self.count(code, day, quantity, at_opening=False)

    @rule(
        source=st.integers(0, 1),
        sold=st.dictionaries(st.tuples(days, codes), amounts, min_size=1, max_size=8),
    )
    def upload(self, source, sold):
        rows = [
            (pd.Timestamp(self.today + timedelta(day)), CODES.index(code), units, np.nan)
            for (day, code), units in sold.items()
        ]
        daily = pd.DataFrame(sorted(rows), columns=["date", "product", "quantity", "revenue"]).astype(
            {"quantity": float}
        )
        sales = SalesFile([FileProduct(code, code, ()) for code in CODES], daily, len(rows))
        importer = importer_for(self.shop.uploads.model(shop=self.shop))
        importer.prepare(sales, is_unattended=False)
        stored = importer.upload
        ends = [str(stored.first_day), str(stored.last_day)]
        replacing = Decision(self.sources[source].pk, replaces_conflicts=True, replaced_partial_days=ends)
        flow.store(importer, sales, {"decision": asdict(replacing), "seen": stored_state(stored)})
        if stored.state != "imported":  # these very sales are in already
            return
        self.model.uploads.append(Upload(source, sold, stored))

    @precondition(lambda self: self.model.uploads)
    @rule(data=st.data())
    def undo_or_redo(self, data):
        upload = self.model.uploads[data.draw(st.integers(0, len(self.model.uploads) - 1))]
        try:
            (flow.redo if upload.is_undone else flow.undo)(upload.stored, self.actor)
        except UserError:  # the very same sales have been uploaded since
            assert [each for each in self.model.uploads if each.sold == upload.sold and not each.is_undone]
        else:
            upload.is_undone = not upload.is_undone
            self.seen.add("undo" if upload.is_undone else "redo")

    @rule(code=codes, day=days, quantity=st.integers(0, 40), at_opening=st.booleans())
    def count(self, code, day, quantity, at_opening):
        on = self.today + timedelta(day)
        [made] = movements.record(
            self.shop.outlet,
            "count",
            {self.products[code].pk: quantity},
            on,
            self.actor,
            at_opening=at_opening,
        )
        kept, factor = self.model.merged.get(code, (code, 1))
        members = self.model.members(kept)
        sold = self.model.sold(0, {kept: 1, **members}) if day == 0 and not at_opening else 0
        self.model.entries.append(Entry(kept, "count", day, quantity * factor, made.pk, sold, at_opening))
        self.model.entries += [Entry(member, "count", day, None, made.pk) for member in members]

    @rule(code=codes, kind=st.sampled_from(["received", "waste", "returned"]), day=days, quantity=amounts)
    def move(self, code, kind, day, quantity):
        [made] = movements.record(
            self.shop.outlet,
            kind,
            {self.products[code].pk: quantity},
            self.today + timedelta(day),
            self.actor,
        )
        self.model.entries.append(Entry(code, kind, day, quantity, made.pk))

    @rule(code=codes, day=days, quantity=amounts)
    def deliver(self, code, day, quantity):
        goods = [Goods(self.shop.products.get(code=code), quantity)]
        assert deliveries.receive(self.order, self.today + timedelta(day), goods)
        self.model.entries.append(Entry(code, "received", day, quantity, self.shop.movements.latest("pk").pk))

    @rule(data=st.data())
    def take_back(self, data):
        pk = self.model.entries[data.draw(st.integers(0, len(self.model.entries) - 1))].pk
        deliveries.take_back(self.shop, [pk], self.actor)
        for entry in self.model.entries:
            entry.is_taken_back |= entry.pk == pk

    @rule(code=codes, into=codes, factor=st.sampled_from([1, 6]))
    def merge_or_unmerge(self, code, into, factor):
        if code in self.model.merged:
            editing.unmerge(self.shop, self.products[code].pk)
            del self.model.merged[code]
            self.seen.add("unmerge")
        elif code != into and into in self.kept() and not self.model.members(code):
            merging.merge(self.shop, self.products[code].pk, self.products[into].pk, factor)
            self.model.merged[code] = (into, factor)
            self.seen.add(f"merge by {factor}")

    @invariant()
    def the_balances_agree(self):
        rows = ProductRows.load(self.shop, [self.products[code].pk for code in self.kept()])
        np.testing.assert_equal(
            balance.current(self.shop.outlet, rows).units, [self.model.stock(code) for code in self.kept()]
        )

    @invariant()
    def a_shelf_is_out_of_stock_today_if_it_is_empty_and_sold_nothing(self):
        single = [code for code in self.kept() if not self.model.members(code)]
        rows = ProductRows([self.products[code].pk for code in single])
        empty = [self.model.stock(code) == 0 and not self.model.sold(0, {code: 1}) for code in single]
        assert shortages.from_balance(self.shop.outlet, rows, self.today, self.today)[:, 0].tolist() == empty


def compare_with_the_model(examples):
    Shopkeeper.seen.clear()
    quick = settings(
        derandomize=True,
        database=None,
        max_examples=examples,
        stateful_step_count=25,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )

    run_state_machine_as_test(Shopkeeper, settings=quick)


def test_the_balance_is_that_of_a_plain_model(db):
    compare_with_the_model(examples=4)


@pytest.mark.slow
def test_the_balance_is_that_of_a_plain_model_through_every_kind_of_undo_and_merge(db):
    compare_with_the_model(examples=30)

    assert Shopkeeper.seen == {"undo", "redo", "merge by 1", "merge by 6", "unmerge"}
