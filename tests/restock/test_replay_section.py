import pytest

from funanmart.purchasing.models import OrderSettings
from tests.support.ordering import certain_shop, set_terms
from tests.support.shops import run_jobs, url


def test_the_accuracy_page_replays_with_the_shops_settings_and_states_its_assumptions(shop, owner):
    certain_shop(shop, days=77)
    OrderSettings.objects.update(lead_days=2)

    owner.post(url("accuracy:replay", shop))
    run_jobs()

    page = owner.get(url("accuracy:page", shop))
    # 16 units sell a day, and the shelves hold 6, 5, 4, 3, 2, 1 and 0 days of them.
    assert page.context["replay"]["rows"][-1][1:] == (100, 16 * 3, None)
    assert "just the 9 days" in page.text
    assert "takes 2 days" in page.text
    assert "settings have changed" not in page.text

    OrderSettings.objects.update(service_percent=90)
    assert "settings have changed" in owner.get(url("accuracy:page", shop)).text


def test_it_keeps_to_the_shops_terms_speaks_in_money_and_owns_up_to_a_low_share(shop, owner):
    certain_shop(shop, days=77)
    OrderSettings.objects.update(service_percent=95)
    set_terms(shop, unit_cost=10_000, shelf_life_days=3)

    owner.post(url("accuracy:replay", shop))
    run_jobs()

    # In each of the five weeks, rice is there for three days at most. Its margin is 2,000.
    page = owner.get(url("accuracy:page", shop))
    _, served, _, money = page.context["replay"]["rows"][0]
    assert 100 * (20 + 42) / 112 < served <= 100 * (30 + 42) / 112
    assert money["margin_lost"] == pytest.approx(5 * 112 * (1 - served / 100) * 2000)
    assert f"served <strong>{served:.0f}%</strong>" in page.text
