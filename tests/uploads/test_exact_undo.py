"""An undo restores only what its upload set, and deletes only what nothing else uses."""

from datetime import date

import pytest

from funanmart.catalog import arranging, editing
from funanmart.purchasing import merging, suppliers, terms
from funanmart.uploads import flow
from funanmart.wording import UserError
from tests.support.days import pass_days
from tests.support.ordering import product, set_terms
from tests.support.shops import import_lines, undo, url
from tests.support.snapshots import differences, snapshot
from tests.support.uploads import accept, import_list, post, send

MAY = {number: date(2026, 5, number) for number in range(1, 32)}
# With the member who undoes it.
RECORD_OF_THE_UPLOAD = [
    "sales.upload",
    "sales.heldchunk",
    "sales.source",
    "catalog.cause",
    "shops.membership",
]


def cost(shop, code="B01"):
    return shop.product_terms.filter(product__code=code).values_list("unit_cost", flat=True).first()


@pytest.mark.parametrize(
    "content",
    [
        "Date,SKU,Item,Category,Unit,Qty\n2026-05-05,B01,Beras Baru,Pokok,pcs,2\n"
        "2026-05-05,K1,Kopi,Minuman,pcs,2",
        "Kode;Barcode;Nama Barang;Kategori;Rak;Satuan;Isi per dus;Stok;Harga Beli;Supplier;No WA\n"
        "B01;8991001;Beras;Pokok;A1;pcs;24;5;900;Timur;+6281234567890\nK1;;Kopi;Minuman;A2;pcs;12;5;900;Barat;",
        "Kode Barang;Kategori\nB01;Sembako > Pokok",
    ],
    ids=["sales", "an item list", "a list of categories"],
)
def test_an_undo_leaves_the_data_as_it_was(shop, owner, content):
    import_lines(shop, [("B01", "Beras", MAY[4], 1)])
    before = snapshot(shop, without=RECORD_OF_THE_UPLOAD)
    upload = send(owner, shop, content.encode())
    accept(owner, upload, source=shop.sources.get().pk)
    assert len(differences(before, snapshot(shop, without=RECORD_OF_THE_UPLOAD))) >= 4

    undo(upload)

    left = differences(before, snapshot(shop, without=RECORD_OF_THE_UPLOAD))
    assert [label for label, _ in left if label != "stock.movement"] == []
    assert not shop.movements.standing().exists()


def test_products_that_were_sold_in_cartons_go_with_their_upload(shop, owner):
    upload = send(owner, shop, b"Date,Item,Unit,Qty\n2026-05-04,Mi,pcs,3\n2026-05-05,Mi,dus,1\n")
    post(owner, "uploads:units", upload, size_0="40")
    accept(owner, upload)
    assert product(shop, "Mi").unit_sizes == {"dus": 40}

    undo(upload)

    assert not shop.products.exists()


def test_a_product_with_a_least_stock_and_a_supplier_in_use_stay(shop, owner):
    import_lines(shop, [("B01", "Beras", MAY[4], 1)])
    upload = import_list(owner, shop, "Kode;Nama Barang;Supplier\nK1;Kopi;Timur\nK2;Teh;Barat")
    set_terms(shop, "K1", keep_at_least=5)
    terms.change(shop.outlet, {product(shop).pk: {"supplier": shop.suppliers.get(name="Barat")}})

    undo(upload)

    assert sorted(shop.products.values_list("name", flat=True)) == ["Beras", "Kopi"]
    assert list(shop.product_terms.values_list("keep_at_least", "supplier")) == [(5, None)]
    assert shop.outlet.product_terms.get().supplier == shop.suppliers.get()


def test_a_value_that_a_person_or_a_later_list_has_repeated_stays(shop, owner):
    first = import_list(owner, shop, "Kode;Nama Barang;Harga Beli\nB01;Beras;9000\nK1;Kopi;500\nT1;Teh;300")
    set_terms(shop, unit_cost=9000)
    import_list(owner, shop, "Kode;Nama Barang;Harga Beli\nK1;Kopi;500")

    undo(first)

    assert dict(shop.product_terms.values_list("product__code", "unit_cost")) == {"B01": 9000, "K1": 500}


def test_a_cost_that_a_merge_carried_over_goes_with_the_list_that_it_came_from(shop, owner):
    import_lines(shop, [("B01", "Beras", MAY[4], 1), ("D01", "Beras Dus", MAY[4], 1)])
    upload = import_list(owner, shop, "Kode;Harga Beli\nD01;240000")
    merging.merge(shop, product(shop, "D01").pk, product(shop).pk, 24)
    assert cost(shop) == 10_000

    undo(upload)

    assert not shop.product_terms.exists()


def test_what_an_undo_would_bring_back_may_have_been_deleted(shop, owner):
    import_lines(shop, [("B01", "Beras", MAY[4], 1, "Lama")])
    set_terms(shop, supplier=suppliers.save(shop, "Timur"))
    uploads = [
        import_list(owner, shop, text) for text in ("Kode;Supplier\nB01;Barat", "Kode;Kategori\nB01;Baru")
    ]
    suppliers.remove(shop.suppliers.get(name="Timur"))
    arranging.delete(shop, shop.categories.get(name="Lama").pk)

    for upload in uploads:
        undo(upload)

    assert (product(shop).category, shop.product_terms.count(), shop.suppliers.count()) == (None, 0, 0)


def test_a_category_that_a_person_made_stays_although_the_till_has_one_of_its_name(shop):
    arranging.add(shop, None, "Minuman")

    undo(import_lines(shop, [("T03", "Teh", MAY[4], 1, "Minuman", "Celup")]))

    assert list(shop.categories.values_list("name", flat=True)) == ["Minuman"]


def test_after_a_month_an_undo_still_leaves_the_name_that_later_files_have(shop):
    first = import_lines(shop, [("B01", "Beras", MAY[4], 1), ("T03", "Teh", MAY[4], 1)])
    renaming = import_lines(shop, [("B01", "Beras Super", MAY[5], 1), ("T03", "Teh Manis", MAY[5], 1)])
    last = import_lines(shop, [("B01", "Beras Super", MAY[6], 1)])
    pass_days(31, only=[flow.IMPORT_JOB])
    assert not shop.causes.exclude(step=b"").exists()

    undo(renaming)
    assert sorted(shop.products.values_list("name", flat=True)) == ["Beras Super", "Teh"]
    undo(first)
    undo(last)
    assert not shop.products.exists()


def test_a_wrong_choice_of_columns_is_forgotten_with_its_upload(shop, owner):
    content = b"Date,Item,Quantity,Isi\n2026-05-04,Beras,1,12\n"
    upload = send(owner, shop, content)
    post(
        owner,
        "uploads:columns",
        upload,
        column_0="date",
        column_1="name",
        column_2="ignore",
        column_3="quantity",
    )
    accept(owner, upload)

    undo(upload)

    assert send(owner, shop, content).units == 1


@pytest.mark.parametrize(
    ("old", "sizes", "new", "new_sizes"),
    [
        ("dus", {}, "pcs", {}),
        ("dus", {}, "pcs", {"dus": 24}),
        ("pcs", {"slop": 10}, "slop", {}),
        ("kg", {}, "g", {}),
        ("krat", {}, "botol", {}),
        ("bal", {}, "pak", {}),
    ],
)
def test_a_base_unit_of_another_size_is_refused(shop, old, sizes, new, new_sizes):
    noodles = editing.add(shop, "M1")
    editing.edit(shop, noodles, unit_name=old, unit_sizes=sizes)

    with pytest.raises(UserError, match=f"are in {old}, and would not be converted to {new}"):
        editing.edit(shop, noodles, unit_name=new, unit_sizes=new_sizes)


@pytest.mark.parametrize("names", [["pcs", "bungkus"], ["dus", "karton"], ["pcz", "pcs"], ["dus", "", "pcs"]])
def test_a_base_unit_can_get_another_name(shop, owner, names):
    noodles = editing.add(shop, "M1")

    for name in names:
        fields = {"name": "Mi", "category": "none", "status": "active", "unit_name": name}
        owner.post(url("catalog:edit_product", shop, noodles.pk), fields)

    assert product(shop, "M1").unit_name == names[-1]
