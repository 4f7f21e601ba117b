"""Every page in a real browser: accessible, no wider than a phone, and usable by keyboard."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support.server import BROWSER_SETTINGS, ROOT, Server, clean_environment

pytestmark = pytest.mark.slow

SHOP = "/shops/1/"
IN_THE_SHOP = """
    overview/ products/ orders/ orders/2/receive/ orders/3/ forecasts/ sales/ sales/2/ products/1/
    suppliers/ categories/1/ calendar/ accuracy/ settings/team/ settings/ordering/
    stock/ stock/1/ stock/count/ orders/purchase/ products/1/edit/ sales/3/ sales/4/
"""
MAIN_PAGES = [SHOP, *(SHOP + address for address in IN_THE_SHOP.split()), "/shops/new/", "/login/"]
FOCUS = """() => {
  const control = document.activeElement, style = getComputedStyle(control);
  const box = control.getClientRects()[0];
  const onTop = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
  return {
    html: control.outerHTML.slice(0, 120),
    is_past_the_end: control === document.body,
    is_seen: style.outlineStyle === "solid" && parseFloat(style.outlineWidth) >= 2 && control.contains(onTop),
  };
}"""
# One call, as Playwright's own waiting looks ever more rarely and loads a large script into each page.
UNFOLD = """async patience => {
  document.querySelectorAll("details:not(.why)").forEach(fold => fold.open = true);
  for (const end = Date.now() + patience; document.querySelector(".chart:not(:has(svg))"); ) {
    if (Date.now() > end) throw new Error("a chart was never drawn");
    await new Promise(go => setTimeout(go, 20));
  }
}"""


@pytest.fixture(scope="module")
def folder(new_site):
    return new_site()


@pytest.fixture(scope="module")
def addresses(folder):
    environment = clean_environment(FUNANMART_DATA_DIR=str(folder / "data"), **BROWSER_SETTINGS)
    command = [sys.executable, "-m", "tests.browser.furnish"]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


@pytest.fixture(scope="module")
def server(folder, addresses):
    with Server(folder, **BROWSER_SETTINGS) as running:
        yield running


@pytest.fixture(scope="module")
def signed_in(browser, server):
    page = steps.open_page(browser, server.url)
    steps.sign_in(page)
    with page.context:
        return page.context.storage_state()


@pytest.fixture
def visit(browser, server, signed_in):
    """Opens a signed-in page."""
    opened = []

    def open_as(language, viewport):
        opened.append(
            steps.open_page(browser, server.url, viewport, locale=language, storage_state=signed_in)
        )
        return opened[-1]

    yield open_as
    for page in opened:
        page.context.close()


def show_all_of(page, address):
    response = page.goto(address)
    assert response.ok or "no-such-link" in address, address
    page.evaluate(UNFOLD, steps.PATIENCE_MS)


def serious_faults(page):
    found = Axe().run(page).response
    assert "document-title" in {rule["id"] for rule in found["passes"]}
    return {
        rule["id"]: [node["html"][:120] for node in rule["nodes"][:3]]
        for rule in found["violations"]
        if rule["impact"] in ("serious", "critical")
    }


def test_the_checks_notice_a_broken_page(visit):
    page = visit("en", steps.PHONE)
    page.goto(f"{SHOP}orders/")
    broken = '<button></button><p style="width: 400px; color: #ccc">Pale and wide</p>'
    page.locator("main").evaluate("(main, html) => main.insertAdjacentHTML('afterbegin', html)", broken)
    assert {"button-name", "color-contrast"} <= set(serious_faults(page))
    assert steps.scrolls_sideways(page)


@pytest.mark.parametrize(
    ("language", "viewport", "is_every_page", "checked_by_axe"),
    [
        ("id", steps.PHONE, True, MAIN_PAGES),
        ("en", steps.PHONE, True, []),
        ("en", steps.DESKTOP, False, MAIN_PAGES[:3]),
    ],
    ids=["phone in Indonesian", "phone in English", "desktop"],
)
def test_no_page_scrolls_sideways_and_axe_finds_nothing_serious(
    visit, addresses, language, viewport, is_every_page, checked_by_axe
):
    page, too_wide, faults = visit(language, viewport), [], {}
    for address in dict.fromkeys([*checked_by_axe, *(addresses if is_every_page else [])]):
        show_all_of(page, address)
        assert page.evaluate("document.documentElement.lang") == language
        if steps.scrolls_sideways(page):
            too_wide.append(address)
        if address in checked_by_axe and (found := serious_faults(page)):
            faults[address] = found
    assert (too_wide, faults) == ([], {})


@pytest.mark.parametrize(
    ("viewport", "address"),
    [(steps.PHONE, ""), (steps.PHONE, "settings/ordering/"), (steps.DESKTOP, "products/")],
)
def test_tab_reaches_every_control_and_its_focus_is_seen(visit, viewport, address):
    page = visit("en", viewport)
    page.goto(SHOP + address)
    controls = page.locator("a[href], button, input, select, summary").filter(visible=True).count()
    for _ in range(controls):
        page.keyboard.press("Tab")
        focus = page.evaluate(FOCUS)
        assert focus["is_seen"], focus["html"]
    page.keyboard.press("Tab")
    assert page.evaluate(FOCUS)["is_past_the_end"]


def test_stock_is_counted_without_a_mouse(visit):
    page = visit("en", steps.DESKTOP)
    page.goto(f"{SHOP}?q=Teh")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.locator("input.cell:focus").count():
            break
        assert page.locator("main :focus").count() == 1
    page.keyboard.type("700\n")
    expect(page.get_by_role("row").filter(has_text="Teh")).to_contain_text("Enough")


def test_the_phone_bar_shows_where_you_are(visit):
    page = visit("id", steps.PHONE)
    for address, label in {"": "Belanja", "menu/": "Lainnya", "products/": "Lainnya"}.items():
        page.goto(SHOP + address)
        assert page.locator(".menu [aria-current]:visible").all_inner_texts() == [label]


def test_a_chart_writes_millions_of_rupiah_in_full(visit):
    page = visit("id", steps.PHONE)
    show_all_of(page, f"{SHOP}overview/")
    ticks = page.locator(".ytick").all_text_contents()
    assert "1.000.000" in ticks  # the shop takes Rp1,764,000 a week


def test_a_page_is_ready_before_its_chart_and_says_if_that_never_arrives(visit):
    page, held = visit("en", steps.PHONE), []
    page.route("**/plotly.min.*", lambda route: held.append(route))

    page.goto(f"{SHOP}forecasts/", wait_until="domcontentloaded")  # the moment at which htmx starts

    expect(page.get_by_role("heading", name="The forecast in numbers")).to_be_visible()
    expect(page.locator(".chart")).to_have_text("The chart is loading…")
    steps.wait_until(page, lambda: held, "the request for the chart's script")
    held[0].abort()
    expect(page.locator(".chart")).to_contain_text("The chart did not arrive")


def test_the_error_pages_are_ours_and_translated(visit, server):
    page = visit("id", steps.PHONE)

    def check(response, status, heading):
        assert (response.status, page.locator("h1").inner_text()) == (status, heading)
        expect(page.get_by_role("link", name="Ke halaman utama")).to_be_visible()
        assert serious_faults(page) == {}
        assert not steps.scrolls_sideways(page)

    check(page.goto("/nowhere/"), 404, "Halaman itu tidak ada")
    with closing(
        sqlite3.connect(server.data_dir / "funanmart.sqlite3", 30, isolation_level=None)
    ) as database:
        database.execute("UPDATE shops_membership SET role = role - 10")
        try:
            check(page.goto(f"{SHOP}settings/delete/"), 403, "Anda tidak punya izin untuk itu")
        finally:
            database.execute("UPDATE shops_membership SET role = role + 10")
        database.execute("ALTER TABLE forecasts_event RENAME TO lost")
        try:
            check(page.goto(f"{SHOP}calendar/"), 500, "Ada gangguan di sistem kami")
        finally:
            database.execute("ALTER TABLE lost RENAME TO forecasts_event")
