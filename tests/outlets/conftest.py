import pytest

from tests.support.api import ApiShop, sold
from tests.support.reuse import built_once
from tests.support.shops import make_shop


@pytest.fixture
def shop(db):
    return ApiShop(make_shop("Toko Sari", time_zone="UTC"))


@built_once
def sell_in_two_outlets(shop):
    shop.upload(sold("rice", 10, -56, Outlet="Pusat") + sold("rice", 4, -56, Outlet="Pasar"))


@pytest.fixture
def pair(shop):
    """Rice sells 10 a day in Pusat, and 4 in Pasar. An order has to last 3 + 7 days."""
    sell_in_two_outlets(shop)
    shop.pusat, shop.pasar = shop.stored.outlets.all()
    return shop
