import pytest

from tests.support.api import ApiShop
from tests.support.shops import make_shop


@pytest.fixture
def shop(db):
    return ApiShop(make_shop("Toko Sari", time_zone="UTC"))
