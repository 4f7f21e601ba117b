"""A stored product's code comes in a file under another name."""

from datetime import date

from funanmart.sales.models import UploadState
from tests.support.shops import import_lines, till_file
from tests.support.uploads import page_of, post, send, stored


def line(name, day, price, code="10001"):
    return (code, name, date(2026, 5, day), day, "", "", day * price)


def names(shop):
    return dict(shop.products.values_list("code", "name"))


def test_new_product_takes_the_code_and_undo_and_redo_follow(shop, owner):
    import_lines(shop, [line("Teh", 4, 10)])
    upload = import_lines(shop, [line("Sabun", 5, 25)])
    apart = {("Teh", 4): 4, ("10001", 5): 5}
    assert (stored(shop), names(shop)) == (apart, {"Teh": "Teh", "10001": "Sabun"})
    assert "“Teh” and “Sabun”, for example, are kept apart" in page_of(owner, upload)

    post(owner, "uploads:undo", upload)
    assert (stored(shop), names(shop)) == ({("10001", 4): 4}, {"10001": "Teh"})
    post(owner, "uploads:redo", upload)
    assert (stored(shop), names(shop)) == (apart, {"Teh": "Teh", "10001": "Sabun"})


def test_older_file_leaves_the_code_with_todays_product(shop):
    import_lines(shop, [line("Sabun", 5, 25)])
    import_lines(shop, [line("Teh", 4, 10)])
    import_lines(shop, [line("Teh", 3, 25)])  # no question, since the catalogue has both by now
    assert stored(shop) == {("Teh", 3): 3, ("Teh", 4): 4, ("10001", 5): 5}


def test_file_with_both_products_continues_the_stored_one(shop):
    import_lines(shop, [line("Teh", 4, 10)])
    import_lines(shop, [line("Teh", 5, 10), line("Sabun", 6, 25)])
    assert stored(shop) == {("Teh", 4): 4, ("Teh", 5): 5, ("10001", 6): 6}


def test_two_products_that_swap_codes_keep_their_sales(shop):
    import_lines(shop, [line("Teh", 3, 10, "A"), line("Gula", 4, 10, "B")])
    import_lines(shop, [line("Teh", 5, 10, "B"), line("Gula", 6, 10, "A")])
    assert stored(shop) == {("B", 3): 3, ("B", 5): 5, ("A", 4): 4, ("A", 6): 6}


def test_unclear_name_is_asked_about_once(shop, owner):
    import_lines(shop, [line("Es Manis", 4, 10)])
    upload = send(owner, shop, till_file([line("Iced tea", 5, 10)]))
    assert "“Es Manis” and for “Iced tea”. Are they the same product?" in page_of(owner, upload)

    post(owner, "uploads:answer", upload, answer="Es Manis=renamed")
    post(owner, "uploads:confirm", upload)
    assert (stored(shop), names(shop)) == ({("10001", 4): 4, ("10001", 5): 5}, {"10001": "Iced tea"})
    both = send(owner, shop, till_file([line("Es Manis", 4, 10), line("Iced tea", 6, 10)]))
    assert both.state == UploadState.READY
