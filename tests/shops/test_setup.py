import pytest

from funanmart.shops import places
from funanmart.shops.models import Role, Shop, User
from tests.support.shops import import_lines, steady_lines, url

FIRST_VISIT = {
    "username": "Sari",
    "password1": "kopi-pahit-2026",
    "password2": "kopi-pahit-2026",
    "name": "Funan Mart",
    "country": "ID",
    "currency": "IDR",
    "time_zone": "Asia/Makassar",
}


def test_the_first_visit_makes_the_owner_and_nobody_can_repeat_it(client, db):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"

    client.post("/setup/", FIRST_VISIT)
    client.logout()
    client.post("/setup/", {**FIRST_VISIT, "username": "stranger"})

    membership = User.objects.get().memberships.get()
    assert (membership.role, membership.shop.time_zone) == (Role.OWNER, "Asia/Makassar")
    assert not membership.user.is_staff


def test_a_mistake_in_the_first_form_stores_nothing(client, db):
    page = client.post("/setup/", {**FIRST_VISIT, "time_zone": "Mars/Olympus"}).text

    assert "Mars/Olympus is not one of the available choices" in page
    assert (User.objects.count(), Shop.objects.count()) == (0, 0)


def test_signing_in_ignores_letter_case_and_leads_to_the_restock_list(client, db):
    client.post("/setup/", FIRST_VISIT)
    client.logout()

    response = client.post("/login/", {"username": "sari", "password": "kopi-pahit-2026"}, follow=True)

    assert response.redirect_chain[-1][0] == Shop.objects.get().get_absolute_url()


def test_deleting_a_shop_takes_its_name_and_removes_all_its_rows(shop, owner):
    import_lines(shop, steady_lines(shop.today(), days=14), forecast=True)

    owner.post(url("shops:delete", shop), {"name": "Toko"})
    assert Shop.objects.exists()

    owner.post(url("shops:delete", shop), {"name": "toko maju"})
    assert not Shop.objects.exists()
    assert (shop.products.count(), shop.runs.count(), shop.sales_days.count()) == (0, 0, 0)


@pytest.mark.parametrize(
    ("country", "currency", "zone"),
    [
        ("ID", "IDR", "Asia/Jakarta"),
        ("NA", "NAD", "Africa/Windhoek"),
        ("LS", "LSL", "Africa/Maseru"),
        ("BT", "BTN", "Asia/Thimphu"),
        ("TL", "USD", "Asia/Dili"),
        ("US", "USD", "America/New_York"),
        ("AU", "AUD", "Australia/Sydney"),
        ("BR", "BRL", "America/Sao_Paulo"),
        ("ES", "EUR", "Europe/Madrid"),
    ],
)
def test_a_country_fills_in_its_own_currency_and_its_main_zone(country, currency, zone):
    defaults = places.defaults_by_country()[country]

    assert (defaults["currency"], defaults["zones"][0]) == (currency, zone)


def test_only_countries_are_offered_as_countries(client, db):
    page = client.get("/setup/").text

    assert "Timor-Leste" in page
    assert "Unknown Region" not in page
