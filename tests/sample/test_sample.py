from datetime import timedelta

import numpy as np
import pytest

from funanmart.purchasing import cost_rises
from funanmart.restock import estimate
from funanmart.sales import ledger
from funanmart.shops.models import Shop
from tests.support.shops import run_jobs, url


@pytest.mark.slow
def test_the_sample_is_a_shop_of_its_own_that_ends_this_week_and_can_be_deleted(shop, owner):
    owner.post("/sample/")
    owner.post("/sample/")
    run_jobs(only=["sample"])

    sample = Shop.objects.get(is_sample=True)
    first_day, last_day = ledger.period(sample)
    assert timedelta(days=1) <= sample.today() - last_day <= timedelta(days=7)
    assert (f"{first_day:%A}", (last_day - first_day).days) == ("Sunday", 364)  # as 2017 was
    assert (sample.products.count(), sample.categories.filter(parent=None).count()) == (955, 14)
    assert not shop.products.exists()
    assert sample.promotions.filter(last_day__range=(first_day, last_day)).count() == 4273
    page = owner.get(url("uploads:list", sample)).text
    assert "The Complete Journey" in page
    assert "counts and orders are invented" in page
    assert sorted(order.is_overdue for order in sample.orders.filter(state="sent")) == [False, True]
    unknown = np.isnan(estimate.on_hand(sample.outlet, list(sample.products.values_list("pk", flat=True))))
    assert 0 < unknown.mean() < 0.05

    owed = owner.get(url("purchasing:bills", sample)).context["page"]
    assert [bill.is_overdue for bill in owed] == [True, False, False]
    groceries = sample.deliveries.get(invoice_number="MS-77310")
    assert [rise.is_a_loss for rise in cost_rises.of_delivery(groceries)] == [True, False]
    assert sample.movements.exclude(expires_on=None).count() == 4

    owner.post(url("shops:delete", sample))
    assert list(Shop.objects.all()) == [shop]
