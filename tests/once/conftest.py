import pytest
from django.db import transaction

from tests.support.everything import fill_every_table


@pytest.fixture(scope="module")
def full_shop_id(django_db_setup, django_db_blocker):
    """Built once for a file. Each of its tests takes `db` too, and so leaves the shop as it found it."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield fill_every_table().pk
        transaction.set_rollback(True)
