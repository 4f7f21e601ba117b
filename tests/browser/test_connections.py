"""From a new shop to a restock list, with no upload and no count."""

import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support import clock
from tests.support.api import as_csv, sold
from tests.support.server import BROWSER_SETTINGS, FUNANMART, ROOT, Server, wait_for
from tests.support.tills import TOKEN, Loyverse

pytestmark = pytest.mark.slow


@pytest.fixture
def till():
    with Loyverse() as running:
        yield running


@pytest.fixture
def server(new_site, till):
    with Server(new_site(), **BROWSER_SETTINGS, LOYVERSE_STAND_IN=till.url) as running:
        yield running


def expect_an_order_for_rice(page):
    """Ten a day for the ten days that an order covers, less the 20 in stock, and a margin."""
    row = page.get_by_role("row").filter(has_text="Beras")
    expect(row).to_contain_text(re.compile(r"\b100\s*in 10 days\s+20\b"))
    assert 80 <= int(re.search(r"Order (\d+)", row.inner_text())[1]) <= 120
    assert not steps.scrolls_sideways(page)


def test_a_token_leads_to_a_restock_list(page, till, server):
    till.history_days, till.stock = 31, {("s1", "rice"): 20}
    till.sell("rice", 10, -60, -1)
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    page.get_by_role("link", name="Or connect Loyverse or Square").click()
    page.get_by_role("link", name="Loyverse").click()
    expect(page.get_by_text("has not been tried against the live service")).to_be_visible()
    page.get_by_label("Access token").fill("salah")
    page.get_by_role("button", name="Connect", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("does not accept the token")
    page.get_by_label("Access token").fill(TOKEN)
    page.get_by_role("button", name="Connect", exact=True).click()
    expect_an_order_for_rice(page)
    assert TOKEN not in server.log.read_text()


def test_files_in_the_folder_lead_to_a_restock_list(page, server, tmp_path):
    steps.set_up_shop(page)
    environment = {**server.environment, "FUNANMART_DATA_DIR": str(server.data_dir)}
    (tmp_path / "stock.csv").write_text("SKU,Item name,In stock\nberas,Beras,20\n")
    (tmp_path / "sales.csv").write_text(as_csv(sold("beras", 10, -43)))
    for path in tmp_path.iterdir():
        clock.stamp(path)
    subprocess.run([*FUNANMART, "manage", "watch_folder", tmp_path], cwd=ROOT, env=environment, check=True)
    # Not by reloading: a page that waits also reloads itself, which would abort the test's own reload.
    wait_for(lambda: "Beras" in page.request.get(page.url).text(), "the list")
    page.reload()
    expect_an_order_for_rice(page)
    steps.go_to(page, "Upload")
    expect(page.locator("#sources")).to_contain_text(re.compile(r"Watched folder\s+Last came in"))
