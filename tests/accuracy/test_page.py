from datetime import date, timedelta

import pytest

from funanmart.forecasts import storage
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs import queue
from tests.support.shops import csv_rows, import_lines, run_jobs, steady_lines, url

LAST_SALE = date(2026, 5, 31)


def busy_weekends(days):
    """4 a day on weekdays and 11 at weekends: 6 on average, which misses by 20 of every week's 42."""
    dates = [LAST_SALE - timedelta(days=back) for back in range(days)]
    return [(code, code, day, 11 if day.weekday() > 4 else 4, "Roti") for day in dates for code in ("A", "B")]


def test_with_too_little_history_the_page_says_how_much_is_needed(shop, owner):
    import_lines(shop, steady_lines(LAST_SALE, days=20))

    page = owner.get(url("accuracy:page", shop)).text

    assert "This needs 42 days of sales. You have 20 so far." in page
    assert 'hx-trigger="load"' not in page


def test_the_track_record_starts_by_itself_and_holds_the_forecast_against_the_average(shop, owner):
    import_lines(shop, busy_weekends(98))
    assert 'hx-trigger="load"' in owner.get(url("accuracy:page", shop)).text

    owner.post(url("accuracy:check", shop))
    run_jobs()

    response = owner.get(url("accuracy:page", shop))
    by_day = response.context["record"]["misses"]["shop_day"]
    assert by_day["average"] == pytest.approx(20 / 42)
    assert by_day["method"] < 0.1
    assert "48%" in response.text
    assert 'hx-trigger="load"' not in response.text


@pytest.mark.slow
def test_methods_are_compared_downloaded_and_adopted(shop, owner):
    import_lines(shop, busy_weekends(56))

    owner.post(url("accuracy:compare", shop))
    assert "<progress" in owner.get(url("accuracy:page", shop)).text
    run_jobs()

    response = owner.get(url("accuracy:page", shop))
    assert [str(title) for title, _ in response.context["compared"]["plots"]][-1] == "Overall"
    assert "SMAPE does not pick the winner" in response.text
    errors = {row["method"]: row for row in csv_rows(owner.get(url("accuracy:table", shop, "study-1-mae")))}
    assert float(errors["four-week-average"]["product"]) == pytest.approx(20 / 7, abs=0.001)
    assert float(errors["ols-nonneg"]["product"]) < 0.1

    owner.post(url("accuracy:adopt", shop), {"method": "ols-nonneg"})
    run_jobs()
    assert storage.current_run(shop).method == "ols-nonneg"
    assert owner.post(url("accuracy:adopt", shop), {"method": "guess"}).status_code == 400


@pytest.mark.parametrize("kind", ["track-record", "replay"])
def test_a_backtest_refuses_a_method_that_would_run_out_of_memory(shop, monkeypatch, kind):
    monkeypatch.setattr("forecasting.methods.MAX_DENSE_SERIES", 2)
    import_lines(shop, busy_weekends(140))
    ForecastSettings.objects.update_or_create(shop=shop, defaults={"method": "mint-shrink"})

    job = queue.enqueue(shop, kind, {"lead_days": 3, "service": 0.95})
    run_jobs(only=[kind])

    job.refresh_from_db()
    assert "cannot handle this many products" in job.error["text"]
