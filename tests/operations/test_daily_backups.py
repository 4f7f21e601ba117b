"""What is kept and shown of the daily backups. In `test_upgrades.py` a real `serve` takes one."""

from datetime import timedelta

import pytest
from django.utils import timezone

from funanmart.operations import backup, daily_backups, restoring
from tests.support.shops import url

JANUARY = [f"funanmart-2020-01-0{day}-080000.zip" for day in range(1, 8)]


@pytest.fixture(autouse=True)
def folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    (tmp_path / "daily-backups").mkdir()
    return tmp_path / "daily-backups"


def fill(folder, names):
    for name in names:
        (folder / name).touch()


def listed(folder):
    return sorted(path.name for path in folder.iterdir())


def test_one_is_taken_on_a_date_and_seven_are_kept_however_old(shop, folder, monkeypatch):
    rehearsed = []
    monkeypatch.setattr(restoring, "rehearse", lambda path, _: rehearsed.append(path.name))
    fill(folder, [*JANUARY, "my-own.zip"])
    (folder / ".draft-of-a-killed-process").mkdir()

    daily_backups.take_if_due()
    daily_backups.take_if_due()

    (today,) = rehearsed
    assert today.startswith(f"funanmart-{timezone.now():%Y-%m-%d}-")
    assert listed(folder) == [*JANUARY[1:], today, "my-own.zip"]


@pytest.mark.slow
def test_one_that_would_not_restore_is_not_kept_and_pushes_no_older_one_out(
    owner, folder, monkeypatch, caplog
):
    fill(folder, JANUARY)
    # Its checksums are right, but it has members of a shop that it lacks.
    monkeypatch.setattr(backup, "TABLES_LEFT_OUT", (*backup.TABLES_LEFT_OUT, "shops.shop"))

    daily_backups.take_if_due()

    assert listed(folder) == JANUARY
    assert "a trial restore of the backup failed" in caplog.text
    assert "FOREIGN KEY" in caplog.text


def test_settings_show_the_last_date_and_warn_when_it_is_long_ago(shop, owner, folder):
    def page():
        return owner.get(url("operations:settings", shop)).text

    assert "There is no backup yet" in page()
    assert "overdue" not in page()
    fill(folder, JANUARY)
    assert "7 Jan 2020" in page()
    assert "overdue" in page()
    fill(folder, [f"funanmart-{timezone.now() - timedelta(days=1):%Y-%m-%d}-235959.zip"])
    assert "overdue" not in page()
    folder.rename(folder.with_name("elsewhere"))
    assert "by whoever runs it" in page()
