"""Settings, as the commands and Django's own checks see them."""

import resource
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from django.core.exceptions import ImproperlyConfigured

from funanmart import data_folder, environment
from funanmart.operations import starting
from tests.support.installations import COMPOSE, compose_environment, example_variables, run
from tests.support.server import FUNANMART, ROOT, clean_environment
from tests.support.services import free_port

KEY = "0123456789abcdef" * 4


def only_line(done):
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    return line


@pytest.mark.slow
def test_the_compose_settings_pass_djangos_deployment_check(tmp_path):
    variables = compose_environment("web", example_variables())

    done = run(["manage", "check", "--deploy"], FUNANMART_DATA_DIR=str(tmp_path), **variables)

    assert (done.stdout, done.stderr) == ("System check identified no issues (0 silenced).\n", "")


@pytest.mark.parametrize("secret", ["SECRET_KEY", "POSTGRES_PASSWORD"])
def test_compose_has_no_default_secret(secret):
    with pytest.raises(AssertionError, match=f"{secret} is required"):
        compose_environment("worker", {**example_variables(), secret: ""})


def test_workers_can_be_multiplied_and_only_the_proxy_reaches_a_port():
    assert not {"volumes", "ports", "container_name"} & set(COMPOSE["worker"])
    assert [port for service in COMPOSE.values() for port in service.get("ports", [])] == [
        "127.0.0.1:8000:8000"
    ]


@pytest.mark.parametrize(
    ("read", "value"),
    [
        (environment.postgresql, "mysql://sari:rahasia@db/shop"),
        (environment.postgresql, "postgres://sari:rahasia@db:port/shop"),
        (environment.postgresql, "postgres://sari:rahasia@db"),
        (environment.postgresql, "rahasia"),
        (environment.redis_url, "amqp://sari:rahasia@queue"),
        (environment.hosts, "https://shop.example.com"),
        (environment.hosts, "shop.example.com:8000"),
        (environment.flag, "ture"),
        (lambda name: environment.count(name, 2), "0"),
        (lambda name: environment.count(name, 2), "two"),
    ],
)
def test_a_bad_value_is_named_and_no_password_is_shown(monkeypatch, read, value):
    monkeypatch.setenv("THE_SETTING", value)

    with pytest.raises(ImproperlyConfigured, match=r"^THE_SETTING ") as refusal:
        read("THE_SETTING")
    assert "rahasia" not in str(refusal.value)


def test_good_values_are_read_as_they_stand(monkeypatch):
    monkeypatch.setenv("HOSTS", "shop.example.com, [::1]")
    monkeypatch.setenv("URL", "postgresql://sari:p%40ss@db:6000/shop?sslmode=require")

    database = environment.postgresql("URL")

    assert environment.hosts("HOSTS") == ["shop.example.com", "[::1]"]
    assert (database["PASSWORD"], database["PORT"], database["OPTIONS"]["sslmode"]) == (
        "p@ss",
        6000,
        "require",
    )


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"EXPOSED": True, "SECRET_KEY": "secret"}, "SECRET_KEY"),
        ({"EXPOSED": True, "DEBUG": True}, "FUNANMART_DEBUG"),
        ({"BEHIND_PROXY": True}, "ALLOWED_HOSTS"),
    ],
)
def test_settings_that_are_unsafe_together_stop_the_start(settings, monkeypatch, changes, named):
    monkeypatch.delenv("ALLOWED_HOSTS", raising=False)
    for name, value in changes.items():
        setattr(settings, name, value)

    with pytest.raises(ImproperlyConfigured, match=named):
        starting.check()


def test_a_server_needs_a_key_that_all_its_processes_share(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "postgres://db/shop")
    monkeypatch.setenv("REDIS_URL", "redis://queue")
    monkeypatch.delenv("SECRET_KEY", raising=False)

    with pytest.raises(ImproperlyConfigured, match="set SECRET_KEY"):
        starting.check(on_server=True)


@pytest.mark.parametrize(
    ("name", "url", "message"),
    [
        ("DATABASE_URL", "db.example.com", "funanmart: DATABASE_URL must look like postgres://"),
        ("DATABASE_URL", "postgres://a:rahasia@127.0.0.1:{}/a", "cannot use the database at DATABASE_URL"),
        ("REDIS_URL", "redis://:rahasia@127.0.0.1:{}", "cannot use Redis at REDIS_URL"),
    ],
)
@pytest.mark.slow
def test_a_service_that_is_not_there_gets_one_line(tmp_path, name, url, message):
    line = only_line(run(["serve", "--port", "0", "--data-dir", tmp_path], **{name: url.format(free_port())}))

    assert message in line
    assert "rahasia" not in line


@pytest.mark.slow
def test_a_data_folder_that_takes_no_file_gets_one_line(tmp_path):
    done = subprocess.run(
        [*FUNANMART, "serve", "--port", "0", "--data-dir", tmp_path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),  # permissions do not bind root
        env=clean_environment(SECRET_KEY=KEY, PYTHONDONTWRITEBYTECODE="1"),
        cwd=ROOT,
        capture_output=True,
        text=True,
    )

    assert only_line(done).startswith(f"funanmart: cannot write to the data folder {tmp_path}: ")


def test_a_nearly_full_disk_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3 * 2**20))

    with pytest.raises(ImproperlyConfigured, match="is full: 3 MB are free"):
        data_folder.require_room(tmp_path)
