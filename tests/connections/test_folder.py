import io

import pytest
from django.core.management import CommandError, call_command

from funanmart.connections.folders import Watcher
from funanmart.sales import ledger
from funanmart.sales.models import UploadState
from tests.support.api import as_csv, sold
from tests.support.shops import url

SALES = as_csv(sold("rice", 10, -20))


@pytest.fixture
def look(shop, owner, tmp_path, settings):
    """Gives the units that are stored after one more round of the scheduler."""
    settings.FOLDER_SETTLE_SECONDS, watcher = 0, Watcher()
    call_command("watch_folder", tmp_path, stdout=io.StringIO())

    def again(times=1):
        for _ in range(times):
            watcher.look()
        owner.work()
        return sum(each.units.sum() for each in ledger.in_force(shop.stored))

    return again


def test_a_file_is_imported_once_it_has_stopped_growing(shop, look, tmp_path):
    file = tmp_path / "sales.csv"
    file.write_text(SALES[:200])
    assert look() == 0
    file.write_text(SALES)
    assert look() == 0
    assert look() == 200
    Watcher().look()
    assert (look(2), shop.stored.uploads.count(), file.read_text()) == (200, 1, SALES)


def test_a_file_that_is_written_anew_replaces_its_days(look, tmp_path):
    (tmp_path / "sales.csv").write_text(as_csv(sold("rice", 10, -20, -3)))
    assert look(2) == 180
    (tmp_path / "sales.csv").write_text(SALES)
    assert look(2) == 200


def test_a_question_waits_and_its_answer_is_remembered(shop, owner, look, tmp_path):
    (tmp_path / "a.csv").write_text("Date,Item,Qty\n03/04/2025,Beras,2\n")
    assert look(2) == 0
    assert "A file waits for your answer" in owner.reads()
    upload = shop.stored.uploads.get()
    owner.client.post(
        url("uploads:answer", shop.stored, upload.pk), {"question": "date_order", "answer": "dmy"}
    )
    owner.work()
    owner.client.post(url("uploads:confirm", shop.stored, upload.pk))
    assert look() == 2

    (tmp_path / "b.csv").write_text("Date,Item,Qty\n05/04/2025,Beras,3\n")
    assert look(2) == 5
    assert shop.stored.uploads.latest("pk").state == UploadState.IMPORTED


def test_links_hidden_and_unfinished_files_are_left(shop, look, tmp_path):
    (tmp_path / "inner").mkdir()
    for name in ("inner/sales.csv", ".sales.csv", "~$sales.xlsx", "sales.csv.part"):
        (tmp_path / name).write_text(SALES)
    (tmp_path / "link.csv").symlink_to(tmp_path / "inner/sales.csv")
    assert (look(2), shop.stored.uploads.count()) == (0, 0)


def test_a_folder_that_is_gone_says_so_until_it_is_back(owner, look, tmp_path):
    tmp_path.rmdir()
    look()
    assert "cannot be read" in owner.reads()
    tmp_path.mkdir()
    look()
    assert "cannot be read" not in owner.reads()


def test_the_command_names_what_is_wrong_and_stops_a_watch(look, tmp_path):
    with pytest.raises(CommandError, match="there is no folder"):
        call_command("watch_folder", tmp_path / "missing")
    with pytest.raises(CommandError, match="has no outlet “Pasar”"):
        call_command("watch_folder", tmp_path, outlet="Pasar")
    call_command("watch_folder", tmp_path, stop=True)
    (tmp_path / "sales.csv").write_text(SALES)
    assert look(2) == 0
