import socket
import subprocess
import sys
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from tests.support.server import FUNANMART, ROOT, Server, clean_environment, wait_for

pytestmark = pytest.mark.slow


def descendants(pid):
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True).stdout
    alive = {
        int(child): int(parent)
        for child, parent, state in map(str.split, listing.splitlines())
        if state[0] != "Z"
    }
    found = [pid]
    for parent in found:
        found.extend(child for child in alive if alive[child] == parent)
    return set(found[1:]), set(alive)


def test_serve_starts_privately_and_ctrl_c_stops_everything(tmp_path):
    with Server(tmp_path) as server:
        assert server.url.startswith("http://127.0.0.1:")
        assert b"Welcome to FunanMart" in urlopen(server.url).read()
        with pytest.raises(HTTPError) as missing:
            urlopen(f"{server.url}/no-such-page/")
        assert b"That page does not exist" in missing.value.read()  # DEBUG would list the routes
        assert (server.data_dir / "secret-key").stat().st_mode & 0o077 == 0
        wait_for(lambda: len(descendants(server.process.pid)[0]) >= 5, "gunicorn's and Celery's children")
        children = descendants(server.process.pid)[0]

        assert server.stop() == 0

    wait_for(lambda: not children & descendants(0)[1], "the children to end", seconds=20)
    assert "Traceback" not in server.log.read_text()


def test_a_busy_port_gets_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [*FUNANMART, "serve", "--port", str(port), "--data-dir", str(tmp_path)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)

    assert (done.returncode, done.stderr) == (
        1,
        f"funanmart: port {port} is in use; choose another with --port\n",
    )


def test_web_processes_load_no_model_library(tmp_path):
    script = "import sys, funanmart.wsgi; print(*sys.modules)"
    environment = clean_environment(FUNANMART_DATA_DIR=str(tmp_path))
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], text=True, env=environment, cwd=ROOT
    ).split()

    assert "funanmart.restock.urls" in loaded
    assert not {"statsforecast", "hierarchicalforecast", "cvxpy", "scipy.stats"} & set(loaded)
