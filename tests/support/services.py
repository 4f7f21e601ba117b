"""A throw-away PostgreSQL database, and a Redis server of the test's own."""

import os
import shutil
import socket
import subprocess
import uuid
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

from tests.support.server import wait_for


@contextmanager
def postgres_database():
    """Gives its URL."""
    server = os.environ.get("TEST_POSTGRES_URL") or os.environ.get("DATABASE_URL")
    if not server:
        pytest.skip("set TEST_POSTGRES_URL to a PostgreSQL server on which the tests may create databases")
    name = f"funanmart_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class RedisServer:
    def __init__(self, command, folder):
        if not shutil.which(command[0]):
            pytest.skip(f"{command[0]} is not on PATH")
        self.port = free_port()
        self.command = [*command, "--bind", "127.0.0.1", "--port", str(self.port), "--dir", str(folder)]
        self.client = redis.Redis("127.0.0.1", self.port)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.kill()

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL)
        wait_for(self._answers, "Redis")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, "Redis did not start"
        with suppress(redis.ConnectionError):
            return self.client.info()["process_id"] == self.process.pid
