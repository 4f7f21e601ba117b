from datetime import timedelta

import pytest
from django.conf import settings
from django.test import Client
from django.utils import timezone

from funanmart.shops.models import Membership, PasswordReset, Role, User
from tests.support.shops import client_for, make_shop, url

OLD, NEW = "kopi-pahit-2026", "teh-manis-2026"
TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture
def budi(shop):
    user = User.objects.create_user("budi", password=OLD)
    return Membership.objects.create(shop=shop, user=user, role=Role.STAFF)


def signed_in(password):
    """A client, or None if the password is not accepted."""
    client = Client()
    client.post("/login/", {"username": "Budi", "password": password})
    return client if client.get("/shops/").status_code == 200 else None


def offer(owner, member, **data):
    return owner.post(url("shops:offer_reset", member.shop, member.pk), data, follow=True)


def test_changing_a_password_needs_the_old_one_and_signs_other_devices_out(budi):
    phone, till = signed_in(OLD), signed_in(OLD)

    phone.post("/password/", {"old_password": "wrong", **TWICE})
    assert not signed_in(NEW)
    phone.post("/password/", {"old_password": OLD, **TWICE})

    assert signed_in(NEW)
    assert (phone.get("/shops/").status_code, till.get("/shops/").status_code) == (200, 302)


def test_an_owners_link_sets_a_password_once_and_lifts_a_lock_out(owner, budi):
    link = offer(owner, budi).context["address"]
    assert link.split("/")[-2] not in str(PasswordReset.objects.values().get())
    assert "Your username is budi" in Client().get(link).text
    lost_phone = signed_in(OLD)
    for _ in range(settings.AXES_FAILURE_LIMIT):
        signed_in("wrong")
    assert not signed_in(OLD)

    assert "too short" in Client().post(link, {"new_password1": "x", "new_password2": "x"}).text
    Client().post(link, TWICE)

    assert signed_in(NEW)
    assert lost_phone.get("/shops/").status_code == 302
    assert "no longer works" in Client().get(link).text


@pytest.mark.parametrize("when", ["before the link is made", "before it is used"])
@pytest.mark.parametrize("reach", ["another shop", "a shop where the owner is admin", "the server"])
def test_a_reset_gives_an_owner_nothing_new(owner, budi, reach, when):
    link = offer(owner, budi).context["address"] if when == "before it is used" else None
    other = make_shop("Other")
    if reach == "the server":
        User.objects.filter(pk=budi.user_id).update(is_superuser=True)
    else:
        other.memberships.create(user=budi.user, role=Role.VIEWER)
    if reach == "a shop where the owner is admin":
        other.memberships.create(user=owner.user, role=Role.ADMIN)

    if link:
        assert "no longer works" in Client().post(link, TWICE).text
    else:
        assert "you cannot reset its password" in offer(owner, budi).text
        assert not PasswordReset.objects.exists()
    assert signed_in(OLD)


def test_a_member_of_two_shops_is_reset_by_the_owner_of_both_while_that_lasts(owner, budi):
    branch = make_shop("Branch")
    branch.memberships.create(user=budi.user, role=Role.STAFF)
    ownership = branch.memberships.create(user=owner.user, role=Role.OWNER)
    link = offer(owner, budi).context["address"]
    assert Client().get(link).status_code == 200

    ownership.delete()

    assert Client().post(link, TWICE).status_code == 404


def test_an_owner_needs_the_old_password_for_their_own_account(shop, owner):
    assert "To change your own password" in offer(owner, shop.memberships.get()).text


@pytest.mark.parametrize("end", ["expired", "replaced", "withdrawn", "remembered", "removed", "maker left"])
def test_a_reset_link_ends(shop, owner, budi, end):
    maker = client_for(shop, Role.OWNER)
    link = offer(maker, budi).context["address"]
    assert PasswordReset.objects.get().expires_at < timezone.now() + timedelta(days=1)
    own_choice = {"old_password": OLD, "new_password1": OLD + "!", "new_password2": OLD + "!"}
    {
        "expired": lambda: PasswordReset.objects.update(expires_at=timezone.now()),
        "replaced": lambda: offer(owner, budi),
        "withdrawn": lambda: offer(owner, budi, withdraw=""),
        "remembered": lambda: signed_in(OLD).post("/password/", own_choice),
        "removed": lambda: owner.post(url("shops:remove_member", shop, budi.pk)),
        "maker left": lambda: maker.post(url("shops:leave", shop)),
    }[end]()

    assert "no longer works" in Client().post(link, TWICE).text
    assert not signed_in(NEW)
