from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone
from kombu.exceptions import ContentDisallowed
from kombu.serialization import dumps, loads, prepare_accept_content

from funanmart.celery import app
from funanmart.shops import founding, tokens
from funanmart.shops.models import Role, Shop, User
from tests.shops.test_setup import FIRST_VISIT
from tests.support.shops import url

PASSWORD = "kopi-pahit-2026"
REFUSED, SIGNED_IN, LOCKED_OUT = 200, 302, 429


@pytest.fixture
def sari(db):
    return User.objects.create_user("Sari", password=PASSWORD)


def attempt(password, name="sari", address="192.0.2.1", forwarded=""):
    headers = {"REMOTE_ADDR": address, "HTTP_X_FORWARDED_FOR": forwarded}
    return Client().post("/login/", {"username": name, "password": password}, **headers).status_code


def test_where_strangers_can_come_the_first_account_takes_the_code_from_the_log(client, db, settings):
    settings.EXPOSED = True
    assert founding.setup_token() not in client.get("/setup/").text

    client.post("/setup/", FIRST_VISIT)
    assert "That is not the setup code" in client.post("/setup/", {**FIRST_VISIT, "token": "0" * 20}).text
    assert not User.objects.exists()

    client.post("/setup/", {**FIRST_VISIT, "token": founding.setup_token()})
    assert User.objects.get().username == "Sari"


def test_each_installation_has_a_setup_code_of_its_own(settings):
    first = founding.setup_token()
    settings.SECRET_KEY = "another installation's"

    assert founding.setup_token() != first


def test_wrong_passwords_count_together_however_the_name_is_spelled(sari):
    names = ["sari", "Sari", "SARI", "sAri", " sari ", "ｓａｒｉ", "sarı", "sarI"]

    assert [attempt("wrong", name) for name in names] == [REFUSED] * 7 + [LOCKED_OUT]
    assert attempt(PASSWORD, "saRi") == LOCKED_OUT
    assert attempt(PASSWORD, address="192.0.2.2") == SIGNED_IN  # a stranger cannot lock the owner out


def test_signing_in_forgives_earlier_mistakes(sari):
    for _ in range(2):
        assert [attempt("wrong") for _ in range(7)] == [REFUSED] * 7
        assert attempt(PASSWORD) == SIGNED_IN


def test_without_a_proxy_a_forwarded_address_is_not_believed(sari):
    for number in range(8):
        attempt("wrong", forwarded=f"198.51.100.{number}")

    assert attempt(PASSWORD, forwarded="198.51.100.99") == LOCKED_OUT


@pytest.mark.parametrize("seen_by_proxy", ["203.0.113.7", "2001:db8::{}"])
def test_behind_a_proxy_the_address_that_it_saw_counts(sari, settings, seen_by_proxy):
    settings.BEHIND_PROXY = True
    for number in range(8):
        attempt("wrong", forwarded=f"198.51.100.{number}, {seen_by_proxy.format(number)}")

    assert attempt(PASSWORD, forwarded=seen_by_proxy.format(99)) == LOCKED_OUT
    assert attempt(PASSWORD, forwarded="203.0.113.8") == SIGNED_IN


def change_password(client, old, new="teh-manis-2026"):
    form = {"old_password": old, "new_password1": new, "new_password2": new}
    return client.post("/password/", form, REMOTE_ADDR="192.0.2.1").status_code


def test_wrong_old_passwords_lock_out_as_wrong_sign_ins_do_and_are_not_stored(sari, client):
    client.force_login(sari, "django.contrib.auth.backends.ModelBackend")

    assert [change_password(client, "kopi-manis") for _ in range(8)] == [REFUSED] * 7 + [LOCKED_OUT]
    assert (change_password(client, PASSWORD), attempt(PASSWORD)) == (LOCKED_OUT, LOCKED_OUT)
    assert attempt(PASSWORD, address="192.0.2.2") == SIGNED_IN  # it was not changed
    assert "manis" not in str(AccessAttempt.objects.values().get())


def test_changing_the_password_forgives_earlier_mistakes(sari, client):
    client.force_login(sari, "django.contrib.auth.backends.ModelBackend")
    for _ in range(7):
        change_password(client, "wrong")

    assert change_password(client, PASSWORD) == SIGNED_IN
    assert attempt("wrong") == REFUSED


@pytest.fixture
def token(owner):
    return tokens.issue(owner.user.memberships.get(), "Till", Role.VIEWER)


def call(token, address="192.0.2.1"):
    return Client().get("/api/v1/status/", HTTP_AUTHORIZATION=f"Bearer {token}", REMOTE_ADDR=address)


def test_guessing_tokens_locks_the_address_out_for_a_quarter_of_an_hour(token):
    assert [call(f"fm_{number}").status_code for number in range(10)] == [401] * 8 + [429] * 2

    refusal = call(token)
    assert (refusal.status_code, refusal["Retry-After"]) == (429, "900")
    assert "Too many wrong tokens" in refusal.json()["detail"]
    assert call(token, "192.0.2.2").status_code == 200

    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert [call(one).status_code for one in (token, "fm_0", token)] == [200, 401, 200]


def test_a_script_that_repeats_a_revoked_token_locks_out_only_itself(token):
    assert [call("fm_revoked").status_code for _ in range(10)] == [401] * 8 + [429] * 2
    assert call(token).status_code == 200


def test_a_change_needs_the_forms_own_token(shop, owner):
    careful = Client(enforce_csrf_checks=True)
    careful.cookies = owner.cookies

    assert careful.post(url("shops:delete", shop), {"name": shop.name}).status_code == 403
    assert Shop.objects.exists()


def test_pages_allow_only_the_installations_own_script_files(shop, owner):
    header = owner.get(shop.get_absolute_url()).headers["Content-Security-Policy"]
    policy = dict(directive.split(" ", 1) for directive in header.split("; "))

    assert policy.get("script-src", policy["default-src"]) == "'self'"


def test_task_messages_are_json_and_a_worker_refuses_a_pickle():
    content_type, encoding, body = dumps([1], serializer="pickle")

    assert app.conf.task_serializer == "json"
    with pytest.raises(ContentDisallowed):
        loads(body, content_type, encoding, accept=prepare_accept_content(app.conf.accept_content))
