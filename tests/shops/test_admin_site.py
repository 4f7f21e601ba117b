import pytest
from django.conf import settings
from django.core.management import call_command
from django.test import Client

from funanmart.shops.models import Role, User
from tests.support.shops import client_for

PASSWORD = "kopi-pahit-2026"
LISTS = ["/admin/shops/user/", "/admin/shops/shop/", "/admin/shops/membership/", "/admin/jobs/job/"]


@pytest.fixture
def operator(db, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", "--noinput", username="ops", email="", verbosity=0)
    client = Client()
    client.post("/login/", {"username": "ops", "password": PASSWORD})
    return client


def test_the_operator_opens_users_shops_memberships_and_jobs(shop, owner, operator):
    rows = [owner.user, shop, shop.memberships.get(), shop.jobs.create(kind="forecast")]

    for address, row in zip(LISTS, rows, strict=True):
        assert f"{address}{row.pk}/change/" in operator.get(address).text
        assert str(row) in operator.get(f"{address}{row.pk}/change/").text
    assert operator.get(shop.get_absolute_url()).status_code == 404


def test_a_shops_owner_gets_nothing_even_with_the_staff_flag(owner):
    User.objects.update(is_staff=True)

    assert {owner.get(address, follow=True).status_code for address in ["/admin/", *LISTS]} == {403}


def test_the_only_way_in_is_the_throttled_sign_in_form(client, operator):
    right = {"username": "ops", "password": PASSWORD}
    client.post("/admin/login/", right)
    sign_in = client.get(LISTS[0], follow=True).redirect_chain[-1][0]
    assert sign_in == f"/login/?next={LISTS[0]}"

    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post(sign_in, {**right, "password": "wrong"})

    assert "Too many wrong passwords" in client.post(sign_in, right).text


def test_the_operator_cannot_take_away_the_last_owner_either(shop, owner, operator):
    address = f"/admin/shops/membership/{shop.memberships.get().pk}/"

    for page, data in (("change/", {"role": Role.STAFF}), ("delete/", {"post": "yes"})):
        assert "A shop needs an owner" in operator.post(address + page, data, follow=True).text
    assert operator.post(f"/admin/shops/user/{owner.user.pk}/delete/", {"post": "yes"}).status_code == 403

    heir = client_for(shop, Role.OWNER)
    operator.post(address + "delete/", {"post": "yes"})
    assert shop.memberships.get().user == heir.user
