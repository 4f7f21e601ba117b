"""Making and deleting shops, and the first account of an installation."""

from django.db import connection, transaction
from django.utils.crypto import salted_hmac

from funanmart.shops.models import Membership, Role, Shop, User


def needs_setup() -> bool:
    return not User.objects.exists()


def setup_token() -> str:
    """Proves that the first visitor can read the log. Made from the key, so every web process knows it."""
    return salted_hmac(__name__, "setup", algorithm="sha256").hexdigest()[:20]


@transaction.atomic
def found_shop(shop: Shop, owner: User) -> Shop:
    shop.save()
    Membership.objects.create(shop=shop, user=owner, role=Role.OWNER)
    return shop


@transaction.atomic
def delete_shop(shop: Shop) -> None:
    shop.lock()  # or a running job could add rows after Django has listed those to delete
    shop.delete()


@transaction.atomic
def claim_installation(owner: User, shop: Shop) -> bool:
    """Save the first account and its shop. False if somebody else was first."""
    if connection.vendor == "postgresql":  # SQLite's transactions already run one at a time
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
    if not needs_setup():
        return False
    owner.save()
    found_shop(shop, owner)
    return True
