"""A page that waits for a job shows its result, at whatever moment the job ends."""

import html
import io
import re
from itertools import count

import pytest
from django.db import connection, transaction
from django.urls import reverse

from funanmart.jobs import queue
from funanmart.jobs.models import State
from funanmart.shops.models import Role
from funanmart.uploads import flow
from tests.support import clock, tills
from tests.support.ordering import certain_shop, day
from tests.support.shops import client_for, import_lines, run_jobs, steady_lines, till_file, url

POLL = re.compile(r'hx-get="([^"]*reload)" hx-trigger="every')


def reloads(client, page):
    """Does what the page's panels do half a second later. True if one of them reloads it."""
    answers = [client.get(html.unescape(address)) for address in POLL.findall(page.text)]
    return any("HX-Refresh" in answer for answer in answers)


def open_while_job_ends(client, address, moment, kinds):
    """The worker does its work just before that query of the page. None if the page has fewer queries."""
    numbers = count()

    def work_in_between(execute, *statement):
        if next(numbers) == moment:
            run_jobs(only=kinds)
        return execute(*statement)

    with connection.execute_wrapper(work_in_between):
        page = client.get(address)
    return page if next(numbers) > moment else None


def an_upload(shop, owner):
    upload = flow.receive(shop, None, "sales.csv", io.BytesIO(till_file(steady_lines(day(shop, -1), 3))))
    return upload.get_absolute_url(), ["read"], "Import these sales"


def the_first_forecast(shop, owner):
    import_lines(shop, steady_lines(day(shop, -1), 14))
    queue.enqueue(shop, "forecast")
    return url("restock:list", shop), ["forecast"], "Beras"


def a_budget(shop, owner):
    certain_shop(shop)
    owner.post(url("restock:budget", shop), {"amount": 500_000})
    return url("restock:budget", shop), ["budget"], "You spend"


def the_track_record(shop, owner):
    certain_shop(shop, days=70)
    owner.post(url("accuracy:check", shop))
    return url("accuracy:page", shop), ["track-record"], "typically off by"


def a_till(shop, owner):
    import_lines(shop, steady_lines(day(shop, -1), 3))  # so that the owner is asked about the stores
    owner.post(url("connections:till", shop, "loyverse"), {"token": tills.TOKEN})
    return url("connections:till", shop, "loyverse"), ["pull"], "Save and fetch"


@pytest.fixture
def loyverse(settings):
    with tills.Loyverse() as till:
        settings.TILL_ADDRESSES = {**settings.TILL_ADDRESSES, till.label: till.url}
        yield


def assert_result_comes(client, address, moment, kinds, result):
    """False if the page has no such moment. Nothing is kept."""
    with transaction.atomic():
        client.cookies.pop("reloaded_after", None)
        page = open_while_job_ends(client, address, moment, kinds)
        if page and reloads(client, page):
            page = client.get(address)
            assert not reloads(client, page), moment
        assert page is None or result in page.text, moment
        transaction.set_rollback(True)
    return page is not None


@pytest.mark.parametrize(
    "start",
    [
        an_upload,
        *(
            pytest.param(start, marks=pytest.mark.slow)
            for start in (the_first_forecast, a_budget, the_track_record, a_till)
        ),
    ],
)
def test_the_result_shows_whichever_query_of_the_page_the_job_ends_before(shop, owner, loyverse, start):
    address, kinds, result = start(shop, owner)
    assert result not in owner.get(address).text

    moment = 0
    while assert_result_comes(owner, address, moment, kinds, result):
        moment += 1

    assert moment > 5


def test_the_sample_shows_if_it_is_ready_just_before_the_panel_is_drawn(shop, owner):
    address = owner.post(reverse("sample"))["Location"]
    sample = owner.user.memberships.get(shop__is_sample=True).shop
    queue.end(sample.jobs.get(), State.DONE)
    queue.enqueue(sample, "positions")  # a quiet job, which no panel waits for

    page = owner.get(address)

    assert "Your forecast is on its way" not in page.text
    assert reloads(owner, page)


def test_a_page_that_still_waits_after_its_reload_does_not_reload_for_ever(shop, owner):
    address, _, _ = an_upload(shop, owner)
    queue.end(shop.jobs.get(), State.DONE)

    assert reloads(owner, owner.get(address))
    assert not reloads(owner, owner.get(address))


def test_the_start_page_is_not_reloaded_for_a_job_that_ended_long_ago_or_failed(shop):
    queue.end(queue.enqueue(shop, "read"), State.DONE)
    clock.advance(minutes=3)
    queue.end(queue.enqueue(shop, "forecast"), State.FAILED)

    assert not POLL.search(client_for(shop, Role.OWNER).get(shop.get_absolute_url()).text)


def test_the_page_of_a_file_that_is_discarded_while_it_is_read_stops_waiting(shop, owner):
    upload = flow.receive(shop, None, "sales.csv", io.BytesIO(b"Date,Item,Qty\n2026-05-04,Beras,1\n"))
    page = owner.get(upload.get_absolute_url())

    flow.abandon(upload)

    assert reloads(owner, page)
    for address in (upload.get_absolute_url(), url("uploads:left_out", shop, upload.pk)):
        assert "That file has been discarded" in owner.get(address, follow=True).text
