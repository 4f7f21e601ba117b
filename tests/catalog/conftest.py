from datetime import timedelta

import pytest

from funanmart.shops.models import Role
from tests.support.shops import client_for, start_with_lines, steady_lines


@pytest.fixture
def stocked(shop):
    """Beras in Sembako › Pokok, Minyak in Sembako › Dapur, and Teh in Minuman."""
    start_with_lines(shop, steady_lines(shop.today() - timedelta(days=8), days=28))
    return shop


@pytest.fixture
def admin(shop):
    return client_for(shop, Role.ADMIN)
