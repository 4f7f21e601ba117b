"""Takes the pictures in docs/images/ from a server of its own. Needs Chromium and the dev extra.

python -m docs.screenshots
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from tests.support import browser as steps
from tests.support.server import ROOT, Server

IMAGES = ROOT / "docs" / "images"
SALES_FILE = ROOT / "funanmart" / "sample" / "grocery.csv.gz"
PHONE, DESKTOP = {"width": 390, "height": 780}, {"width": 1280, "height": 900}
SHARPNESS, COLOURS = 1.5, 128
OWN, SAMPLE = "/shops/1/", "/shops/2/"


def save(page: Page, path: Path) -> None:
    expect(page.locator(".chart:visible:not(:has(svg))")).to_have_count(0)
    page.mouse.move(0, 0)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def scroll_to(page: Page, selector: str) -> None:
    page.locator(selector).first.evaluate("part => part.scrollIntoView()")


def first_day(page: Page, folder: Path) -> None:
    page.goto("/")
    page.locator("[name=username]").fill("sari")
    for password in page.locator("[type=password]").all():
        password.fill(steps.PASSWORD)
    page.locator("[name=name]").fill("Toko Maju")
    page.locator("[name=name]").blur()
    page.evaluate("scrollTo(0, 0)")
    save(page, folder / "setup.png")
    page.locator("button.primary").click()
    page.locator("form[action='/sample/'] button").click()

    page.goto(f"{OWN}sales/")
    page.locator("[type=file]").set_input_files(SALES_FILE)
    expect(page.locator(".chart")).to_be_visible()
    save(page, folder / "preview.png")


def each_week(page: Page, folder: Path) -> None:
    page.goto(SAMPLE)
    expect(page.locator("#make-drafts")).to_be_visible()
    save(page, folder / "today.png")
    if folder.name == "en":
        page.set_viewport_size(DESKTOP)
        save(page, IMAGES / "restock.png")
        page.set_viewport_size(PHONE)

    page.goto(f"{SAMPLE}?show=order")
    page.locator(".why summary").first.click()
    expect(page.locator(".explanation")).to_be_visible()
    scroll_to(page, ".restock")
    save(page, folder / "why.png")

    page.goto(f"{SAMPLE}stock/count/?show=today")
    save(page, folder / "count.png")

    page.goto(f"{SAMPLE}stock/?q=milk")
    page.locator(".link-list a").first.click()
    page.locator("[name=quantity]").fill("2x12+5")
    save(page, folder / "stock.png")

    page.goto(SAMPLE)
    page.locator("#make-drafts").click()
    page.goto(f"{SAMPLE}orders/")
    page.locator(".orders > a:has(.badge.warn)").first.click()
    expect(page.locator("#send")).to_be_visible()
    save(page, folder / "order.png")
    page.locator("#send").click()
    page.locator("a[href$='/receive/']").click()
    expect(page.locator("[name=day][type=date]")).to_be_visible()
    save(page, folder / "receive.png")


def now_and_then(page: Page, folder: Path) -> None:
    addresses = {
        "overview": f"{SAMPLE}overview/",
        "calendar": f"{OWN}calendar/",
        "team": f"{OWN}settings/team/invite/",
    }
    for name, address in addresses.items():
        page.goto(address)
        save(page, folder / f"{name}.png")
    page.goto(f"{SAMPLE}accuracy/")
    expect(page.locator(".chart svg").first).to_be_visible()
    save(page, folder / "accuracy.png")


def main() -> None:
    for language in ("en", "id"):
        with (
            tempfile.TemporaryDirectory() as scratch,
            Server(Path(scratch)) as server,
            steps.chromium() as browser,
        ):
            page = steps.open_page(browser, server.url, PHONE, locale=language, device_scale_factor=SHARPNESS)
            for part in (first_day, each_week, now_and_then):
                part(page, IMAGES / language)


if __name__ == "__main__":
    main()
