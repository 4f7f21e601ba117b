"""Codes, names and categories."""

import pytest

from funanmart.cli import main
from funanmart.reading import FileProduct, Question, ReadOptions, Reason, UnreadableError


def listing(header, *lines):
    return "\n".join([f"Date,Qty,{header}", *(f"2026-05-13,1,{line}" for line in lines)])


def codes_of(sales):
    return [(product.code, product.code_from_file) for product in sales.products]


def test_codes_are_text(files):
    sales = files.read(listing("SKU,Item", "007,A", "7,B", '="008",C', "NA,D", "F  P,E", "0,F", "1E5,G"))
    assert [product.code for product in sales.products] == ["007", "7", "008", "NA", "F  P", "0", "1E5"]


def test_a_workbooks_numeric_codes_have_no_decimals(files):
    sales = files.read([["Date", "Barcode", "Item"], ["2026-05-13", 8992771234567, "Teh"]])
    assert codes_of(sales) == [("8992771234567", True)]


@pytest.mark.parametrize("code", ["", "-", "0", "N/A", "8.99277E+12", '"8,99277E+12"', "8992770000000"])
def test_name_stands_in_for_a_missing_or_rounded_code(files, code):
    sales = files.read(listing("SKU,Item", f"{code},Teh", f"{code},Gula", "K1,Kopi"))
    assert codes_of(sales) == [("Teh", False), ("Gula", False), ("K1", True)]


@pytest.mark.parametrize("written", ["8992771234567.0", "8 992 771 234 567", "8.992.771.234.567"])
def test_barcode_that_was_saved_as_a_number_is_its_digits(files, written):
    assert codes_of(files.read(listing("Barcode,Item", f"{written},Teh"))) == [("8992771234567", True)]


def test_rounded_codes_without_names_are_refused(files):
    with pytest.raises(UnreadableError, match="rounded"):
        files.read(listing("Barcode", "8.99277E+12"))


def test_coded_products_are_never_merged_or_dropped_for_their_name(files):
    sales = files.read(
        listing("Product Code,Item", "A,Teh", "B,Teh", "C,Total", "D,Tip", "TOTAL,TOTAL", "E,Item")
    )
    assert [product.code for product in sales.products] == ["A", "B", "C", "D", "TOTAL", "E"]


def test_fees_without_a_code_are_left_out(files):
    sales = files.read(listing("Item", "Custom Amount", "Ongkos Kirim", "Total Care Mouthwash", "Tip Top"))
    assert [product.name for product in sales.products] == ["Total Care Mouthwash", "Tip Top"]
    assert sales.left_out.counts == {Reason.NOT_A_PRODUCT: 2}


def test_line_without_a_code_joins_the_coded_product_of_its_name(files):
    assert files.units(listing("SKU,Item", ",teh  CELUP", "T1,Teh Celup")) == {("2026-05-13", "Teh Celup"): 2}


def test_code_does_not_depend_on_what_else_was_sold(files):
    header, large = "SKU Induk,Nama Produk,Nomor Referensi SKU,Nama Variasi", "K,Kopi,,Large"
    alone = files.read(listing(header, large))
    together = files.read(listing(header, large, "K,Kopi,,Small", "K,Kopi,KM,Medium", ",Teh,,Regular"))
    assert codes_of(alone) == [("K (Large)", True)]
    assert codes_of(together) == [("K (Large)", True), ("K (Small)", True), ("KM", True), ("Teh", False)]


@pytest.mark.parametrize("header", ["Item ID", "Item #", "Kode", "ID"])
def test_number_of_the_line_is_not_a_product_code(files, header):
    sales = files.read(
        listing(f"{header},Item", *(f"{n},{name}" for n, name in enumerate(["Teh", "Gula"] * 5, 1)))
    )
    assert codes_of(sales) == [("Teh", False), ("Gula", False)]


def test_renamed_product_has_its_newest_name_and_category(files):
    sales = files.read("Date,SKU,Item,Category\n2026-05-14,T,Teh Celup,Minuman\n2026-05-13,T,Teh,Lain")
    assert sales.products == [FileProduct("T", "Teh Celup", ("Minuman",))]


def test_category_columns_become_a_tree(files):
    header = "Item,Sub Kategori,Kode Kategori,Kategori,Departemen"
    lines = (
        "Teh,Celup,7,Minuman,Pangan",
        "Kopi,,7,MINUMAN,Pangan",
        "Susu,,7,Minuman,Pangan",
        "Es,,,A > B,",
        "X,,,,",
    )
    paths = [product.category for product in files.read(listing(header, *lines)).products]
    assert paths == [
        ("Pangan", "Minuman", "Celup"),
        ("Pangan", "Minuman"),
        ("Pangan", "Minuman"),
        ("A", "B"),
        (),
    ]


def test_texts_fit_the_database_and_stay_distinct(files):
    long = "x" * 400
    sales = files.read(listing("Item,Category", f"{long}a,{long}", f"{long}b,", "Te\0h\x1b[0m,", "'=1+1,"))
    first, second, cleaned, guarded = sales.products
    assert (len(first.code), len(first.name), len(first.category[0])) == (200, 300, 200)
    assert first.code != second.code
    assert (cleaned.name, guarded.name) == ("Teh", "=1+1")


def test_names_with_commas_are_not_baskets(files):
    assert len(files.read(listing("Item", '"Kopi, Large"', '"Teh, Large"', "Kopi")).products) == 3


def test_mixed_units_are_pointed_out(files):
    sales = files.read(listing("Item,Satuan", "Mie,PCS", "Mie,DUS", "Teh,PCS", "Teh,pcs"))
    assert "such as “Mie”: 1." in str(sales.notes_on_units()[0])


def two_names(old, new, new_price, code="T1"):
    return f"Date,SKU,Item,Qty,Price\n2026-05-20,{code},{new},1,{new_price}\n2026-05-13,{code},{old},2,10"


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("Teh Celp", "Teh Celup", "T1"),
        ("Teh", "Teh Celup Melati isi 25", "T1"),
        ("Indomie Goreng", "INDOMIE GRG 85G", "T1"),
        ("Iced tea", "Es Manis", "8992771234567"),
    ],
)
def test_like_name_or_a_makers_barcode_at_the_same_price_is_a_rename(files, old, new, code):
    assert files.read(two_names(old, new, 11, code)).products == [FileProduct(code, new, ())]


def test_other_name_at_another_price_is_another_product(files):
    sales = files.read(two_names("Teh", "Sabun", 25))
    assert codes_of(sales) == [("T1", True), ("Teh", False)]
    assert files.units_of(sales) == {("2026-05-13", "Teh"): 2, ("2026-05-20", "Sabun"): 1}


@pytest.mark.parametrize(
    ("old", "new", "price"), [("Teh", "Sabun", 10), ("Teh", "Sabun", ""), ("Beras 5kg", "Beras 10kg", 19)]
)
def test_name_and_price_that_disagree_are_a_question(files, old, new, price):
    with pytest.raises(Question, match="the same product") as asked:
        files.read(two_names(old, new, price))
    answers = [ReadOptions().answered(asked.value.option, choice.value) for choice in asked.value.choices]
    assert [len(files.read(old_names=answer.old_names).products) for answer in answers] == [1, 2]


def test_one_answer_can_settle_all_unclear_codes(files, capsys):
    path = files.write(listing("SKU,Item", "A,Teh", "B,Gula", "A,Sabun", "B,Kopi"))
    with pytest.raises(SystemExit, match=r"--old-name '\*=replaced'"):
        main(["preview", str(path)])
    main(["preview", str(path), "--old-name", "*=replaced", "--old-name", "gula=renamed"])
    assert "Products: 3." in capsys.readouterr().err
