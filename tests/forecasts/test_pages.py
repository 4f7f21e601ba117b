"""Runs, their pages and their downloads, on a shop whose products each sell the same every day."""

import io
import re
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pytest

from funanmart.catalog.models import Status
from funanmart.forecasts import storage
from funanmart.jobs.changes import mark_changed
from funanmart.jobs.models import State
from funanmart.shops.models import Shop
from tests.support.shops import STEADY, csv_rows, import_lines, run_jobs, start_with_lines, steady_lines, url

LAST_SALE = date(2026, 5, 20)  # a Wednesday


@pytest.fixture
def shop(shop):
    start_with_lines(shop, steady_lines(LAST_SALE), forecast=True)
    return shop


def exported(owner, shop, **query):
    return csv_rows(owner.get(url("forecasts:download", shop), query))


def by_day(owner, shop, code):
    return {row["date"]: float(row["forecast"]) for row in exported(owner, shop) if row["code"] == code}


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_every_level_adds_up_to_eight_weeks_of_the_steady_rate(shop, owner, period):
    totals = defaultdict(float)
    for row in exported(owner, shop, period=period):
        totals[row["code"]] += float(row["forecast"])

    assert totals["B01"] == pytest.approx(560, rel=0.02)
    assert totals["Sembako > Pokok"] == pytest.approx(totals["B01"], abs=0.01)
    assert totals["Sembako"] == pytest.approx(totals["B01"] + totals["M02"], abs=0.01)
    assert totals[""] == pytest.approx(totals["Sembako"] + totals["Minuman"], abs=0.01)


def test_partial_weeks_and_months_are_labelled(shop, owner):
    def spans(period):
        rows = exported(owner, shop, period=period, level="total")
        return [(row["date"][5:], row["last_date"][5:], row["partial"]) for row in rows]

    assert spans("month") == [("05-21", "05-31", "yes"), ("06-01", "06-30", "no"), ("07-01", "07-15", "yes")]
    assert spans("week")[:2] == [("05-21", "05-24", "yes"), ("05-25", "05-31", "no")]
    assert "Partial: only 13–15 Jul" in owner.get(url("forecasts:shop", shop)).text


def test_the_chart_draws_the_numbers_of_the_table(shop, owner):
    rice = shop.products.get(code="B01")
    context = owner.get(url("forecasts:product", shop, rice.pk), {"period": "week"}).context
    sold, forecast, _ = context["chart"]["spec"]["data"]

    assert sold["y"][-2:] == [70, 30]
    assert forecast["y"] == [row.units for row in context["outlook"].future]
    assert forecast["y"][:2] == pytest.approx([40, 70], rel=0.02)
    assert [series.name for series, _ in context["above"]] == ["Toko Maju", "Sembako", "Pokok"]


def test_a_download_can_be_narrowed_to_a_category_and_a_level(shop, owner):
    category = shop.categories.get(name="Sembako").pk

    assert {row["code"] for row in exported(owner, shop, category=category, level="product")} == {
        "B01",
        "M02",
    }


def test_downloads_suit_excel_in_both_languages_and_keep_text_as_text(shop, owner):
    import_lines(
        shop, steady_lines(LAST_SALE, products=[("007", "=1+1", "@x", "", 1.5, 10), *STEADY]), forecast=True
    )
    address = url("forecasts:download", shop)

    indonesian = csv_rows(owner.get(address, headers={"Accept-Language": "id"}), delimiter=";")
    row = next(row for row in indonesian if row["code"] == "007")
    assert (row["name"], row["category"]) == ("'=1+1", "'@x")
    assert row["forecast"].startswith("1,")

    content = b"".join(owner.get(address, {"format": "xlsx"}).streaming_content)
    cells = next(row for row in openpyxl.load_workbook(io.BytesIO(content)).active if row[1].value == "007")
    assert (cells[2].value, cells[2].data_type) == ("=1+1", "s")
    assert cells[4].value == pytest.approx(1.5, rel=0.05)


def test_an_event_and_a_closure_change_their_days_and_show_on_the_chart(shop, owner):
    before = by_day(owner, shop, "B01"), by_day(owner, shop, "T03")
    category = shop.categories.get(name="Sembako").pk
    event = {"name": "Pesta <b>", "first_day": "2026-05-25", "uplift_percent": 50, "category": category}
    owner.post(url("forecasts:add_event", shop), event)
    owner.post(url("forecasts:add_event", shop), event)  # a double click
    owner.post(
        url("forecasts:add_closure", shop),
        {"name": "Tutup", "first_day": "2026-05-27", "last_day": "2026-05-28"},
    )
    assert shop.jobs.filter(state=State.QUEUED).count() == 1
    run_jobs()

    rice, tea, total = (by_day(owner, shop, code) for code in ("B01", "T03", ""))
    assert rice["2026-05-25"] == pytest.approx(1.5 * before[0]["2026-05-25"], rel=0.001)
    assert tea["2026-05-25"] == pytest.approx(before[1]["2026-05-25"], rel=0.001)
    assert total["2026-05-25"] == pytest.approx(1.5 * 14 + 2, rel=0.02)
    assert (total["2026-05-27"], total["2026-05-28"]) == (0, 0)

    def shaded(code):
        page = owner.get(url("forecasts:product", shop, shop.products.get(code=code).pk))
        return [shape["name"] for shape in page.context["chart"]["spec"]["layout"]["shapes"]]

    assert (shaded("B01"), shaded("T03")) == (["Pesta &lt;b&gt;", "Tutup"], ["Tutup"])


def test_an_event_with_its_days_reversed_is_refused(shop, owner):
    days = {"name": "Tutup", "first_day": "2026-05-27", "last_day": "2026-05-20"}

    assert "The last day is before the first." in owner.post(url("forecasts:add_closure", shop), days).text
    assert not shop.events.exists()


def test_settings_choose_the_method_the_horizon_and_closed_weekdays(shop, owner):
    choices = {"method": "wls-struct-nonneg", "horizon_weeks": 4, "closed_weekdays": [6]}
    owner.post(url("forecasts:settings", shop), choices)
    run_jobs()

    rice = by_day(owner, shop, "B01")
    assert storage.current_run(shop).method == "wls-struct-nonneg"
    assert len(rice) == 28
    assert [day for day, units in rice.items() if units == 0] == [
        f"2026-{day}" for day in ("05-24", "05-31", "06-07", "06-14")
    ]


def test_discontinued_excluded_and_merged_products(shop, owner):
    rice, oil, tea = (shop.products.filter(code=code) for code in ("B01", "M02", "T03"))
    oil.update(merged_into=rice.get(), merge_factor=5)
    tea.update(status=Status.DISCONTINUED)
    shop.events.create(
        name="Promo", first_day="2026-06-01", last_day="2026-06-01", uplift_percent=9, product=oil.get()
    )
    mark_changed(shop)
    run_jobs()

    assert by_day(owner, shop, "B01")["2026-05-21"] == pytest.approx(10 + 5 * 4, rel=0.02)
    assert by_day(owner, shop, "M02") == {}
    assert "Promo" in owner.get(url("forecasts:product", shop, rice.get().pk)).text
    assert set(by_day(owner, shop, "T03").values()) == {0}

    tea.update(status=Status.EXCLUDED)
    mark_changed(shop)
    run_jobs()
    assert by_day(owner, shop, "T03") == {}


def test_an_older_run_opens_as_it_was_until_it_is_pruned(shop, owner, monkeypatch):
    monkeypatch.setattr(storage, "KEPT_RUNS", 2)
    old = storage.current_run(shop)
    shop.categories.filter(name="Minuman").update(name="Drinks")
    import_lines(shop, steady_lines(LAST_SALE + timedelta(days=7), days=7), forecast=True)

    assert "Minuman" in owner.get(url("forecasts:shop", shop), {"run": old.pk}).text
    assert "Minuman" not in owner.get(url("forecasts:shop", shop)).text

    owner.post(url("forecasts:refresh", shop))
    run_jobs()
    assert owner.get(url("forecasts:shop", shop), {"run": old.pk}).status_code == 404


def test_holidays_are_marked_and_a_feast_that_the_sales_never_saw_asks_for_an_event(shop, owner, monkeypatch):
    monkeypatch.setattr(Shop, "today", lambda shop: date(2026, 5, 21))
    Shop.objects.update(country="ID")
    mark_changed(shop)
    run_jobs()
    warning = "Eid al-Adha is on 27 May 2026. Your sales do not go back to the last one"

    response = owner.get(url("forecasts:shop", shop))
    assert ("Pancasila Day", date(2026, 6, 1)) in [
        (mark.name, mark.first_day) for mark in response.context["marks"]
    ]
    assert warning in response.text

    owner.post(
        url("forecasts:add_event", shop), {"name": "Kurban", "first_day": "2026-05-26", "uplift_percent": 80}
    )
    assert warning not in owner.get(url("forecasts:shop", shop)).text


def test_a_method_that_would_run_out_of_memory_is_refused_and_the_last_run_stays(shop, owner, monkeypatch):
    monkeypatch.setattr("forecasting.methods.MAX_DENSE_SERIES", 5)
    owner.post(url("forecasts:settings", shop), {"method": "mint-shrink", "horizon_weeks": 8})
    run_jobs()

    assert "cannot handle this many products" in owner.get(url("forecasts:shop", shop)).text
    assert storage.current_run(shop).method == "auto"


def test_a_forecast_whose_solver_failed_says_so(shop, owner, monkeypatch):
    assert "a simpler rule was used" not in owner.get(url("forecasts:shop", shop)).text
    monkeypatch.setattr("forecasting.reconciliation.by_cell.MOST_STEPS", 0)

    owner.post(url("forecasts:settings", shop), {"method": "auto", "horizon_weeks": 4})
    run_jobs()

    assert "a simpler rule was used" in owner.get(url("forecasts:shop", shop)).text


@pytest.mark.parametrize("day", ["0026-05-27", "9999-12-31"])
def test_an_event_in_a_mistyped_year_is_refused(shop, owner, day):
    response = owner.post(url("forecasts:add_closure", shop), {"name": "Tutup", "first_day": day})

    assert "Check the year." in response.text
    assert not shop.events.exists()


def test_a_closure_is_not_mistaken_for_the_same_days_off_of_some_categories(shop, owner):
    days = {"name": "Tutup", "first_day": "2026-05-27", "last_day": "2026-05-27"}
    for category in shop.categories.all():
        shop.events.create(**days, uplift_percent=-100, category=category)

    owner.post(url("forecasts:add_closure", shop), days)

    assert (shop.closures.count(), shop.events.count()) == (1, shop.categories.count())


def test_small_numbers_add_up_as_they_are_shown(shop, owner):
    series = storage.current_run(shop).series
    series.filter(parent=0).update(expected=1.14)
    series.filter(number=0).update(expected=2.28, daily=np.full(56, 2.28 / 56, "<f8").tobytes())

    page = owner.get(url("forecasts:shop", shop), {"period": "day"}).text

    for section in ("parts", "numbers"):
        table = page.split(f'id="{section}"')[1].split("</table>")[0]
        *parts, total = map(Decimal, re.findall(r'<td class="num">([\d.]+)<', table))
        assert sum(parts) == total == Decimal("2.3")
