import pytest
from django.contrib.staticfiles import finders
from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.shops.models import Role
from tests.support.api import as_csv, sold
from tests.support.shops import client_for, url


def share(shop, site, role=Role.STAFF):
    """As Android does it, by what the manifest says."""
    client = client_for(shop.stored, role)
    client.handler.enforce_csrf_checks = True
    target = client.get(url("connections:manifest", shop.stored)).json()["share_target"]
    file = SimpleUploadedFile("sales.csv", as_csv(sold("rice", 10, -5)).encode())
    fields = {target["params"]["files"][0]["name"]: file}
    return client.post(target["action"], fields, headers={"Sec-Fetch-Site": site} if site else {})


def test_a_shared_file_leads_to_its_preview(shop, owner):
    response = share(shop, "none")
    owner.work()
    assert "Import these sales" in owner.client.get(response.url).text


@pytest.mark.parametrize(
    ("site", "role"), [("cross-site", Role.STAFF), ("", Role.STAFF), ("none", Role.VIEWER)]
)
def test_neither_another_site_nor_a_viewer_can_share(shop, site, role):
    assert (share(shop, site, role).status_code, shop.stored.uploads.count()) == (403, 0)


def test_the_icons_exist_and_the_page_says_that_https_is_needed(shop, owner):
    icons = owner.client.get(url("connections:manifest", shop.stored)).json()["icons"]
    assert [bool(finders.find(icon["src"].removeprefix("/static/"))) for icon in icons] == [True, True]
    assert "https://" in owner.reads("connections:ways_in")
