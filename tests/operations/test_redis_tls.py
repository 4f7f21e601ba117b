"""Celery and the health check against a real Redis with a certificate that no authority signed."""

import shutil
import subprocess

import kombu
import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import OperationalError

from funanmart import environment
from funanmart.operations import health
from tests.support.services import RedisServer, free_port

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    key, certificate = str(folder / "key.pem"), str(folder / "certificate.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key]
    with RedisServer(["redis-server", *tls, "--tls-auth-clients", "no"], folder):
        yield {"port": port, "certificate": certificate}


@pytest.fixture
def use(tls_redis, settings, monkeypatch):
    def configure(url):
        monkeypatch.setenv("THE_URL", url.format(**tls_redis))
        settings.REDIS_URL = environment.redis_url("THE_URL")
        return kombu.Connection(settings.REDIS_URL)

    return configure


@pytest.mark.parametrize(
    "url", ["rediss://127.0.0.1:{port}/0", "rediss://localhost:{port}/0?ssl_ca_certs={certificate}"]
)
def test_a_certificate_from_nobody_known_or_for_another_name_is_refused(use, url):
    with use(url) as broker, pytest.raises(OperationalError, match="certificate verify failed"):
        broker.ensure_connection(max_retries=0)
    with pytest.raises(ImproperlyConfigured, match="certificate verify failed"):
        health.require_broker()


def test_the_url_can_name_an_authority_of_ones_own(use):
    with use("rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}") as broker:
        assert broker.default_channel.client.ping()
    health.require_broker()
