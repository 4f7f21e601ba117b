"""What Django gets from the buffer, and what it is spared."""

import io
import threading
from wsgiref.util import setup_testing_defaults

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.handlers.wsgi import WSGIRequest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from funanmart import buffering


def request_with(body=b"", **more):
    environ = {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body)), **more}
    setup_testing_defaults(environ)
    return environ


def test_django_is_done_with_an_answer_before_a_slow_phone_has_any_of_it():
    threads = []

    def application(environ, start_response):
        for letter in (b"a", b"b"):
            yield letter * 2**20
        threads.append(threading.current_thread())

    answer = buffering.Buffered(application)(request_with(), None)
    first = next(answer)

    assert len(threads) == 1
    assert threads != [threading.current_thread()]
    assert first + b"".join(answer) == b"a" * 2**20 + b"b" * 2**20


def test_a_file_far_over_the_limit_takes_little_room_and_is_still_seen_as_too_large(monkeypatch):
    monkeypatch.setattr(buffering, "MOST_KEPT_BYTES", 1_100_000)
    form = {"file": SimpleUploadedFile("sales.csv", b"x" * 9_000_000), "source": "till"}
    seen = {}

    def application(environ, start_response):
        request = WSGIRequest(environ)
        seen.update(size=request.FILES["file"].size, source=request.POST["source"])
        request.close()
        return []

    environ = request_with(
        encode_multipart(BOUNDARY, form), REQUEST_METHOD="POST", CONTENT_TYPE=MULTIPART_CONTENT
    )
    list(buffering.Buffered(application)(environ, None))

    assert 1_000_000 < seen["size"] < 1_300_000
    assert seen["source"] == "till"
