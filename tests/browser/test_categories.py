"""Running the catalogue and the team, on a phone, against `funanmart serve` and its real worker."""

import csv
import subprocess
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.support import browser as steps
from tests.support import clock
from tests.support.server import FUNANMART, ROOT, wait_for
from tests.support.shops import steady_lines, till_file

pytestmark = pytest.mark.slow

YESTERDAY = clock.today() - timedelta(days=1)


def tomorrows_forecast(page, address):
    """By code; a category's code is its path."""
    rows = csv.DictReader(page.request.get(address).body().decode("utf-8-sig").splitlines())
    tomorrow = str(YESTERDAY + timedelta(days=2))
    return {
        "shop" if row["level"] == "total" else row["code"]: float(row["forecast"])
        for row in rows
        if row["date"] == tomorrow
    }


def manage(server, *words, typed=""):
    subprocess.run(
        [*FUNANMART, "manage", *words],
        input=typed.encode(),
        env={**server.environment, "FUNANMART_DATA_DIR": str(server.data_dir)},
        cwd=ROOT,
        start_new_session=True,  # without a terminal, a password is read from the input
        check=True,
    )


def test_after_a_move_the_forecasts_add_up_under_the_new_tree(page):
    page.set_viewport_size(steps.PHONE)
    steps.set_up_shop(page)
    steps.import_file(page, till_file(steady_lines(YESTERDAY)))
    steps.go_to(page, "Forecasts")
    page.get_by_role("link", name="Download").click()
    page.get_by_label("Period").select_option("day")
    page.get_by_label("Forecast made on").evaluate("box => box.remove()")  # so it means the newest run
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    address = download.value.url
    assert tomorrows_forecast(page, address)["Sembako"] == pytest.approx(10 + 4, abs=0.5)

    steps.go_to(page, "Categories")
    page.get_by_role("link", name="Sembako").click()
    page.get_by_role("link", name="Dapur").click()
    page.get_by_text("Move", exact=True).click()
    page.get_by_label("Put it inside").select_option(label="Minuman")
    page.get_by_role("button", name="Move it").click()
    expect(page.locator(".crumbs")).to_contain_text("Minuman")
    assert not steps.scrolls_sideways(page)

    page.get_by_role("button", name="Update now").click()
    wait_for(lambda: "Minuman > Dapur" in tomorrows_forecast(page, address), "the new run")
    after = tomorrows_forecast(page, address)
    assert [after["Sembako"], after["Minuman"]] == pytest.approx([10, 4 + 2], abs=0.5)
    assert after["Minuman"] == pytest.approx(after["Minuman > Dapur"] + after["T03"], abs=0.001)
    assert after["Minuman > Dapur"] == after["M02"]
    assert after["Sembako"] == after["Sembako > Pokok"] == after["B01"]
    assert after["shop"] == pytest.approx(after["Sembako"] + after["Minuman"], abs=0.001)
    steps.go_to(page, "Forecasts")
    page.get_by_role("link", name="Minuman").click()
    page.get_by_role("link", name="Dapur").click()
    expect(page.get_by_role("link", name="Minyak")).to_be_visible()

    steps.go_to(page, "Products")
    page.get_by_label("Tick all on this page").check()
    page.get_by_role("checkbox", name="Teh").uncheck()
    page.get_by_label("Mark as").select_option("discontinued")
    page.get_by_role("button", name="Set", exact=True).click()
    expect(page.get_by_text("2 products were changed.")).to_be_visible()


def test_a_copied_invitation_lets_a_new_person_in(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    steps.sign_in(page)
    steps.go_to(page, "Settings")
    page.get_by_role("link", name="Team").click()
    page.get_by_role("link", name="Invite somebody").click()
    page.get_by_role("button", name="Make the link").click()
    page.get_by_role("button", name="Copy the link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()

    page.goto(page.evaluate("navigator.clipboard.readText()"))
    page.get_by_role("button", name="Sign out and use another account").click()
    page.get_by_label("Username").fill("budi")
    page.get_by_label("Password", exact=True).fill(steps.PASSWORD)
    page.get_by_label("Password confirmation").fill(steps.PASSWORD)
    page.get_by_role("button", name="Make my account and join").click()

    steps.go_to(page, "Products")
    expect(page.get_by_role("link", name="Beras")).to_be_visible()
    expect(page.get_by_role("checkbox")).to_have_count(0)


def test_an_operator_sets_a_password_by_command_and_uses_the_admin_site(page, server):
    manage(server, "createsuperuser", "--noinput", "--username=ops", "--email=")
    page.goto("/admin/")
    page.get_by_text("Forgot your password?").click()
    expect(page.get_by_text("funanmart manage changepassword NAME")).to_be_visible()
    manage(server, "changepassword", "ops", typed=f"{steps.PASSWORD}\n" * 2)
    page.locator("[name=username]").fill("ops")
    page.locator("[name=password]").fill(steps.PASSWORD)
    page.get_by_role("button", name="Sign in").click()

    for name in ("Jobs", "Shops", "Memberships", "Users"):
        page.locator("th").get_by_role("link", name=name, exact=True).click()
        page.locator("#result_list tbody th a").first.click()
        expect(page.locator("fieldset").first).to_be_visible()
    page.goto("/admin/shops/user/add/")
    page.locator("[name=usable_password][value=false]").check()
    expect(page.locator("[name=password1]")).to_be_hidden()  # by the admin site's own script
