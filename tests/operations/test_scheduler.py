"""The daily work, and the health report."""

import io
from datetime import timedelta

import pytest
from axes.models import AccessAttempt, AccessLog
from django.contrib.sessions.models import Session
from django.utils import timezone

from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.jobs.models import Job, State, WorkerPulse
from funanmart.jobs.pulse import record_pulse
from funanmart.operations import daily, scheduler
from funanmart.operations.models import Round
from funanmart.sales.models import HeldChunk, Upload
from funanmart.uploads import flow
from tests.support.shops import import_lines, make_shop, run_jobs, steady_lines


def ago(**time):
    return timezone.now() - timedelta(**time)


def with_sales(shop, forecast):
    ForecastSettings.objects.create(shop=shop, method="four-week-average")
    import_lines(shop, steady_lines(shop.today(), days=14), forecast=forecast)
    return shop


def test_the_day_makes_up_for_a_lost_forecast_and_leaves_other_shops_alone(shop):
    mark_changed(with_sales(shop, forecast=True))
    queue.cancel(shop.jobs.get(state=State.QUEUED))
    never_forecast = with_sales(make_shop("Baru"), forecast=False)
    current, empty = with_sales(make_shop("Rajin"), forecast=True), make_shop("Kosong")

    scheduler.tick()
    run_jobs()

    assert [one.runs.count() for one in (shop, never_forecast, current, empty)] == [2, 1, 1, 0]
    assert not shop.runs.first().is_out_of_date


def test_the_daily_work_is_done_once_on_each_date_at_whatever_hour_the_computer_is_on(db, caplog):
    scheduler.tick()
    scheduler.tick()
    assert caplog.text.count("The daily work is done") == 1

    Round.objects.update(made_at=ago(days=1).replace(hour=23, minute=59))
    scheduler.tick()
    assert caplog.text.count("The daily work is done") == 2


def test_old_records_go_and_recent_ones_stay(shop):
    run = with_sales(shop, forecast=True).runs.get()
    for _ in range(12):
        run.pk = None
        run.save()
    Job.objects.update(ended_at=ago(days=31))
    for name, age in (("old", timedelta(days=100)), ("new", timedelta(minutes=1))):
        then = timezone.now() - age
        upload = flow.receive(shop, None, name, io.BytesIO(name.encode()))
        Upload.objects.filter(pk=upload.pk).update(created_at=then)
        WorkerPulse.objects.create(name=name, seen_at=then)
        Session.objects.create(session_key=name, expire_date=then + timedelta(days=60))
        for record in (AccessLog(username=name), AccessAttempt(username=name, failures_since_start=1)):
            record.save()
            type(record).objects.filter(pk=record.pk).update(attempt_time=then)

    daily.run()

    assert (shop.runs.count(), shop.runs.first()) == (10, run)
    assert [bytes(chunk.content) for chunk in HeldChunk.objects.all()] == [b"new"]
    assert list(Job.objects.values_list("kind", "state")) == [("read", State.QUEUED)]
    assert [upload.file_name for upload in shop.uploads.all()] == ["new", "sales.csv"]
    for model, field in (
        (WorkerPulse, "name"),
        (Session, "pk"),
        (AccessLog, "username"),
        (AccessAttempt, "username"),
    ):
        assert list(model.objects.values_list(field, flat=True)) == ["new"]


def test_one_failing_chore_does_not_stop_the_others(db, monkeypatch, caplog):
    def refresh_forecasts():
        raise ZeroDivisionError

    monkeypatch.setattr(daily, "refresh_forecasts", refresh_forecasts)
    WorkerPulse.objects.create(name="old", seen_at=ago(days=2))

    daily.run()

    assert "The daily refresh_forecasts failed" in caplog.text
    assert not WorkerPulse.objects.exists()


@pytest.mark.django_db
def test_health_names_the_part_that_is_down_without_tls_or_a_known_host(client, settings):
    settings.SECURE_SSL_REDIRECT = True

    def down():
        answer = client.get("/health/", headers={"Host": "10.0.0.5:8000"})
        return answer.status_code, [part for part, state in answer.json().items() if state != "ok"]

    assert down() == (503, ["worker", "scheduler"])
    scheduler.tick()
    record_pulse()
    assert down() == (200, [])
    WorkerPulse.objects.update(seen_at=ago(minutes=1))
    assert down() == (503, ["worker"])
