from decimal import Decimal

import pytest

from funanmart.purchasing import terms
from tests.support.ordering import day, product, set_terms
from tests.support.shops import make_shop, start_with_lines, url

PRODUCTS = {"007": "Kopi", "7": "Teh", "8992771234567": "=Gula"}


@pytest.fixture(autouse=True)
def _products(shop):
    start_with_lines(shop, [(code, name, day(shop, -1), 2) for code, name in PRODUCTS.items()])
    shop.products.create(code="-X", name="Lilin")
    shop.country = "ID"
    shop.save()


def stored(shop):
    return (
        list(shop.suppliers.values_list("name", "phone", "lead_days", "order_weekdays", "minimum_order")),
        list(shop.product_terms.order_by("pk").values_list("product", "supplier__name", *terms.FIELDS[1:])),
    )


def test_terms_are_changed_for_the_ticked_products_or_for_all_that_fit(shop, owner):
    supplier, address = shop.suppliers.create(name="Jaya"), url("purchasing:terms", shop)
    set_terms(shop, "007", price=5, shelf_life_days=9)

    owner.post(address, {"product": [product(shop, "7").pk], "pack_size": "12"})
    owner.post(f"{address}?q=kopi", {"all": "", "supplier": supplier.pk, "emptied": ["price"]})
    foreign = owner.post(address, {"all": "", "supplier": make_shop("Lain").suppliers.create(name="X").pk})

    assert foreign.context["form"].errors
    assert set(
        shop.product_terms.values_list("product__code", "supplier", "pack_size", "price", "shelf_life_days")
    ) == {
        ("007", supplier.pk, None, None, 9),
        ("7", None, 12, None, None),
    }


def test_one_supplier_and_one_products_terms_are_edited_in_forms(shop, owner):
    fields = {"name": "Jaya", "phone": "0812 3456 7890", "order_weekdays": [3, 0], "minimum_order": "250,000"}
    owner.post(url("purchasing:new_supplier", shop), fields)
    assert "already a supplier" in owner.post(url("purchasing:new_supplier", shop), {"name": "JAYA"}).text
    assert (
        "not a phone number"
        in owner.post(url("purchasing:new_supplier", shop), {"name": "B", "phone": "12"}).text
    )
    kopi = product(shop, "007").pk
    owner.post(
        url("purchasing:product_terms", shop, kopi),
        {"supplier": shop.suppliers.get().pk, "unit_cost": "833.3333"},
    )

    assert stored(shop) == (
        [("Jaya", "0812 3456 7890", None, [0, 3], 250_000)],
        [(kopi, "Jaya", None, None, Decimal("833.333"), None, None, None)],
    )
