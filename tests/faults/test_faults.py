"""Things going wrong in real processes, on one machine and on a server. Every wait has a deadline."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from forecasting.auto import BATCH_SIZE
from tests.support import clock
from tests.support.installations import WORKERS, OnAServer, OneMachine
from tests.support.server import wait_for
from tests.support.shops import steady_lines, till_file

pytestmark = pytest.mark.slow

LAST_DAY = clock.today() - timedelta(days=3)
DAYS = 56


@pytest.fixture(scope="module", params=[OneMachine, OnAServer])
def site(request, new_site):
    with request.param(new_site()) as running:
        running.owner = running.visitor()
        code = re.search(r"setup code: (\w+)", running.log())
        running.owner.set_up(code[1] if code else "")
        yield running


class Shop:
    """A new shop whose every product sells 3 a day."""

    def __init__(self, site):
        self.site, self.owner = site, site.owner
        wait_for(lambda: site.health().ok, "every part to be up")
        self.path = self.owner.new_shop("Toko")
        self.id = int(self.path.split("/")[2])

    def send(self, products, last_day=LAST_DAY, owner=None):
        listed = [(f"P{n}", f"Barang {n}", f"Rak {n % 2}", "", 3, 500) for n in range(products)]
        file = io.BytesIO(till_file(steady_lines(last_day, DAYS, listed)))
        return (owner or self.owner).upload(self.path, file)

    def preview(self, products, **options):
        upload = self.send(products, **options)
        self.owner.wait_for_preview(upload)
        return upload

    def fill(self, products):
        self.owner.confirm(self.preview(products))
        self.settle()

    def use(self, method):
        self.owner.post(f"{self.path}settings/forecast/", method=method, horizon_weeks=4)
        assert self.count("forecasts_forecastsettings", f"method = '{method}'")

    def settle(self):
        self.owner.wait_until_idle(self.path)

    def count(self, table, condition="TRUE"):
        return self.site.value(f"SELECT count(*) FROM {table} WHERE shop_id = {self.id} AND {condition}")

    def job(self, column, kind):
        mine = f"shop_id = {self.id} AND kind = '{kind}' AND step = 'start'"
        return self.site.value(f"SELECT {column} FROM jobs_job WHERE {mine} ORDER BY id DESC")

    def units(self):
        return self.site.value(f"SELECT sum(total_units) FROM sales_salesday WHERE shop_id = {self.id}")

    def daily_forecast(self):
        """The whole shop's, as the owner downloads it."""
        rows = self.owner.table(f"{self.path}forecasts/download/?level=total&period=day&format=csv")
        return float(rows[0]["forecast"])


@pytest.fixture
def shop(site):
    return Shop(site)


def test_a_worker_killed_while_it_saves_an_import_loses_and_doubles_no_sale(site, shop):
    shop.use("four-week-average")
    upload = shop.preview(1500)

    with site.gates.closed("import written") as gate:
        shop.owner.confirm(upload)
        gate.wait_for_workers()
        site.kill_workers()
        assert (shop.units(), shop.count("catalog_product")) == (None, 0)
    shop.settle()

    assert (shop.job("state", "import"), shop.job("failures", "import")) == ("done", 1)
    assert (shop.units(), shop.count("catalog_product")) == (1500 * DAYS * 3, 1500)
    assert shop.daily_forecast() == 1500 * 3


def test_a_worker_killed_during_a_forecast_leaves_the_last_one_on_screen_and_finishes(site, shop):
    shop.fill(BATCH_SIZE)  # with their sums, these are two parts
    before = site.log().count("lost its worker")

    with site.gates.closed("part fitted") as gate:
        shop.owner.post(f"{shop.path}forecasts/refresh/")
        gate.wait_for_workers()
        site.kill_workers()

        assert shop.daily_forecast() == pytest.approx(3 * BATCH_SIZE, rel=0.02)
        assert "Rak 1" in shop.owner.get(f"{shop.path}forecasts/").text
        assert shop.count("forecasts_run") == 1
    shop.settle()
    assert site.log().count("lost its worker") > before
    assert (shop.job("state", "forecast"), shop.count("forecasts_run")) == ("done", 2)
    assert shop.daily_forecast() == pytest.approx(3 * BATCH_SIZE, rel=0.02)


def test_a_broker_that_comes_back_empty_loses_no_work(site, shop):
    first, second = shop.preview(5), shop.preview(5, last_day=LAST_DAY - timedelta(days=DAYS))

    with site.gates.closed("message") as gate:
        shop.owner.confirm(first)
        gate.wait_for_workers(WORKERS)
        wait_for(site.messages, "a message in the broker")
        with site.broker_lost():
            shop.owner.confirm(second)
            health = site.health()
            assert (health.status_code, health.json()["broker"]) == (503, "down")
    shop.settle()

    assert "The broker took no message" in site.log()
    assert shop.units() == 2 * 5 * DAYS * 3
    assert shop.daily_forecast() == pytest.approx(15, rel=0.02)


def test_a_message_delivered_twice_imports_once(site, shop):
    upload = shop.preview(5)

    with site.gates.closed("message") as gate:
        shop.owner.confirm(upload)
        gate.wait_for_workers(WORKERS)
        site.send_again(wait_for(site.messages, "a message in the broker"))
    shop.settle()

    assert (shop.job("attempts", "import"), shop.units()) == (1, 5 * DAYS * 3)
    assert shop.count("forecasts_run") == 1


def test_three_browsers_at_once_import_each_day_once(site, shop):
    browsers = [site.visitor() for _ in range(3)]
    last_days = [LAST_DAY, LAST_DAY, LAST_DAY - timedelta(days=DAYS)]  # two of them have the same file

    def preview(browser, last_day):
        browser.sign_in()
        return shop.preview(5, last_day=last_day, owner=browser)

    with ThreadPoolExecutor(3) as together:
        uploads = list(together.map(preview, browsers, last_days))
        list(together.map(lambda browser, upload: browser.confirm(upload), browsers, uploads))
    shop.settle()

    assert shop.units() == 2 * 5 * DAYS * 3
    assert sum("are already in" in shop.owner.get(upload).text for upload in uploads) == 1
    assert shop.daily_forecast() == pytest.approx(15, rel=0.02)


def test_a_change_to_the_catalogue_during_a_run_is_in_the_next_one(site, shop):
    shop.fill(300)
    product = site.value(f"SELECT min(id) FROM catalog_product WHERE shop_id = {shop.id}")
    earlier = shop.count("forecasts_run")

    with site.gates.closed("forecast worked out") as gate:
        shop.owner.post(f"{shop.path}forecasts/refresh/")
        gate.wait_for_workers()
        edit = f"{shop.path}products/{product}/edit/"
        shop.owner.post(edit, name="Kantong", category="none", status="excluded")
        assert shop.count("forecasts_run") == earlier
    shop.owner.post(f"{shop.path}jobs/{shop.job('id', 'forecast')}/hurry/")
    shop.settle()

    assert (shop.count("forecasts_run"), shop.count("jobs_job", "state != 'done'")) == (earlier + 2, 0)
    assert shop.daily_forecast() == pytest.approx(299 * 3, abs=1)


def test_a_job_that_always_crashes_fails_visibly_after_three_tries(site, shop):
    upload = shop.preview(5)
    upload_id = upload.split("/")[4]
    site.change(f"UPDATE sales_heldchunk SET content = substr(content, 1, 50) WHERE upload_id = {upload_id}")

    shop.owner.confirm(upload)
    shop.settle()

    assert "It stopped unexpectedly 3 times" in shop.owner.get(shop.path).text
    assert (shop.job("attempts", "import"), shop.units()) == (3, None)


def test_a_large_job_lets_a_small_shop_through_and_can_be_cancelled_or_deleted(site, shop):
    small = Shop(site)
    small.use("four-week-average")
    small.fill(5)
    upload = shop.preview(4 * BATCH_SIZE)

    with site.gates.closed("part fitted") as gate:
        shop.owner.confirm(upload)
        gate.wait_for_workers(WORKERS)
        small.owner.post(f"{small.path}forecasts/refresh/")
        gate.let_one_through()
        wait_for(lambda: small.count("forecasts_run") == 2, "the small shop's forecast")
        assert shop.count("jobs_job", "step = 'part' AND state = 'queued'")

        job = f"{shop.path}jobs/{shop.job('id', 'forecast')}"
        shop.owner.post(f"{job}/cancel/")
        assert (shop.job("state", "forecast"), shop.count("jobs_job", "step != 'start'")) == ("cancelled", 0)

    with site.gates.closed("part fitted") as gate:
        shop.owner.post(f"{job}/retry/")
        gate.wait_for_workers()
        shop.owner.post(f"{shop.path}settings/delete/", name="Toko")
    small.owner.post(f"{small.path}forecasts/refresh/")
    small.settle()

    assert (small.count("forecasts_run"), shop.count("jobs_job"), shop.count("forecasts_run")) == (3, 0, 0)
    assert "deadlock" not in site.log()


def test_a_backup_taken_during_an_import_has_none_of_it_and_restores_on_one_machine(site, shop, tmp_path):
    shop.use("four-week-average")
    shop.fill(5)
    upload = shop.preview(1000, last_day=LAST_DAY - timedelta(days=DAYS))

    with site.gates.closed("import written") as gate:
        shop.owner.confirm(upload)
        gate.wait_for_workers()
        site.command("backup", tmp_path / "b.zip")
    shop.settle()
    copy = OneMachine(tmp_path)
    assert copy.command("restore", tmp_path / "b.zip").returncode == 0

    assert shop.units() == 1005 * DAYS * 3
    assert (
        copy.value(f"SELECT sum(total_units) FROM sales_salesday WHERE shop_id = {shop.id}") == 5 * DAYS * 3
    )
    assert copy.value(f"SELECT count(*) FROM catalog_product WHERE shop_id = {shop.id}") == 5
    assert copy.value("SELECT count(*) FROM jobs_job WHERE state = 'running'") == 0
