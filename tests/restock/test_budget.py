import pytest

from tests.support.ordering import certain_shop, count, day, product, set_terms
from tests.support.shops import import_lines, run_jobs, url


@pytest.fixture(autouse=True)
def _needs(shop):
    """Missing: 60 rice at 10,000 with a margin of 2,000, and 20 oil at 20,000 with a margin of 10,000."""
    certain_shop(shop)
    set_terms(shop, unit_cost=10_000, pack_size=10)
    set_terms(shop, "M02", unit_cost=20_000, pack_size=5)
    count(shop, 40)
    count(shop, 20, "M02")
    count(shop, 99, "T03")


def ask(shop, client, amount, **more):
    waiting = client.post(url("restock:budget", shop), {"amount": amount, **more}, follow=True)
    assert "<progress" in waiting.text
    run_jobs(only=["budget"])
    return client.get(url("restock:budget", shop))


def accept(shop, client):
    return client.post(url("restock:budget_drafts", shop, shop.budget_plans.get().pk), follow=True)


def drafted(shop):
    return dict(shop.order_lines.filter(quantity__gt=0).values_list("product__code", "quantity"))


def test_the_money_goes_to_the_best_margin_and_the_rest_is_shown_with_its_cost(shop, owner):
    owner.post(url("restock:make_drafts", shop))

    page = ask(shop, owner, "650,000")

    expected = {
        "spend": 600_000,
        "extra": 0,
        "saved": 400_000,
        "lost": 40 * 2000,
        "protected": 20 * 10_000 + 20 * 2000,
    }
    assert page.context["totals"] == pytest.approx(expected, rel=0.02)
    assert [(each.code, entry.suggested, entry.chosen) for each, entry in page.context["left_out"]] == [
        ("B01", 60, 20)
    ]

    accept(shop, owner)
    accept(shop, owner)
    owner.post(url("restock:make_drafts", shop))
    assert (drafted(shop), shop.orders.count()) == ({"B01": 20, "M02": 20}, 1)


def test_a_suppliers_minimum_is_met_or_its_order_is_left_out(shop, owner):
    supplier = shop.suppliers.create(name="Beras Jaya", minimum_order=500_000)
    set_terms(shop, supplier=supplier)
    ask(shop, owner, 650_000)
    accept(shop, owner)
    assert drafted(shop) == {"M02": 20}

    shop.suppliers.update(minimum_order=700_000)
    assert ask(shop, owner, 5_000_000).context["totals"]["extra"] == 100_000
    accept(shop, owner)
    assert drafted(shop) == {"B01": 70, "M02": 20}

    set_terms(shop, shelf_life_days=7)
    assert "Too little would sell in time" in ask(shop, owner, 5_000_000).text


def test_an_answer_is_not_used_after_the_suggestions_have_changed(shop, owner):
    ask(shop, owner, 650_000)
    set_terms(shop, unit_cost=11_000)

    assert "no draft was made" in accept(shop, owner).text
    assert not shop.orders.exists()


def test_a_missing_cost_is_guessed_from_the_price_and_without_both_a_product_is_left_out(shop, owner):
    import_lines(shop, [("K", "Korek", day(shop, -on), 6) for on in range(1, 29)], add=True, forecast=True)
    count(shop, 1, "K")
    count(shop, 1, "T03")

    page = ask(shop, owner, 50_000_000)

    [tea] = [entry for entry in shop.budget_plans.get().lines if entry["product"] == product(shop, "T03").pk]
    assert tea["spend"] == pytest.approx(tea["chosen"] * 6000 * 0.8)
    assert "1 product is guessed" in page.text
    assert [(each.code, entry.reason) for each, entry in page.context["left_out"]] == [("K", "unpriced")]


def test_suppliers_whose_day_is_later_take_part_only_when_asked(shop, owner):
    later = shop.suppliers.create(name="Besok", order_weekdays=[day(shop, 1).weekday()])
    for code in ("B01", "M02"):
        set_terms(shop, code, supplier=later)

    assert "nothing to order today" in ask(shop, owner, 650_000).text
    assert ask(shop, owner, 650_000, with_later="on").context["totals"]["spend"] == 600_000
