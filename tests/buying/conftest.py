import pytest

from funanmart.shops.models import Role
from tests.support.buying import Buyer, start_with_rice, start_with_two_outlets
from tests.support.shops import client_for, make_shop


@pytest.fixture
def shop(db):
    """Rice sells 10 a day, at 3,500. It costs 3,000 at Timur, and 20 were counted this morning."""
    shop = Buyer(make_shop("Toko Sari", time_zone="UTC"))
    start_with_rice(shop)
    return shop


@pytest.fixture
def pair(db):
    """The same rice in Pusat and in Pasar, where it has not been counted."""
    shop = Buyer(make_shop("Toko Sari", time_zone="UTC"))
    start_with_two_outlets(shop)
    return shop


@pytest.fixture
def owner(shop):
    return client_for(shop.stored, Role.OWNER)
