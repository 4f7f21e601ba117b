"""Whole installations as real processes: `serve`, or the services of docker-compose.yml."""

import re
import secrets
import shutil
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager

import psutil
import psycopg
import requests
import yaml

from benchmarks.visitor import Visitor
from tests.support.gates import Gates
from tests.support.server import FUNANMART, ROOT, Server, clean_environment, wait_for
from tests.support.services import RedisServer, postgres_database

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
WORKERS = 2
QUICK = {"FUNANMART_JOB_SILENCE_SECONDS": "5", "FUNANMART_WORKER_PROCESSES": str(WORKERS)}
PUBLIC_NAME = "shop.test"


def compose_environment(service, variables):
    """Filled in as Compose does, from the variables of a .env file."""

    def value(found):
        name, sign, rest = found.groups()
        assert variables.get(name) or sign == "-", f"{name} is required"
        return variables.get(name) or rest

    listed = COMPOSE[service]["environment"]
    return {name: re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, text) for name, text in listed.items()}


def example_variables():
    """.env.example, filled in as it says."""
    names = re.findall(r"^(\w+)=$", (ROOT / ".env.example").read_text(), re.MULTILINE)
    return {name: PUBLIC_NAME if name == "ALLOWED_HOSTS" else secrets.token_hex(32) for name in names}


class Installation:
    def __init__(self, folder):
        self.gates = Gates(folder / "gates")
        self.gated = {"DJANGO_SETTINGS_MODULE": "tests.faults.settings", "TEST_GATES": str(self.gates.folder)}

    def health(self):
        return Visitor(self.url).session.get(f"{self.url}/health/", timeout=30)

    def workers(self):
        family = psutil.Process(self.worker_parent().pid).children()
        return [process for process in family if "celery" in _command_line(process)]

    def value(self, query):
        with closing(self.connect()) as connection:
            return connection.execute(query).fetchall()[0][0]

    def change(self, statement):
        with closing(self.connect()) as connection:
            connection.execute(statement)


def _command_line(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


class OneMachine(Installation):
    def __init__(self, folder):
        super().__init__(folder)
        self.server = Server(folder, **QUICK, **self.gated)
        self.queue = self.server.data_dir / "queue"

    def __enter__(self):
        self.url = self.server.__enter__().url
        return self

    def __exit__(self, *exception):
        self.server.kill()

    def visitor(self):
        return Visitor(self.url)

    def log(self):
        return self.server.log.read_text()

    def command(self, *words):
        return run([*words, "--data-dir", self.server.data_dir])

    def connect(self):
        return sqlite3.connect(self.server.data_dir / "funanmart.sqlite3", 30, isolation_level=None)

    def worker_parent(self):
        return self.server.process

    def kill_workers(self):
        for worker in self.workers():
            worker.kill()

    def messages(self):
        return list(self.queue.glob("*.celery"))

    def send_again(self, messages):
        for message in messages:
            shutil.copy(message, message.with_stem(f"{message.stem}-again"))

    @contextmanager
    def broker_lost(self):
        shutil.rmtree(self.queue)
        yield
        self.queue.mkdir()
        (self.queue / "0-emptied-by-a-power-cut.celery").touch()


class OnAServer(Installation):
    """Each service has a data folder and a temp folder of its own, as in a container."""

    def __init__(self, folder):
        super().__init__(folder)
        self.folder, self.services = folder, {}
        self.variables = {**example_variables(), **QUICK}

    def __enter__(self):
        with ExitStack() as stack:
            self.database_url = stack.enter_context(postgres_database())
            self.redis = stack.enter_context(RedisServer(COMPOSE["redis"]["command"], self.folder))
            stack.callback(self._stop)
            self._start("worker")  # before the database has tables
            self._start("scheduler")
            self._start("web", "--host", "127.0.0.1", "--port", "0")
            self.url = wait_for(self._address, "the web service's address")
            self.stack = stack.pop_all()
        return self

    def __exit__(self, *exception):
        self.stack.close()

    def visitor(self, address="203.0.113.7"):
        visitor = Visitor(f"https://{PUBLIC_NAME}")
        visitor.session.adapters.clear()
        visitor.session.mount("https://", Proxy(self.url, address))
        return visitor

    def log(self):
        return "".join((self.folder / name / "log").read_text() for name in self.services)

    def command(self, *words):
        return run(words, **self.environment("web"))

    def environment(self, service):
        own = self.folder / service
        listed = compose_environment(service, self.variables)
        assert "@postgres:5432/" in listed["DATABASE_URL"]
        addresses = {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": listed["REDIS_URL"].replace("//redis:6379/", f"//127.0.0.1:{self.redis.port}/"),
        }
        return {**listed, **addresses, "FUNANMART_DATA_DIR": f"{own}/data", "TMPDIR": f"{own}/tmp"}

    def connect(self):
        return psycopg.connect(self.database_url, autocommit=True)

    def worker_parent(self):
        return self.services["worker"]

    def kill_workers(self):
        """The whole service, which Docker would then start again."""
        for process in (*self.workers(), self.services["worker"]):
            process.kill()
        self.services["worker"].wait()
        self._start("worker")

    def messages(self):
        return self.redis.client.lrange("celery", 0, -1)

    def send_again(self, messages):
        self.redis.client.lpush("celery", *messages)

    @contextmanager
    def broker_lost(self):
        self.redis.kill()
        yield
        self.redis.start()

    def _start(self, service, *overrides):
        program, *words = COMPOSE[service]["command"]
        assert program == "funanmart"
        (self.folder / service / "tmp").mkdir(parents=True, exist_ok=True)
        with (self.folder / service / "log").open("a") as log:
            environment = clean_environment(**self.environment(service), **self.gated)
            self.services[service] = subprocess.Popen(
                [*FUNANMART, *words, *overrides], stdout=log, stderr=log, cwd=ROOT, env=environment
            )

    def _address(self):
        assert all(process.poll() is None for process in self.services.values()), self.log()
        found = re.search(r"FunanMart is at (http://[^/\s]+)", self.log())
        return found and found[1]

    def _stop(self):
        for process in self.services.values():
            process.terminate()
        for process in self.services.values():
            process.wait(60)


class Proxy(requests.adapters.HTTPAdapter):
    """Passes a request on as a TLS proxy does."""

    def __init__(self, upstream, client_address):
        super().__init__()
        self.upstream, self.client_address = upstream, client_address

    def send(self, request, **options):
        passed = request.copy()
        passed.url = self.upstream + request.path_url
        passed.headers.update(
            {"Host": PUBLIC_NAME, "X-Forwarded-Proto": "https", "X-Forwarded-For": self.client_address}
        )
        response = super().send(passed, **options)
        response.url, response.request = request.url, request
        return response


def run(words, **environment):
    """A `funanmart` command, to its end."""
    command = [*FUNANMART, *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=ROOT, env=clean_environment(**environment), timeout=180
    )
