"""What can happen to `funanmart serve` itself."""

import psutil
import pytest

from tests.support.installations import OneMachine, run
from tests.support.server import wait_for

pytestmark = pytest.mark.slow


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_data_folder_has_one_user_at_a_time_and_a_killed_one_leaves_nothing_running(new_site, tmp_path):
    with OneMachine(new_site()) as site:
        folder = site.server.data_dir
        assert "setup code" not in site.log()
        second = run(["serve", "--port", "0", "--data-dir", folder])
        assert second.stderr == f"funanmart: FunanMart is already running on {folder}; stop it first\n"
        assert site.command("backup", tmp_path / "b.zip").returncode == 0
        assert site.command("restore", tmp_path / "b.zip").stderr == second.stderr

        wait_for(lambda: site.health().ok, "every part to be up")
        family = psutil.Process(site.server.process.pid).children(recursive=True)
        site.server.process.kill()

        wait_for(lambda: all(map(is_gone, family)), "the web server and the workers to end", seconds=20)
        assert site.command("restore", tmp_path / "b.zip").returncode == 0
