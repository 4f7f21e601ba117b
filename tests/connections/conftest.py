import pytest

from tests.support import tills
from tests.support.api import ApiShop
from tests.support.connections import Owner
from tests.support.shops import make_shop
from tests.support.sweeps import sweep


@pytest.fixture
def shop(db):
    return ApiShop(make_shop("Toko Sari", time_zone="UTC"))


def running(stand_in, settings):
    with stand_in() as till:
        settings.TILL_ADDRESSES = {**settings.TILL_ADDRESSES, till.label: till.url}
        yield till


@pytest.fixture(params=sweep(tills.Loyverse, slow=[tills.Square]))
def till(request, settings):
    """What follows a pull is the same for every till, so one stands for all in `make test`."""
    yield from running(request.param, settings)


@pytest.fixture
def loyverse(settings):
    yield from running(tills.Loyverse, settings)


@pytest.fixture
def square(settings):
    yield from running(tills.Square, settings)


@pytest.fixture
def owner(shop):
    return Owner(shop)
