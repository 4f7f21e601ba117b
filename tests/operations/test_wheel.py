"""A built wheel, installed elsewhere and started from another folder."""

import re
import subprocess
import sys

import pytest

from benchmarks.visitor import Visitor
from tests.support.server import ROOT, Server

pytestmark = pytest.mark.slow


def python(*words, **options):
    return subprocess.run(
        [sys.executable, *words], check=True, capture_output=True, text=True, **options
    ).stdout


def test_the_wheel_has_its_templates_static_files_sample_and_translation(tmp_path):
    site = tmp_path / "site-packages"
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--target", site, wheel)
    server = Server(tmp_path, [site / "bin" / "funanmart"], tmp_path, PYTHONPATH=str(site))
    where = "import forecasting, funanmart; print(forecasting.__file__, funanmart.__file__)"
    assert python("-c", where, cwd=tmp_path, env=server.environment).count(str(site)) == 2

    with server:
        owner = Visitor(server.url)
        owner.set_up()
        sample = owner.post("/sample/").url.removeprefix(server.url)
        owner.wait_for(f"{sample}sales/", lambda page: "grocery.csv.gz" in page)
        (upload,) = set(re.findall(rf'href="({sample}sales/\d+/)"', owner.get(f"{sample}sales/").text))
        page = owner.get(upload).text
        files = set(re.findall(r'(?:src|href)="(/static/[^"#]+)', page))

        assert "<dd>955</dd>" in page  # the grocery's products
        assert {name.rpartition(".")[2] for name in files} == {"css", "js", "svg"}
        assert any("plotly" in name for name in files)
        assert all(owner.get(name).content for name in files)

        owner.session.headers["Accept-Language"] = "id"
        assert "<dt>Baris</dt><dd>292.420</dd>" in owner.get(upload).text
