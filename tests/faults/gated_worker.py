"""Loaded by the workers of the fault tests. It puts a gate at each point where a test wants to act."""

import os
from contextlib import contextmanager
from pathlib import Path

from funanmart.jobs import runner
from funanmart.jobs.work import Work
from tests.support.gates import Gates

gates = Gates(Path(os.environ["TEST_GATES"]))
real_run_next, real_completing, real_complete_part = runner.run_next, Work.completing, Work.complete_part


def run_next():
    # A worker that was held here has taken a message. It drops it, and so depends on those in the broker.
    was_held = gates.pass_through("message")
    return not was_held and real_run_next()


@contextmanager
def completing(work):
    gates.pass_through(f"{work.job.kind} worked out")
    with real_completing(work):
        yield
        gates.pass_through(f"{work.job.kind} written")  # and not yet committed


def complete_part(work, result):
    gates.pass_through("part fitted")
    real_complete_part(work, result)


runner.run_next, Work.completing, Work.complete_part = run_next, completing, complete_part
