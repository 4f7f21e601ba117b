"""What is a repeat and what is a new action, on the pages and through the API."""

import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import encode_multipart

from funanmart.once.models import UsedKey
from funanmart.operations import backup
from funanmart.shops import tokens
from funanmart.shops.models import Role
from tests.support.api import token_client
from tests.support.days import pass_days
from tests.support.forms import form_in, form_on, notices
from tests.support.shops import client_for, make_shop, url

GOODS_IN = {"code": "B01", "kind": "received", "quantity": 12}


@pytest.fixture
def rice(shop):
    return shop.products.create(code="B01", name="Beras")


@pytest.fixture
def script(shop, rice):
    return token_client(shop, Role.ADMIN)


def booked(shop):
    return list(shop.movements.order_by("pk").values_list("quantity", flat=True))


def call(client, route="movements/", key="a1", **body):
    headers = {"Idempotency-Key": key}
    return client.post(f"/api/v1/{route}", body, content_type="application/json", headers=headers)


def test_a_double_tap_on_goods_in_books_it_once_and_says_so(shop, owner, rice):
    form = form_on(owner, url("stockroom:product", shop, rice.pk))

    form.send(kind="received", quantity=12)
    page = form.send(kind="received", quantity=12, follow=True)

    assert booked(shop) == [12]
    assert notices(page) == ["Goods in: 12", "This was sent twice. It counts once."]
    form_in(page).send(kind="received", quantity=12)
    assert booked(shop) == [12, 12]


def test_a_form_without_a_key_still_works(shop, owner, rice):
    form = form_on(owner, url("stockroom:product", shop, rice.pk))
    del form.fields["once"]

    for _ in range(2):
        form.send(kind="received", quantity=12)

    assert booked(shop) == [12, 12]


def test_reloading_a_new_token_shows_the_same_one_which_is_stored_nowhere_readably(shop, owner):
    form = form_on(owner, url("shops:tokens", shop))

    first, reloaded = (re.search(r"fm_\w+", form.send(name="Kasir").text)[0] for _ in range(2))

    assert reloaded == first
    assert list(tokens.in_shop(shop)) == [tokens.find(first)]
    used = UsedKey.objects.get()
    stored = f"{used.digest}{used.content_digest}{bytes(used.sealed_answer)}"
    assert first not in stored
    assert form.fields["once"][0] not in stored


def test_another_purchase_on_the_same_form_after_back_is_booked_too(shop, owner, rice):
    form = form_on(owner, url("purchasing:purchase", shop))

    for quantity in (2, 2, 3):
        form.send(added=rice.pk, **{f"new-{rice.pk}": quantity})

    assert (booked(shop), shop.orders.count(), shop.orders.placed().count()) == ([2, 3], 2, 0)


def test_a_box_that_is_sent_with_5_then_7_then_5_counts_three_times(shop, owner, rice):
    box = form_on(owner, url("stockroom:count", shop), url("stockroom:save_count", shop, rice.pk))

    for quantity in (5, 7, 5, 5):
        box.send(htmx=True, quantity=quantity)

    assert booked(shop) == [5, 7, 5]


def test_a_form_that_was_shown_again_with_an_error_keeps_its_key(shop, owner):
    namesake = shop.suppliers.create(name="Timur")
    form = form_on(owner, url("purchasing:new_supplier", shop))
    assert form.send(name="Timur").context["form"].errors
    assert not UsedKey.objects.exists()

    namesake.delete()
    form.send(name="Timur")

    assert shop.suppliers.get().name == "Timur"


def test_a_form_that_was_refused_with_a_message_keeps_its_key(shop, owner):
    other_owner = client_for(shop, Role.OWNER).user.memberships
    form = form_on(owner, url("shops:team", shop), url("shops:leave", shop))
    other_owner.update(role=Role.STAFF)
    assert "A shop needs an owner" in form.send(follow=True).text

    other_owner.update(role=Role.OWNER)
    form.send()

    assert not owner.user.memberships.exists()


def test_one_persons_key_is_nothing_to_another(shop, owner, rice):
    form = form_on(owner, url("stockroom:product", shop, rice.pk))
    form.send(kind="received", quantity=12)

    form.client = client_for(shop, Role.STAFF)
    form.send(kind="received", quantity=12)

    assert booked(shop) == [12, 12]


def test_the_same_key_with_another_body_or_route_is_refused(shop, script):
    call(script, **GOODS_IN)

    refusals = [call(script, **GOODS_IN | {"quantity": 13}), call(script, "suppliers/", name="Timur")]

    for refusal in refusals:
        assert refusal.status_code == 422
        assert refusal.json()["detail"].startswith("Idempotency-Key: It has been used for another request")
    assert (booked(shop), shop.suppliers.count()) == ([12], 0)


def test_a_file_is_known_by_its_content_whatever_the_boundary(shop, script):
    def send(content, boundary):
        body = encode_multipart(boundary, {"file": SimpleUploadedFile("list.csv", content)})
        kind = f"multipart/form-data; boundary={boundary}"
        return script.post("/api/v1/items/", body, content_type=kind, headers={"Idempotency-Key": "a1"})

    first = send(b"Kode;Stok\nB01;5", "one")
    again = send(b"Kode;Stok\nB01;5", "two")
    other = send(b"Kode;Stok\nB01;6", "one")

    assert (first.status_code, again.status_code, other.status_code) == (202, 202, 422)
    assert again.json() == first.json()
    assert bytes(shop.uploads.get().chunks.get().content) == b"Kode;Stok\nB01;5"


def test_a_refused_call_keeps_its_key(shop, script):
    assert call(script, **GOODS_IN | {"code": "none"}).status_code == 404
    assert call(script, "products/", code="K04", units={"dus": 12, "DUS": 6}).status_code == 422
    assert not shop.products.filter(code="K04").exists()

    assert call(script, **GOODS_IN).status_code == 200


def test_a_body_that_cannot_be_read_is_refused_in_json(script):
    refusal = script.post(
        "/api/v1/items/", b"x", content_type="multipart/form-data", headers={"Idempotency-Key": "a1"}
    )

    assert (refusal.status_code, list(refusal.json())) == (400, ["detail"])


def test_each_token_has_keys_of_its_own_and_a_revoked_one_gets_no_answer(shop, script):
    other_shop = make_shop("Toko Lain")
    other_shop.products.create(code="B01", name="Beras")

    for client in (script, token_client(shop, Role.STAFF), token_client(other_shop, Role.STAFF)):
        call(client, **GOODS_IN)
    tokens.in_shop(shop).delete()

    assert (booked(shop), booked(other_shop)) == ([12, 12], [12])
    assert call(script, **GOODS_IN).status_code == 401


def test_a_key_is_forgotten_after_a_week(shop, script):
    call(script, **GOODS_IN)
    pass_days(6)
    call(script, **GOODS_IN)
    assert booked(shop) == [12]

    pass_days(2)
    call(script, **GOODS_IN)

    assert booked(shop) == [12, 12]


def test_keys_are_in_no_backup_and_no_download(shop, owner, script, tmp_path):
    call(script, **GOODS_IN)
    download = tmp_path / "shop.zip"
    download.write_bytes(b"".join(owner.get(url("operations:download", shop))))

    for path in (backup.save(tmp_path / "backup.zip"), download):
        with zipfile.ZipFile(path) as archive:
            assert not [name for name in archive.namelist() if "once" in name]
