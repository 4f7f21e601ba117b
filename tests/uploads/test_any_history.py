"""Uploads, lists, edits, merges, undos and redos in random order.

The result must be that of another shop, which takes only the steps that are not undone.
"""

import io
import random
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pytest

from funanmart.catalog import editing, parts
from funanmart.catalog.product_index import ProductRows
from funanmart.catalog.tree import Tree
from funanmart.purchasing import merging, suppliers, terms
from funanmart.sales import ledger
from funanmart.sales.models import UploadState
from funanmart.stock import balance, movements
from funanmart.uploads import flow
from funanmart.uploads.item_lists.plan import Choice
from funanmart.uploads.sales_files import sources
from funanmart.uploads.sales_files.storing import Decision
from tests.support import clock
from tests.support.shops import admin_of, confirm, make_shop, till_file
from tests.support.uploads import work

# People edit and merge only these, which every history has. Files also bring the others.
EDITED = ["A1", "A2", "A3", "A4"]
CODES = [*EDITED, "N1", "N2", "N3"]
FIRST_DAY = clock.today() - timedelta(days=8)
QUICK_SEED = 0  # its history has every kind of undo and redo


class Step:
    is_undone = False


@dataclass
class Sales(Step):
    source: str
    lines: list

    def take(self, shop):
        self.upload = read(shop, till_file(self.lines))
        ends = [str(self.upload.first_day), str(self.upload.last_day)]
        source = sources.add(shop, self.source)
        confirm(self.upload, Decision(source.pk, replaces_conflicts=True, replaced_partial_days=ends))
        finish(self.upload)


@dataclass
class ItemList(Step):
    rows: list

    def take(self, shop):
        text = "".join(";".join(map(str, row)) + "\n" for row in self.rows)
        self.upload = read(shop, text.encode())
        everything = Choice(outlet_id=shop.outlet.pk, takes_doubted_stock=True, takes_jumps=True)
        flow.confirm(self.upload, everything.model_dump(mode="json"))
        finish(self.upload)


@dataclass
class Edit(Step):
    code: str
    field: str
    value: object

    def take(self, shop):
        product = shop.products.get(code=self.code)
        if self.field == "supplier":
            terms.change(shop, {product.pk: {"supplier": suppliers.save(shop, self.value)}})
        elif self.field in terms.ALL_FIELDS:
            terms.change(shop, {product.pk: {self.field: self.value}})
        elif self.field == "recipe":
            parts.change(shop, {editing.add(shop, "H1").pk: {product.pk: self.value}})
        elif self.field == "received":
            movements.record(shop.outlet, "received", {product.pk: self.value}, shop.today(), None)
        else:
            editing.edit(shop, product, **{self.field: self.value})


@dataclass
class Merge(Step):
    code: str
    into: str
    factor: int

    def take(self, shop):
        ids = dict(shop.products.values_list("code", "pk"))
        merging.merge(shop, ids[self.code], ids[self.into], self.factor)


def read(shop, content):
    upload = flow.receive(shop, None, "file.csv", io.BytesIO(content))
    work()
    upload.refresh_from_db()
    assert upload.state == UploadState.READY, upload.preview
    return upload


def finish(upload):
    work()
    upload.refresh_from_db()
    assert upload.state == UploadState.IMPORTED


def name_of(dice, code):
    """Alike enough for the reader to take it as a rename."""
    return f"Barang Dagangan {code}{dice.choice(['', '', ' Baru'])}"


def random_sales(dice):
    first = dice.randrange(6)
    days = {FIRST_DAY + timedelta(first + dice.randrange(3)) for _ in range(3)}
    lines = []
    for code in dice.sample(CODES, 4):
        name, category = name_of(dice, code), dice.choice(["", "Sembako", "Minuman"])
        lines += [(code, name, day, dice.randint(1, 99), category) for day in sorted(days)]
    return Sales(dice.choice(["Kasir", "Kasir", "Shopee"]), sorted(lines, key=lambda line: line[2]))


def random_list(dice):
    """Few values, so that a list often repeats what an earlier one has set."""
    cells = {
        "Stok": lambda code: dice.randint(1, 999),
        "Harga Beli": lambda code: dice.choice([9000, 9500]),
        "Supplier": lambda code: dice.choice(["Timur", "Barat"]),
        "Rak": lambda code: dice.choice(["R1", "R2"]),
        "Barcode": lambda code: f"89900{CODES.index(code)}000000{dice.randint(1, 2)}",
        "Kategori": lambda code: dice.choice(["Sembako", "Alat"]),
    }
    headings = dice.choice(
        [["Kategori"], ["Harga Beli", "Supplier"], ["Stok", *dice.sample(list(cells)[1:], 2)]]
    )
    rows = [
        [code, name_of(dice, code), *(cells[heading](code) for heading in headings)]
        for code in dice.sample(CODES, 4)
    ]
    return ItemList([["Kode Barang", "Nama Barang", *headings], *rows])


def random_edit(dice, code):
    values = {
        "unit_cost": dice.choice([9000, 9500, None]),
        "keep_at_least": dice.choice([5, None]),
        "supplier": dice.choice(["Timur", "Utara"]),
        "name": f"Pilihan {code}",
        "shelf": dice.choice(["R1", ""]),
        "barcodes": [f"777{code}"],
        "unit_sizes": {"dus": 24},
        "category_id": None,
        "received": dice.randint(1, 9),
        "recipe": 2,
    }
    return Edit(code, *dice.choice(list(values.items())))


def new_shop():
    shop = make_shop(time_zone="UTC")
    for code in EDITED:
        editing.add(shop, code)
    return shop


def play(dice, shop, length):
    """Gives the steps, and the kinds of undo and redo among them."""
    steps, seen, actor = [], set(), admin_of(shop)
    for _ in range(length):
        unmerged = list(
            shop.products.filter(code__in=EDITED, merged_into=None).values_list("code", flat=True)
        )
        undoable = [step for step in steps if not isinstance(step, Edit) and not step.is_undone]
        redoable = [step for step in steps if hasattr(step, "upload") and step.is_undone]
        action = dice.choice(
            ["sales", "sales", "list", "list", "edit", "edit", "merge", "undo", "undo", "undo", "redo"]
        )
        if action == "undo" and undoable:
            step = dice.choice(undoable)
            if isinstance(step, Merge):
                editing.unmerge(shop, shop.products.get(code=step.code).pk)
            else:
                flow.undo(step.upload, actor)
        elif action == "redo" and redoable:
            step = dice.choice(redoable)
            flow.redo(step.upload, actor)
        else:
            steps.append(random_step(dice, action, sorted(unmerged)))
            steps[-1].take(shop)
            continue
        step.is_undone = action == "undo"
        seen.add((action, type(step)))
    return steps, seen


def random_step(dice, action, unmerged):
    if action == "merge" and len(unmerged) > 1:
        return Merge(*dice.sample(unmerged, 2), dice.choice([1, 1, 6]))
    if action == "edit":
        return random_edit(dice, dice.choice(unmerged))
    return random_sales(dice) if action == "sales" else random_list(dice)


def state(shop):
    """Without ids, which differ between the two shops."""
    tree = Tree(shop)
    codes = dict(shop.products.values_list("pk", "code"))
    found = {
        "suppliers": sorted(shop.suppliers.values_list("name", flat=True)),
        "categories": sorted(map(tree.full_name, tree.names)),
        "recipes": sorted(shop.parts.values_list("whole__code", "product__code", "quantity")),
    }
    for product in shop.products.values():
        pk = product.pop("id")
        del product["shop_id"]
        product["category_id"] = tree.full_name(product["category_id"])
        for name in ("merged_into_id", "shares_stock_with_id"):
            product[name] = codes.get(product[name])
        found["product", codes[pk]] = product
    for code, *values in shop.product_terms.values_list(
        "product__code", "supplier__name", *terms.ALL_FIELDS[1:]
    ):
        found["terms", code] = values
    for code, supplier, cost in shop.offers.values_list("product__code", "supplier__name", "unit_cost"):
        found["offer", code, supplier] = cost
    for day in ledger.in_force(shop):
        for pk, units in zip(day.product_ids, day.units, strict=True):
            found["sold", codes[pk], day.day] = found.get(("sold", codes[pk], day.day), 0) + units
    kept = list(shop.products.filter(merged_into=None).values_list("pk", flat=True))
    stock = balance.current(shop.outlet, ProductRows.load(shop, kept)).units
    return found | {
        ("stock", codes[pk]): units for pk, units in zip(kept, stock, strict=True) if not np.isnan(units)
    }


@pytest.mark.parametrize(
    "seed", [QUICK_SEED, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 11))]
)
def test_the_result_is_that_of_the_same_history_without_the_undone_steps(db, seed):
    shop = new_shop()
    steps, seen = play(random.Random(seed), shop, 40)

    plain = new_shop()
    for step in steps:
        if not step.is_undone:
            step.take(plain)

    assert state(shop) == state(plain)
    assert len(seen) >= (5 if seed == QUICK_SEED else 2)
