"""Keeps slow clients away from Django.

A connection's own thread receives the whole request and sends the whole answer, however long that takes.
Django runs in between, on a few threads that never wait for the network and hold the database connections.
"""

import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from funanmart.reading.limits import MAX_FILE_BYTES

logger = logging.getLogger(__name__)

DJANGO_THREADS = 4
CHUNK_BYTES = 2**16
IN_MEMORY_BYTES = 2**20
MOST_KEPT_BYTES = MAX_FILE_BYTES + 8 * 2**20  # with room for the other fields of a form


class UnfinishedRequestError(Exception):
    pass


class Buffered:
    def __init__(self, application: WSGIApplication) -> None:
        self.application = application
        self.threads = ThreadPoolExecutor(DJANGO_THREADS)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        with SpooledTemporaryFile(IN_MEMORY_BYTES) as answer:
            with SpooledTemporaryFile(IN_MEMORY_BYTES) as body:
                try:
                    _receive(environ, body)
                except UnfinishedRequestError as error:
                    logger.info("A request from %s was dropped: %s", environ.get("REMOTE_ADDR"), error)
                    start_response("408 Request Timeout", [("Content-Type", "text/plain")])
                    yield f"Nothing was saved, since {error}. Check the connection and try again.\n".encode()
                    return
                self.threads.submit(self._run, environ, start_response, answer).result()
            answer.seek(0)
            yield from iter(partial(answer.read, CHUNK_BYTES), b"")

    def _run(self, environ: WSGIEnvironment, start_response: StartResponse, answer: IO[bytes]) -> None:
        chunks = self.application(environ, start_response)
        try:
            for chunk in chunks:
                answer.write(chunk)
        finally:
            if hasattr(chunks, "close"):
                chunks.close()


def _receive(environ: WSGIEnvironment, body: IO[bytes]) -> None:
    """Read the request's body into `body`, and put that in its place.

    Of a body beyond the limit only the start and the end are kept. That is enough for the form to see a
    file that is too large, and to say so.
    """
    received, end = 0, deque[bytes](maxlen=2)
    try:
        while chunk := environ["wsgi.input"].read(CHUNK_BYTES):
            received += len(chunk)
            if received <= MOST_KEPT_BYTES:
                body.write(chunk)
            else:
                end.append(chunk)
    except BlockingIOError:  # how the time limit of `gunicorn_worker` shows
        raise UnfinishedRequestError("the request stopped arriving") from None
    if received < int(environ.get("CONTENT_LENGTH") or 0):
        raise UnfinishedRequestError("the request was cut off")
    body.writelines(end)
    environ.update({"wsgi.input": body, "CONTENT_LENGTH": str(body.tell())})
    body.seek(0)
