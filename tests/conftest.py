import gc

import pytest
from django.db import connection
from django.utils import translation

from funanmart.shops.models import Role
from tests.support import clock, empty_database, shops
from tests.support.call_stack import call_with_room
from tests.support.server import BROWSER_SETTINGS, Server


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--database-only", action="store_true", help="only tests on Django's test database")


def pytest_collection_modifyitems(config, items):
    # Many short files at the end let both workers finish together.
    items.sort(key=lambda item: item.nodeid.startswith(("tests/forecasting/", "tests/reading/")))
    if config.getoption("--database-only"):
        database = {"db", "transactional_db", "django_db_setup"}
        items[:] = [
            item
            for item in items
            if database & set(item.fixturenames) or item.get_closest_marker("django_db")
        ]


def pytest_collection_finish():
    # Modules and tests live until the end, so no search for garbage needs to look at them again.
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    runner = item.config.pluginmanager.get_plugin("runner")
    return call_with_room(runner.pytest_runtest_protocol, item, nextitem)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language active in the thread."""
    yield
    translation.deactivate()


@pytest.fixture(autouse=True)
def _clock_put_back():
    offset = clock.offset()
    yield
    if clock.offset() != offset:
        clock.set_offset(offset)


@pytest.fixture(autouse=True, scope="session")
def _rare_heartbeats():
    """A job that runs inside a test's transaction cannot send one: its thread waits 30 s for SQLite's lock.

    The workers of tests/faults are processes of their own, and depend on theirs.
    """
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("funanmart.jobs.runner.BEATS_PER_SILENCE", 0.01)
        yield


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings):
    """On SQLite, pytest-django is handed a migrated database and told to keep it."""
    if connection.vendor != "sqlite":
        return django_db_keepdb
    empty_database.copy_to(connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture
def shop(db):
    return shops.make_shop()


@pytest.fixture
def owner(shop):
    """A test client, signed in as the shop's owner."""
    return shops.client_for(shop, Role.OWNER)


@pytest.fixture(scope="session")
def new_site(tmp_path_factory):
    """Makes a folder for a `Server`, with an empty database that is migrated already."""

    def make():
        folder = tmp_path_factory.mktemp("site")
        (folder / "data").mkdir(mode=0o700)
        empty_database.copy_to(folder / "data" / empty_database.FILE_NAME)
        return folder

    return make


@pytest.fixture(scope="module")
def server(new_site):
    """A real `funanmart serve` that nobody has set up yet, shared by the tests of one file."""
    with Server(new_site(), **BROWSER_SETTINGS) as running:
        yield running
