from funanmart.purchasing.models import OrderSettings
from tests.support.ordering import certain_shop
from tests.support.shops import run_jobs, url


def test_the_accuracy_page_replays_with_the_shops_settings_and_states_its_assumptions(shop, owner):
    certain_shop(shop, days=77)
    OrderSettings.objects.update(lead_days=2)

    owner.post(url("accuracy:replay", shop))
    run_jobs()

    page = owner.get(url("accuracy:page", shop))
    # 16 units sell a day, and the shelves hold 6, 5, 4, 3, 2, 1 and 0 days of them.
    assert page.context["replay"]["rows"][-1][1:] == (100, 16 * 3)
    assert "just the 9 days" in page.text
    assert "takes 2 days" in page.text
    assert "settings have changed" not in page.text

    OrderSettings.objects.update(service_percent=90)
    assert "settings have changed" in owner.get(url("accuracy:page", shop)).text
