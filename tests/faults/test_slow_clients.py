"""Phones that leave the Wi-Fi, or barely reach it, against a real `funanmart serve`."""

import http.client
import select
import socket
import sys
import time
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
import requests

from benchmarks.visitor import Visitor
from funanmart.cli import processes
from tests.support.installations import OneMachine

pytestmark = pytest.mark.slow

SILENCE_SECONDS = 4
PHONES = 24  # three times as many as Django has threads
FILE = b"Date,Product,Quantity\n" + b"2026-01-05,Tea,2\n" * 100


@pytest.fixture(scope="module")
def site(new_site):
    site = OneMachine(new_site())
    site.server.environment["FUNANMART_CLIENT_SILENCE_SECONDS"] = str(SILENCE_SECONDS)
    with site:
        site.owner = site.visitor()
        site.shop = site.owner.set_up()
        yield site


def upload_request(site, name):
    """All the bytes that a browser sends."""
    session = site.owner.session
    headers = {"X-CSRFToken": session.cookies["csrftoken"], "Host": urlsplit(site.url).netloc}
    request = session.prepare_request(
        requests.Request("POST", f"{site.url}{site.shop}sales/", headers, files={"file": (name, FILE)})
    )
    lines = [f"POST {request.path_url} HTTP/1.1", *map(": ".join, request.headers.items()), "", ""]
    return "\r\n".join(lines).encode() + request.body


def connect(site):
    address = urlsplit(site.url)
    return socket.create_connection((address.hostname, address.port), timeout=60)


def status_of(phone):
    with closing(http.client.HTTPResponse(phone)) as answer:
        answer.begin()
        answer.read()
        return answer.status


def uploads_named(site, name):
    return site.value(f"SELECT count(*) FROM sales_upload WHERE file_name = '{name}'")


def test_stalled_uploads_hold_nobody_up_and_are_dropped_while_a_slow_one_finishes(site):
    with ExitStack() as stack:
        slow, idle, mute, *stalled = (stack.enter_context(connect(site)) for _ in range(3 + PHONES))
        idle.sendall(b"GET /login/ HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert status_of(idle) == 200
        mute.sendall(b"GET /login/ HTTP/1.1\r\nHo")
        for phone in stalled:
            phone.sendall(upload_request(site, "stalled.csv")[:-500])

        assert "Sign in" in Visitor(site.url, 30).get("/login/").text
        assert select.select(stalled, [], [], 0)[0] == []  # the page did not wait for them to be dropped

        request = upload_request(site, "slow.csv")
        slow.sendall(request[:-1000])
        for start in range(-1000, 0, 100):
            time.sleep(SILENCE_SECONDS / 8)  # longer than the limit in all
            slow.sendall(request[start:][:100])

        assert status_of(slow) == 302
        assert [status_of(phone) for phone in stalled] == [408] * PHONES
        assert mute.recv(1) == b""
        idle.sendall(b"GET /login/ HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert status_of(idle) == 200  # as a proxy would use it again
    assert (uploads_named(site, "slow.csv"), uploads_named(site, "stalled.csv")) == (1, 0)


def test_a_form_that_is_cut_off_is_not_saved(site):
    cookies = site.owner.session.cookies
    form = "country=&currency=IDR&time_zone=UTC&name=Toko+Baru"
    head = (
        f"POST /shops/new/ HTTP/1.1\r\nHost: localhost\r\nX-CSRFToken: {cookies['csrftoken']}\r\n"
        f"Cookie: {'; '.join(map('='.join, cookies.items()))}\r\n"
        f"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: {len(form)}\r\n\r\n"
    )
    with connect(site) as phone:
        phone.sendall((head + form.removesuffix("aru")).encode())
        phone.shutdown(socket.SHUT_WR)

        assert status_of(phone) == 408
    assert site.value("SELECT count(*) FROM shops_shop") == 1


def fetch(site, path, encodings):
    """The answer, and the share of its bytes that travelled."""
    answer = site.owner.session.get(site.url + path, headers={"Accept-Encoding": encodings})
    return answer, int(answer.headers["Content-Length"]) / len(answer.content)


def test_a_page_travels_compressed(site):
    answer, share = fetch(site, "/shops/new/", "gzip, deflate")

    assert "Asia/Jakarta" in answer.text
    assert share < 0.3


# Browsers offer Brotli only to a site with HTTPS, or on their own computer.
@pytest.mark.parametrize(("encodings", "most"), [("gzip, deflate", 0.33), ("gzip, deflate, br", 0.28)])
def test_plotly_travels_compressed_and_only_once(site, encodings, most):
    (script,) = (site.server.data_dir / "static").glob("plotly.min.*.js")

    answer, share = fetch(site, f"/static/{script.name}", encodings)

    assert answer.content == script.read_bytes()
    assert share < most
    assert "immutable" in answer.headers["Cache-Control"]


@pytest.mark.parametrize(("system", "preloads"), [("linux", True), ("darwin", False)])
def test_the_web_server_outwaits_caddy_and_is_not_preloaded_on_macos(monkeypatch, system, preloads):
    with socket.socket() as listener, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        command = processes.web_server(listener).command

    assert ("--preload" in command) == preloads
    assert int(command[command.index("--keep-alive") + 1]) > 120  # Caddy's `keepalive` for its upstreams
