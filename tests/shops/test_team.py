from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from funanmart.shops.models import Invitation, Role, User
from tests.support.races import at_once
from tests.support.shops import client_for, make_shop, url

PASSWORD = "teh-manis-2026"


def member_url(route, shop, client):
    return url(route, shop, shop.memberships.get(user=client.user).pk)


def invitation_link(owner, shop, role=Role.STAFF):
    return owner.post(url("shops:invite", shop), {"role": role, "note": "Budi"}).context["address"]


def sign_up(link, username="budi", client=None):
    return (client or Client()).post(
        link, {"username": username, "password1": PASSWORD, "password2": PASSWORD}
    )


def roles(shop):
    return sorted(shop.memberships.values_list("role", flat=True))


def test_an_owner_changes_a_role_and_removes_a_member(shop, owner):
    staff = client_for(shop, Role.STAFF)

    owner.post(member_url("shops:member", shop, staff), {"role": Role.ADMIN})
    assert staff.get(url("operations:settings", shop)).status_code == 200

    owner.post(member_url("shops:remove_member", shop, staff))
    assert staff.get(url("shops:team", shop)).status_code == 404


def test_an_admin_sees_the_team_and_may_only_leave(shop, owner):
    admin = client_for(shop, Role.ADMIN)
    invitation_link(owner, shop)

    page = admin.get(url("shops:team", shop)).text
    assert (owner.user.username in page, "Budi" in page) == (True, False)
    for route in ("shops:member", "shops:remove_member", "shops:offer_reset"):
        assert admin.post(member_url(route, shop, admin), {"role": Role.OWNER}).status_code == 403
    assert admin.post(url("shops:invite", shop), {"role": Role.OWNER}).status_code == 403

    admin.post(url("shops:leave", shop))
    assert roles(shop) == [Role.OWNER]


def test_the_last_owner_who_can_sign_in_stays(shop, owner):
    User.objects.filter(pk=client_for(shop, Role.OWNER).user.pk).update(is_active=False)
    demote, remove = (member_url(route, shop, owner) for route in ("shops:member", "shops:remove_member"))

    for address in (demote, remove, url("shops:leave", shop)):
        assert "A shop needs an owner" in owner.post(address, {"role": Role.ADMIN}, follow=True).text

    assert roles(shop) == [Role.OWNER, Role.OWNER]


@pytest.mark.parametrize("route", ["shops:member", "shops:remove_member"])
@pytest.mark.parametrize("each_other", [True, False])
def test_two_owners_at_once_leave_one_owner(transactional_db, route, each_other):
    shop = make_shop()
    one, two = client_for(shop, Role.OWNER), client_for(shop, Role.OWNER)
    first, second = (member_url(route, shop, client) for client in ((two, one) if each_other else (one, two)))

    at_once(lambda: one.post(first, {"role": Role.STAFF}), lambda: two.post(second, {"role": Role.STAFF}))

    assert roles(shop).count(Role.OWNER) == 1


def test_a_link_survives_previews_and_mistakes_and_then_works_once(shop, owner):
    link, budi = invitation_link(owner, shop), Client()
    secret = link.split("/")[-2]
    assert secret not in str(Invitation.objects.values().get()) + owner.get(url("shops:team", shop)).text

    assert "Join Toko Maju" in Client().get(link).text
    assert "already exists" in sign_up(link, owner.user.username.upper()).text
    assert "You are already in this shop" in owner.get(link).text
    owner.post(link)
    sign_up(link, client=budi)

    assert budi.get(url("shops:team", shop)).status_code == 200
    assert "no longer works" in sign_up(link, "second").text
    assert (roles(shop), User.objects.count()) == ([Role.STAFF, Role.OWNER], 2)


def test_a_signed_in_person_joins_and_has_two_shops(shop, owner):
    neighbour = client_for(make_shop("Warung Sebelah"), Role.OWNER)

    neighbour.post(invitation_link(owner, shop, Role.VIEWER))

    page = neighbour.get("/shops/").text
    assert ("Toko Maju" in page, "Warung Sebelah" in page) == (True, True)
    assert roles(shop) == [Role.VIEWER, Role.OWNER]


def test_two_people_at_once_cannot_share_a_link(transactional_db):
    shop = make_shop()
    link = invitation_link(client_for(shop, Role.OWNER), shop)

    answers = at_once(lambda: sign_up(link, "ani"), lambda: sign_up(link, "budi"))

    assert sorted(answer.status_code for answer in answers) == [302, 404]
    assert User.objects.count() == 2


@pytest.mark.parametrize("end", ["expired", "withdrawn", "demoted for a while", "removed", "switched off"])
def test_an_invitation_ends(shop, owner, end):
    maker = client_for(shop, Role.OWNER)
    link = invitation_link(maker, shop)
    if end == "expired":
        assert Invitation.objects.get().expires_at < timezone.now() + timedelta(days=7)
        Invitation.objects.update(expires_at=timezone.now())
    elif end == "withdrawn":
        owner.post(url("shops:withdraw_invitation", shop, Invitation.objects.get().pk))
    elif end == "demoted for a while":
        for role in (Role.ADMIN, Role.OWNER):
            owner.post(member_url("shops:member", shop, maker), {"role": role})
    elif end == "removed":
        owner.post(member_url("shops:remove_member", shop, maker))
    else:
        User.objects.filter(pk=maker.user.pk).update(is_active=False)

    assert "no longer works" in sign_up(link).text
    assert not User.objects.filter(username="budi").exists()


def test_another_shops_owner_reaches_neither_members_nor_invitations(shop, owner):
    other = make_shop("Other")
    stranger, member = client_for(other, Role.OWNER), shop.memberships.get().pk
    invitation_link(owner, shop)

    for route in ("shops:member", "shops:remove_member", "shops:offer_reset"):
        assert stranger.post(url(route, other, member), {"role": Role.STAFF}).status_code == 404
    assert (
        stranger.post(url("shops:withdraw_invitation", other, Invitation.objects.get().pk)).status_code == 404
    )
