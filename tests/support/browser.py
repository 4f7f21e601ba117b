"""Chromium, and steps that several browser tests take."""

import os
import re
import shutil
from contextlib import closing, contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support import clock
from tests.support.server import wait_for

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 800}
PASSWORD = "kopi-pahit-2026"
PATIENCE_MS = 120_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Emulating a graphics card costs more than drawing without one, and no chart needs WebGL.
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]
# Each new window, even unseen, spends over a second on loading the popups of its address bar.
ADDRESS_BAR = ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup"]
# An item list is as old as its file, so a file that a test has just made must be new by the tests' clock.
SHIFT_FILE_TIMES = """{
  const real = Object.getOwnPropertyDescriptor(File.prototype, "lastModified").get;
  Object.defineProperty(File.prototype, "lastModified", { get() { return real.call(this) + %d; } });
}"""


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:

        def launch(*flags):
            args = [*QUIET, *NO_GPU, *flags]
            return closing(playwright.chromium.launch(executable_path=chromium_path(), args=args))

        # Only the last --disable-features counts, so it has to repeat Playwright's, which keeps it offline.
        with launch() as plain:
            command = plain.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
        disabled = re.findall(r"--disable-features=\S+", command)[-1]
        with launch(",".join([disabled, *ADDRESS_BAR])) as browser:
            yield browser


def open_page(browser, base_url, viewport=DESKTOP, **options):
    """Its `problems` collect console errors and requests to any other host."""
    page = browser.new_context(base_url=base_url, viewport=viewport, **options).new_page()
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(SHIFT_FILE_TIMES % (1000 * clock.offset()))
    problems = page.problems = []
    ours = (f"{base_url}/", "data:", "blob:")
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: request.url.startswith(ours) or problems.append(request.url))
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def set_up_shop(page, name="Toko Maju"):
    page.goto("/")
    page.get_by_label("Username").fill("sari")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_label("Shop name").fill(name)
    page.get_by_role("button", name="Create my shop").click()
    expect(page.get_by_role("heading", name="Start with your sales")).to_be_visible()


def sign_in(page):
    page.goto("/login/")
    page.locator("[name=username]").fill("sari")
    page.locator("[name=password]").fill(PASSWORD)
    page.locator("button.primary").click()
    page.wait_for_url("**/shops/**")


def go_to(page, label):
    """Through the main menu."""
    link = page.get_by_role("navigation", name="Main menu").get_by_role("link", name=label, exact=True)
    if not link.is_visible():
        page.get_by_role("link", name="More", exact=True).click()
        link = page.get_by_role("main").get_by_role("link", name=label, exact=True)
    link.click()
    page.wait_for_load_state()


def upload(page, content, name="sales.csv"):
    """Up to the preview."""
    go_to(page, "Upload")
    page.get_by_label("Choose a file").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content}
    )


def import_file(page, content, name="sales.csv"):
    """A shop's first sales, up to its restock list."""
    upload(page, content, name)
    page.get_by_role("button", name="Import these sales").click()
    expect(page.get_by_role("heading", name="Restock", exact=True)).to_be_visible()


def wait_until(page, condition, what):
    """Playwright calls a route's handler only while it is being called itself, so each look calls it."""
    wait_for(lambda: page.evaluate("true") and condition(), what)


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
