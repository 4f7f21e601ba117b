"""The overview of a small shop in which each product plays one part."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from funanmart.purchasing import terms
from funanmart.shops.models import Role
from tests.support.shops import (
    client_for,
    csv_rows,
    import_lines,
    make_shop,
    start_with_lines,
    steady_lines,
    url,
)


@pytest.fixture
def shop(shop):
    last_day = shop.today() - timedelta(days=1)

    def sales(code, units, price, days, ending=0, category="Makanan"):
        product = (code, code.title(), category, "", units, price)
        return steady_lines(last_day - timedelta(days=ending), days, [product])

    lines = [
        *sales("steady", 10, 1000, 84),
        *sales("rising", 2, 100, 56, ending=28),
        *sales("rising", 6, 100, 28),
        *sales("falling", 8, 200, 56, ending=28, category="Minuman"),
        *sales("falling", 1, 200, 28, category="Minuman"),
        *sales("dead", 1, 50, 14, ending=70, category=""),
    ]
    start_with_lines(shop, lines, forecast=True)
    return shop


def count(owner, shop, **stock):
    for code, quantity in stock.items():
        owner.post(url("restock:count", shop, shop.products.get(code=code).pk), {"quantity": quantity})


def listed(owner, shop, slug, **query):
    rows = csv_rows(owner.get(url("reports:listing", shop, slug), {"download": 1, **query}))
    return {row.pop("code"): row for row in rows}


def test_totals_in_units_and_money(shop, owner):
    context = owner.get(url("reports:overview", shop)).context

    assert context["sold"] == 28 * (10 + 6 + 1)
    assert context["sold_value"] == 28 * (10_000 + 600 + 200)
    assert context["change"] == pytest.approx(17 / 20 - 1)
    assert context["expected_value"] == pytest.approx(28 * 10_800, rel=0.1)
    assert context["trend"]["spec"]["data"][0]["y"][0] == 7 * 10_800
    assert [(row["name"], round(row["share"], 3)) for row in context["top_categories"]] == [
        ("Makanan", round(10_600 / 10_800, 3)),
        ("Minuman", round(200 / 10_800, 3)),
    ]


def test_movers_and_classes(shop, owner):
    assert listed(owner, shop, "rising") == {"rising": {"name": "Rising", "before": "56", "now": "168"}}
    assert listed(owner, shop, "falling") == {"falling": {"name": "Falling", "before": "224", "now": "28"}}
    # Takings of 840,000, 95,200, 28,000 and 700: 87% and 97% are reached with the first and the second.
    assert [list(listed(owner, shop, f"class-{letter}")) for letter in "abc"] == [
        ["steady"],
        ["falling"],
        ["rising", "dead"],
    ]
    assert list(listed(owner, shop, "sold", category=shop.categories.get(name="Minuman").pk)) == ["falling"]
    assert list(listed(owner, shop, "class-c", category=0)) == ["dead"]


def test_stock_figures_ask_for_counts_and_then_show_the_money_tied_up(shop, owner):
    assert owner.get(url("reports:overview", shop)).text.count("Count your stock to see this") == 3

    count(owner, shop, steady=1000, rising=10, dead=30)
    terms.change(shop, {product.pk: {"unit_cost": 40} for product in shop.products.all()})

    assert listed(owner, shop, "dead-stock") == {"dead": {"name": "Dead", "stock": "30", "value": "1200"}}
    [(code, surplus)] = listed(owner, shop, "overstock").items()
    assert (code, float(surplus["surplus"])) == ("steady", pytest.approx(1000 - 560, abs=30))
    assert list(listed(owner, shop, "running-out")) == ["rising"]
    assert "Dead stock: Rp1,200" in owner.get(url("reports:overview", shop)).text


def test_a_shop_without_prices_or_categories_gets_units_only(owner, shop):
    for upload in shop.uploads.all():
        owner.post(url("uploads:undo", shop, upload.pk))
    import_lines(shop, [("A", "Gula", shop.today() - timedelta(days=1), 3)], forecast=True)

    response = owner.get(url("reports:overview", shop))

    assert (response.context["sold"], response.context["category_map"]) == (3, None)
    assert "Takings" not in response.text


@pytest.mark.slow
def test_the_number_of_queries_does_not_grow_with_the_products(shop, owner):
    def queries():
        counts = []
        for address in (
            url("reports:overview", shop),
            url("reports:listing", shop, "sold"),
            url("forecasts:shop", shop),
        ):
            with CaptureQueriesContext(connection) as captured:
                owner.get(address)
            counts.append(len(captured))
        return counts

    import_lines(
        shop, [("P0", "Barang 0", shop.today() - timedelta(days=1), 1, "", "", 100)], add=True, forecast=True
    )
    few = queries()
    many = [(f"P{n}", f"Barang {n}", f"Rak {n}", "", n + 1, 100) for n in range(30)]
    import_lines(shop, steady_lines(shop.today() - timedelta(days=1), 14, many), add=True, forecast=True)

    assert queries() == few


def test_a_fortnight_of_closure_makes_nothing_fall(db):
    shop = make_shop()
    lines = steady_lines(shop.today() - timedelta(days=1), 56)
    import_lines(shop, lines[: 3 * 35] + lines[3 * 49 :], forecast=True)
    owner = client_for(shop, Role.OWNER)

    assert listed(owner, shop, "falling") == {}
    assert owner.get(url("reports:overview", shop)).context["change"] == 0
