"""Several requests at once, each on a database connection of its own."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection


def at_once(*requests):
    """All have read what they need before any begins its change. Needs the `transactional_db` fixture."""
    barrier = Barrier(len(requests), timeout=60)

    def run(request):
        waited = []

        def wait_before_the_first_change(execute, sql, *rest):
            if not waited and not sql.startswith("SELECT"):
                waited.append(barrier.wait())
            return execute(sql, *rest)

        try:
            with connection.execute_wrapper(wait_before_the_first_change):
                return request()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(requests)) as pool:
        return list(pool.map(run, requests))
