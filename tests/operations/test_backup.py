import json
import stat
import zipfile
from datetime import date, timedelta

import pytest
from django.apps import apps
from django.core.management import call_command
from django.utils import timezone

from funanmart.catalog.models import Product
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs import queue, runner
from funanmart.operations import backup, daily, restoring
from funanmart.shops.models import Shop, User
from funanmart.wording import UserError
from tests.support.everything import CUSTOMER, fill_every_table
from tests.support.shops import import_lines, make_shop, run_jobs, steady_lines, undo

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _own_data_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path


def contents():
    """Every value that a backup should hold, through today's models."""
    models = apps.get_models(include_auto_created=True)
    kept = [model for model in models if not model._meta.label_lower.startswith(backup.TABLES_LEFT_OUT)]
    return {model._meta.label: list(backup.kept_rows(model).values_list()) for model in kept}


def rewritten(path, name, change):
    """A sound ZIP file with one member changed."""
    target = path.with_name("changed.zip")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return target


def test_back_up_wipe_restore_and_compare(tmp_path):
    shop = fill_every_table()
    deleted_id = Product.objects.create(shop=shop, code="gone").pk
    Product.objects.filter(pk=deleted_id).delete()
    before = contents()

    path = backup.save(tmp_path)
    call_command("flush", interactive=False, verbosity=0)  # also sets the sequences back
    assert not Shop.objects.exists()
    restoring.restore(path, replace=False)

    assert contents() == before
    assert (shop.products.count(), shop.runs.count(), shop.uploads.count()) == (4, 1, 1)
    assert Product.objects.create(shop=shop, code="new").pk > deleted_id
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    with zipfile.ZipFile(path) as files:
        assert files.read("sales.heldchunk.jsonl") == b""
        assert not [name for name in files.namelist() if CUSTOMER.encode() in files.read(name)]


@pytest.mark.parametrize(("days_ago", "held"), [(29, 1), (31, 0)])
def test_the_sales_of_an_undone_upload_are_in_backups_for_30_days(shop, owner, tmp_path, days_ago, held):
    undo(import_lines(shop, steady_lines(date(2026, 5, 31))))
    shop.uploads.update(undone_at=timezone.now() - timedelta(days=days_ago))
    daily.run()

    with zipfile.ZipFile(backup.save(tmp_path)) as files:
        assert len(files.read("sales.heldchunk.jsonl").splitlines()) == held
        assert files.read("sales.salesday.jsonl") == b""


def test_no_kept_row_can_depend_on_one_that_is_left_out():
    """Whoever adds such a key has to decide what becomes of it in a backup."""
    keys = {
        f"{model._meta.label_lower}.{field.name}"
        for model in apps.get_models(include_auto_created=True)
        for field in model._meta.fields
        if field.is_relation
        and not model._meta.label_lower.startswith(backup.TABLES_LEFT_OUT)
        and field.related_model._meta.label_lower.startswith((*backup.TABLES_LEFT_OUT, *backup.ROWS_LEFT_OUT))
    }

    # These name whole jobs and imported or undone uploads, which are kept.
    assert keys == {
        "jobs.job.parent",
        "purchasing.reportedline.upload",
        "sales.upload.job",
        "sales.salesday.upload",
        "sales.heldchunk.upload",
        "stock.movement.upload",
    }


@pytest.mark.slow
def test_a_forecast_that_was_under_way_is_made_after_a_restore(tmp_path, monkeypatch):
    shop = fill_every_table()
    ForecastSettings.objects.update(method="auto")
    monkeypatch.setattr("forecasting.auto.BATCH_SIZE", 4)
    queue.enqueue(shop, "forecast")
    while not shop.jobs.filter(step="part").exists():
        assert runner.run_next()

    restoring.restore(backup.save(tmp_path), replace=True)
    run_jobs()

    assert shop.runs.count() == 2


@pytest.mark.slow
def test_data_is_replaced_only_when_asked_and_then_kept_as_a_backup(tmp_path):
    make_shop("Lama")
    path = backup.save(tmp_path / "old.zip")
    Shop.objects.update(name="Baru")

    with pytest.raises(UserError, match="add --replace"):
        restoring.restore(path, replace=False)
    assert Shop.objects.get().name == "Baru"

    restoring.restore(path, replace=True)
    assert Shop.objects.get().name == "Lama"

    (kept,) = (tmp_path / "backups").iterdir()
    restoring.restore(kept.rename(tmp_path / "new.zip"), replace=True)
    assert Shop.objects.get().name == "Baru"


@pytest.mark.slow
def test_a_bad_archive_changes_nothing(tmp_path):
    fill_every_table()
    path = backup.save(tmp_path / "good.zip")
    whole = path.read_bytes()
    User.objects.create_user("newcomer")
    before = contents()

    def raw(content):
        (tmp_path / "raw.zip").write_bytes(content)
        return tmp_path / "raw.zip"

    def from_the_future(text):
        manifest = json.loads(text)
        return json.dumps({**manifest, "migrations": [*manifest["migrations"], ["shops", "9999_later"]]})

    products = "catalog.product.jsonl"
    place = whole.index(products.encode()) + 80
    for make, message in [
        (lambda: raw(b"Date,Product\n"), "no FunanMart backup"),
        (lambda: raw(whole[: len(whole) // 2]), "damaged"),
        (lambda: raw(whole[:place] + bytes([whole[place] ^ 255]) + whole[place + 1 :]), "damaged"),
        (lambda: rewritten(path, products, lambda text: text.partition(b"\n")[2]), "rows are missing"),
        (lambda: rewritten(path, products, lambda text: text.replace(b"[", b"[9000", 1)), "damaged"),
        (lambda: rewritten(path, backup.MANIFEST, from_the_future), "newer FunanMart"),
    ]:
        with pytest.raises(UserError, match=message):
            restoring.restore(make(), replace=True)
        assert contents() == before


def test_a_backup_overwrites_no_file(tmp_path):
    (tmp_path / "sales.csv").write_text("precious")

    with pytest.raises(UserError, match="exists already"):
        backup.save(tmp_path / "sales.csv")
    assert (tmp_path / "sales.csv").read_text() == "precious"


def test_two_backups_within_a_second_get_a_name_each(tmp_path, monkeypatch):
    moment = backup.timezone.now()
    monkeypatch.setattr(backup.timezone, "now", lambda: moment)

    assert len({backup.save(tmp_path), backup.save(tmp_path)}) == 2
