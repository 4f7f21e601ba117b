"""The job machinery, on two small kinds of job whose right results are plain to see."""

import multiprocessing
import threading
from datetime import timedelta

import numpy as np
import pytest
from django.db import connection
from django.db.models import F
from django.utils import timezone

from funanmart.jobs import queue, recovery, runner, worker
from funanmart.jobs.kinds import KINDS, JobKind
from funanmart.jobs.models import Job, JobData, State, Step
from funanmart.jobs.work import ClaimLostError, Work
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError
from tests.support.shops import make_shop, run_jobs, url


class SumOfSquares(JobKind):
    """Writes the sum of its numbers' squares into the shop's name."""

    name = "squares"
    label = Message("Squaring")

    def start(self, work):
        work.split(
            {"extra": np.array(1000)}, [{"x": np.array(x)} for x in work.payload["of"]], Message("Squares")
        )

    def run_part(self, payload, batch):
        if batch["x"] < 0:
            raise UserError(Message("%(x)s is negative", x=int(batch["x"])))
        return {"square": batch["x"] ** 2}

    def finish(self, work, kept, results):
        with work.completing():
            total = kept["extra"] + sum(result["square"] for result in results)
            Shop.objects.filter(pk=work.shop.pk).update(name=str(total))


class AlwaysCrashes(JobKind):
    name = "crashes"
    label = Message("Crashing")

    def start(self, work):
        with work.completing():
            Shop.objects.filter(pk=work.shop.pk).update(name="half done")
            raise ZeroDivisionError


class Hangs(JobKind):
    name = "hangs"
    label = Message("Hanging")

    def start(self, work):
        threading.Event().wait()


@pytest.fixture(autouse=True)
def _kinds(monkeypatch):
    for kind in (SumOfSquares(), AlwaysCrashes(), Hangs()):
        monkeypatch.setitem(KINDS, kind.name, kind)


def name_of(shop):
    return Shop.objects.get(pk=shop.pk).name


def fall_silent():
    Job.objects.filter(state=State.RUNNING).update(heartbeat_at=timezone.now() - timedelta(minutes=5))
    recovery.recover_silent_jobs()


def test_a_split_job_moves_its_progress_with_each_part_and_leaves_nothing_behind(shop):
    job = queue.enqueue(shop, "squares", {"of": [1, 2, 3]})

    progress = []
    while runner.run_next():
        progress.append(Job.objects.get(pk=job.pk).percent)

    assert progress == [10, 35, 60, 85, 100]
    assert name_of(shop) == "1014"
    assert list(Job.objects.values_list("state", flat=True)) == [State.DONE]
    assert not JobData.objects.exists()


def test_a_job_without_parts_still_finishes(shop):
    queue.enqueue(shop, "squares", {"of": []})
    run_jobs()

    assert name_of(shop) == "1000"


def test_a_refusal_fails_the_whole_job_at_once_and_the_page_names_the_cause(shop, owner):
    job = queue.enqueue(shop, "squares", {"of": [1, -2, 3]})
    run_jobs()

    page = owner.get(url("uploads:list", shop)).text
    assert "-2 is negative" in page
    assert url("jobs:retry", shop, job.pk) in page
    assert name_of(shop) == "Toko Maju"

    owner.post(url("jobs:dismiss", shop, job.pk))
    assert "is negative" not in owner.get(url("uploads:list", shop)).text


def test_a_job_that_always_crashes_stops_after_three_tries_and_can_be_retried(shop, owner):
    job = queue.enqueue(shop, "crashes")
    run_jobs()
    job.refresh_from_db()

    assert (job.state, job.attempts, name_of(shop)) == (State.FAILED, 3, "Toko Maju")

    owner.post(url("jobs:retry", shop, job.pk))
    run_jobs()
    job.refresh_from_db()
    assert (job.state, job.attempts) == (State.FAILED, 6)


def test_a_silent_worker_loses_its_claim_and_cannot_write_later(shop):
    queue.enqueue(shop, "squares", {"of": [5]})
    late = Work(queue.claim_next())
    fall_silent()
    successor = queue.claim_next()

    with pytest.raises(ClaimLostError), late.completing():
        pass

    SumOfSquares().start(Work(successor))
    run_jobs()
    assert name_of(shop) == "1025"


def test_a_job_that_kills_every_worker_fails(shop):
    job = queue.enqueue(shop, "squares", {"of": [5]})
    for _ in range(3):
        assert queue.claim_next() == job
        fall_silent()

    assert queue.claim_next() is None
    assert Job.objects.get().state == State.FAILED


def test_cancelling_drops_the_parts_and_a_running_one_cannot_finish(shop, owner):
    job = queue.enqueue(shop, "squares", {"of": [1, 2]})
    runner.run_next()
    running = Work(queue.claim_next())

    owner.post(url("jobs:cancel", shop, job.pk))

    with pytest.raises(ClaimLostError):
        running.complete_part({"square": np.array(1)})
    assert not runner.run_next()
    assert list(Job.objects.values_list("state", flat=True)) == [State.CANCELLED]


def test_a_small_shop_does_not_wait_for_a_large_one(shop):
    queue.enqueue(shop, "squares", {"of": list(range(50))})
    runner.run_next()
    small = make_shop("Warung")
    queue.enqueue(small, "squares", {"of": [2]})

    for _ in range(6):  # its three steps, taking turns
        runner.run_next()

    assert name_of(small) == "1004"
    assert shop.jobs.filter(step=Step.PART, state=State.QUEUED).count() == 47


def test_one_job_of_a_kind_runs_at_a_time_in_a_shop(shop):
    first = queue.enqueue(shop, "squares", {"of": [1]})
    queue.enqueue(shop, "squares", {"of": [2]})

    assert queue.claim_next() == first
    assert queue.claim_next() is None


def test_repeated_requests_share_one_waiting_job(shop):
    for number in range(5):
        queue.enqueue_once(shop, "squares", {"of": [number]}, wait=timedelta(seconds=20))

    assert not runner.run_next()
    assert list(Job.objects.values_list("payload", flat=True)) == [{"of": [4]}]


def test_the_page_says_when_no_worker_is_alive(shop, owner):
    queue.enqueue(shop, "squares", {"of": [1]})
    assert "No worker is running" not in owner.get(url("jobs:panel", shop)).text

    Job.objects.update(not_before=timezone.now() - timedelta(minutes=1))
    assert "No worker is running" in owner.get(url("jobs:panel", shop)).text


def test_a_step_that_hangs_ends_its_worker_and_fails_with_that_cause(transactional_db, settings, capfd):
    settings.STEP_LIMIT_SECONDS = 1
    job = queue.enqueue(make_shop(), "hangs")
    connection.close()  # the child must have one of its own
    process = multiprocessing.get_context("fork").Process(target=worker.run_next_job.run)
    process.start()
    process.join(30)
    process.kill()
    assert process.exitcode == 1
    assert "test_queue.py" in capfd.readouterr().err  # where it hung

    long_ago = timedelta(minutes=5)
    Job.objects.update(started_at=F("started_at") - long_ago, heartbeat_at=F("heartbeat_at") - long_ago)
    recovery.recover_silent_jobs()

    job.refresh_from_db()
    assert (job.state, job.error["text"]) == (State.FAILED, recovery.TOO_SLOW)
