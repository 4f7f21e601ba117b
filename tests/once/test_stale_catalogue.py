"""Forms about products that have been merged, deleted or added since the page was drawn."""

import pytest

from funanmart.catalog import editing
from funanmart.purchasing import merging
from tests.support.forms import form_in, form_on, notices
from tests.support.shops import url


@pytest.fixture
def rice(shop):
    return editing.add(shop, "B01", "Beras")


@pytest.mark.parametrize(
    ("route", "typed"),
    [("catalog:edit_product", {"shelf": "R1"}), ("catalog:set_part", {"part": "Beras", "quantity": 2})],
)
def test_an_edit_of_a_product_that_has_been_merged_says_so(shop, owner, rice, route, typed):
    carton = editing.add(shop, "D01", "Beras Dus")
    form = form_on(owner, url("catalog:edit_product", shop, carton.pk), url(route, shop, carton.pk))
    merging.merge(shop, carton.pk, rice.pk, 24)

    page = form.send(follow=True, **typed)

    assert notices(page) == [
        "Nothing was saved: “Beras Dus” has been merged into “Beras” since you opened it."
    ]
    assert not shop.parts.exists()
    assert not shop.products.exclude(shelf="").exists()


def test_a_form_whose_subject_has_been_deleted_says_that_nothing_was_saved(shop, owner, rice):
    form = form_on(owner, url("stockroom:product", shop, rice.pk))
    rice.delete()

    page = form.send(kind="received", quantity=12)

    assert page.status_code == 404
    assert "<h1>Nothing was saved</h1>" in page.text
    assert "<h1>That page does not exist</h1>" in owner.get(form.page).text


def test_all_products_in_the_list_are_not_those_that_have_come_since(shop, owner, rice):
    form = form_on(owner, url("catalog:products", shop))
    editing.add(shop, "T03", "Teh")
    stop_all = {"everything": "on", "action": "status", "status": "discontinued"}

    page = form.send(follow=True, **stop_all)

    assert notices(page)[0].startswith("Nothing was saved: this has changed since you opened it")
    assert shop.products.on_sale().count() == 2
    form_in(page).send(**stop_all)
    assert shop.products.on_sale().count() == 0
