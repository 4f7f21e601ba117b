"""Living through days in a shop."""

from funanmart.operations import daily
from tests.support import clock
from tests.support.shops import run_jobs


def pass_days(days, only=None):
    """Move the clock on by whole days. As after a night, the daily work is done and the queue is emptied.

    `only` is as for `run_jobs`. For a shop that is used every day, call it with 1 in a loop.
    """
    clock.advance(days=days)
    daily.run()
    run_jobs(only)
