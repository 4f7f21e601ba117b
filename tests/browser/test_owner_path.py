"""The owner's path, from the first visit to the downloads, against `funanmart serve` and its real worker."""

import csv
import re
from collections import defaultdict
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from funanmart.sample.tasks import SALES_FILE
from tests.support import browser as steps
from tests.support import clock
from tests.support.shops import steady_lines, till_file

pytestmark = pytest.mark.slow

YESTERDAY = clock.today() - timedelta(days=1)


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def download_forecast(page, period):
    steps.go_to(page, "Forecasts")
    page.get_by_role("link", name="Download").click()
    page.get_by_label("Period").select_option(period)
    return downloaded(page, page.get_by_role("button", name="Download"))


def test_from_the_first_visit_to_the_downloads(page):
    steps.set_up_shop(page)

    steps.upload(page, b"Product,Qty sold\nTeh,6\n")
    expect(page.get_by_role("alert").first).to_contain_text("date")
    page.get_by_role("button", name="Discard this file").click()

    sold_once = ("K04", "<b>Kopi</b>", YESTERDAY - timedelta(days=3), 1, "Minuman")
    steps.import_file(page, till_file([*steady_lines(YESTERDAY), sold_once]))

    rice = page.get_by_role("row").filter(has_text="Beras")
    count = rice.get_by_role("textbox")
    expect(count).to_have_value("")
    expect(rice).to_contain_text("Not counted")
    count.fill("25")
    count.press("Enter")
    expect(rice).not_to_contain_text("Not counted")
    restock = {row["code"]: row for row in downloaded(page, page.get_by_role("link", name="Download"))}
    assert set(restock) == {"B01", "M02", "T03", "K04"}
    assert (restock["B01"]["stock"], restock["T03"]["stock"]) == ("25", "")
    assert int(restock["B01"]["order"]) > 0
    assert restock["T03"]["order"] == ""

    steps.go_to(page, "Forecasts")
    page.get_by_role("link", name="Sembako").click()
    page.get_by_role("link", name="Pokok").click()
    page.get_by_role("link", name="Beras").click()
    expect(page.locator(".chart .barlayer .point").first).to_be_visible()
    page.get_by_role("link", name="Daily", exact=True).click()
    expect(page.locator(".chart .legendtext")).to_have_text(["Sold", "Forecast", "Likely range"])
    expect(page.locator(".chart .scatterlayer .js-fill")).to_have_attribute("d", re.compile(r"M.{50}"))
    first_day = page.locator("#numbers tbody tr").first.locator("td").nth(1)
    assert float(first_day.inner_text()) == pytest.approx(10, abs=0.5)

    rows = download_forecast(page, "day")
    assert {row["date"] for row in rows} == {str(YESTERDAY + timedelta(days=n)) for n in range(1, 57)}
    assert sum(float(row["forecast"]) for row in rows if row["name"] == "<b>Kopi</b>") > 0


def test_the_whole_grocery_file_goes_through(page):
    steps.sign_in(page)
    page.goto("/shops/new/")
    page.get_by_label("Shop name").fill("Grocery")
    page.get_by_role("button", name="Create the shop").click()

    steps.upload(page, SALES_FILE.read_bytes(), "grocery.csv.gz")
    expect(page.locator(".stats")).to_contain_text("292,420")
    page.get_by_role("button", name="Import these sales").click()
    expect(page.get_by_role("heading", name="Restock", exact=True)).to_be_visible()

    rows = download_forecast(page, "month")
    sums = defaultdict(float)
    for row in rows:
        assert 0 <= float(row["lower"]) <= float(row["forecast"]) <= float(row["upper"])
        if row["level"] != "category" or not row["category"]:
            sums[row["level"]] += float(row["forecast"])
    assert len({row["code"] for row in rows if row["level"] == "product"}) == 955
    assert min(date.fromisoformat(row["date"]) for row in rows) == date(2018, 1, 1)
    assert sums["product"] == pytest.approx(sums["total"], abs=0.1)
    assert sums["category"] == pytest.approx(sums["total"], abs=0.1)
