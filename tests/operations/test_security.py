import pytest
from django.test import Client
from kombu.exceptions import ContentDisallowed
from kombu.serialization import dumps, loads, prepare_accept_content

from funanmart.celery import app
from funanmart.shops import founding
from funanmart.shops.models import Shop, User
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
