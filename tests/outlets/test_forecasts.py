"""Each outlet's forecast and their sum, made by the job."""

import numpy as np
import pytest

from funanmart.forecasts import storage
from funanmart.jobs import runner
from funanmart.jobs.changes import request_forecast
from funanmart.jobs.models import Job, Step
from funanmart.shops.models import Role
from tests.support.api import day, sold
from tests.support.shops import client_for, csv_rows, run_jobs, url
from tests.support.sweeps import sweep


def fortnights(shop):
    return [sum(shop.forecast("rice", **query)) for query in ({"outlet": "Pusat"}, {"outlet": "Pasar"}, {})]


def test_an_outlet_that_opened_lately_has_its_own_level(shop):
    shop.upload(sold("rice", 10, -84, Outlet="Pusat") + sold("rice", 4, -21, Outlet="Pasar"))

    assert fortnights(shop) == pytest.approx([140, 56, 196], rel=0.02)


def test_an_outlet_whose_upload_is_late_is_forecast_and_its_stock_is_estimated(shop):
    shop.upload(sold("rice", 10, -56, Outlet="Pusat") + sold("rice", 4, -56, -8, Outlet="Pasar"))
    shop.count("rice", 100, on=-7, outlet="Pasar")

    assert fortnights(shop) == pytest.approx([140, 56, 196], rel=0.02)
    assert shop.row("rice", outlet="Pasar")["stock"] == pytest.approx(72, abs=1)


def test_an_outlet_that_has_been_silent_for_four_weeks_is_taken_to_be_closed(shop):
    shop.upload(sold("rice", 10, -84, Outlet="Pusat") + sold("rice", 4, -84, -40, Outlet="Pasar"))
    page = client_for(shop.stored, Role.VIEWER).get(
        url("restock:list", shop.stored), {"outlet": shop.stored.outlets.last().pk}
    )

    assert fortnights(shop) == pytest.approx([140, 0, 140], rel=0.02)
    assert "It is taken to be closed" in page.text


def test_closed_days_events_promotions_and_figures_hold_in_their_own_outlet_only(pair):
    admin, pasar = client_for(pair.stored, Role.ADMIN), {"outlet": pair.pasar.pk}
    admin.post(url("forecasts:add_closure", pair.stored), {"name": "Libur", "first_day": day(1), **pasar})
    admin.post(
        url("forecasts:add_event", pair.stored),
        {"name": "Bazar", "first_day": day(2), "uplift_percent": 100, **pasar},
    )
    admin.post(
        url("forecasts:add_override", pair.stored),
        {"product": "rice", "first_day": day(3), "units": 30, **pasar},
    )
    admin.post(url("forecasts:add_closure", pair.stored), {"name": "Semua", "first_day": day(5)})
    pair.post("promotions/", code="rice", first_day=day(4), last_day=day(4), outlet="Pasar")

    assert pair.forecast("rice", outlet="Pasar")[:7] == pytest.approx([4, 0, 8, 30, 6, 0, 4], rel=0.02)
    assert pair.forecast("rice", outlet="Pusat")[:7] == pytest.approx([10, 10, 10, 10, 10, 0, 10], rel=0.02)


def test_an_outlet_closes_and_opens_again(pair):
    admin, address = client_for(pair.stored, Role.ADMIN), url("operations:outlet", pair.stored, pair.pasar.pk)
    pair.count("rice", 30, outlet="Pasar")
    pair.count("rice", 0, outlet="Pusat")

    admin.post(address, {"name": "Pasar", "shares_stock": "on", "is_closed": "on"})
    assert fortnights(pair) == pytest.approx([140, 0, 140], rel=0.02)
    assert [(move["to_outlet"], move["quantity"]) for move in pair.rows("transfers/")] == [("Pusat", 30)]
    last = admin.post(
        url("operations:outlet", pair.stored, pair.pusat.pk), {"name": "Pusat", "is_closed": "on"}
    )
    assert "needs one open outlet" in last.text

    admin.post(address, {"name": "Pasar", "shares_stock": "on"})
    assert fortnights(pair) == pytest.approx([140, 56, 196], rel=0.02)


@pytest.mark.parametrize("seed", sweep(0, slow=[1, 2]))
def test_downloads_add_up_over_outlets_categories_and_days(shop, seed):
    random, lines = np.random.default_rng(seed), []
    for outlet in "ABC":
        first = -int(random.integers(10, 60))
        for code, category in (("rice", "Food"), ("oil", "Food"), ("soap", "Home")):
            units = random.poisson(random.uniform(0.5, 9), 60)
            lines += sold(code, lambda n, units=units: units[n], first, Category=category, Outlet=outlet)
    shop.upload(lines)
    viewer = client_for(shop.stored, Role.VIEWER)

    def table(period, outlet=""):
        rows = csv_rows(
            viewer.get(url("forecasts:download", shop.stored), {"period": period, "outlet": outlet})
        )
        by_code = {
            code: [float(row["forecast"]) for row in rows if row["code"] == code]
            for code in ("", "Food", "Home", "rice", "oil", "soap")
        }
        return np.array(list(by_code.values()))

    each = [table("day", outlet.pk) for outlet in shop.stored.outlets.all()]
    assert np.min(each) >= 0
    assert all(own[0].sum() > 0 for own in each)
    np.testing.assert_allclose(table("day"), sum(each), atol=1e-3)
    np.testing.assert_allclose(table("week").sum(axis=1), np.sum(each, axis=(0, 2)), atol=0.05)
    for total, food, home, rice, oil, soap in each:
        np.testing.assert_allclose([total, food, home], [food + home, rice + oil, soap], atol=1e-3)


def test_runs_show_only_once_all_outlets_are_stored_and_half_written_ones_are_dropped(pair):
    shop, before = pair.stored, storage.current_run(pair.stored)
    request_forecast(shop)
    while not shop.runs.filter(is_ready=False, series__isnull=False).exists():
        assert runner.run_next()

    assert storage.current_run(shop) == before
    assert storage.current_run(pair.pusat).pk < before.pk
    client_for(shop, Role.STAFF).post(
        url("jobs:cancel", shop, Job.objects.filter(step=Step.START).latest("pk").pk)
    )
    request_forecast(shop)
    run_jobs()

    assert (
        list(shop.runs.values_list("outlet", "is_ready"))
        == [(None, True), (pair.pasar.pk, True), (pair.pusat.pk, True)] * 2
    )


def test_a_product_that_is_added_between_two_outlets_parts_starts_the_forecast_again(pair):
    request_forecast(pair.stored)
    runner.run_next()
    runner.run_next()
    pair.post("products/", code="tea")
    run_jobs()

    assert pair.work() == {"busy": False, "problems": []}
    assert pair.stored.runs.count() == 6
    assert pair.forecast("tea", outlet="Pasar") == [0] * 14
