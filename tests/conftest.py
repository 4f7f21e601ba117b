import pytest
from django.utils import translation

from funanmart.shops.models import Role
from tests.support import shops
from tests.support.server import Server


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--database-only", action="store_true", help="only tests on Django's test database")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        database = {"db", "transactional_db", "django_db_setup"}
        items[:] = [
            item
            for item in items
            if database & set(item.fixturenames) or item.get_closest_marker("django_db")
        ]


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


@pytest.fixture
def shop(db):
    return shops.make_shop()


@pytest.fixture
def owner(shop):
    """A test client, signed in as the shop's owner."""
    return shops.client_for(shop, Role.OWNER)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A real `funanmart serve` on an empty data folder, shared by the tests of one file."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
