"""Gunicorn's threaded worker, with a time limit on silent clients. Its `--timeout` bounds no request."""

import socket
import struct
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from django.conf import settings
from gunicorn.workers.gthread import TConn, ThreadWorker

# The system takes megabytes of an answer at once, and asks for more only when a slow client has read many.
SENDING_PATIENCE = 10


class Worker(ThreadWorker):
    wsgi: WSGIApplication

    def load_wsgi(self) -> None:
        super().load_wsgi()
        from funanmart.buffering import Buffered  # loads numpy, which has to wait for `startup`

        self.wsgi = Buffered(self.wsgi)

    def handle(self, conn: TConn) -> Any:
        """Serves one request, on the connection's thread. Gives False if the connection is to be closed."""
        # Not `settimeout`, which gunicorn undoes.
        for option, factor in ((socket.SO_RCVTIMEO, 1), (socket.SO_SNDTIMEO, SENDING_PATIENCE)):
            timeval = struct.pack("ll", factor * settings.CLIENT_SILENCE_SECONDS, 0)
            conn.sock.setsockopt(socket.SOL_SOCKET, option, timeval)
        outcome = super().handle(conn)
        if outcome is False:
            # Gunicorn would wait two seconds for the client to close too, and accept nobody meanwhile.
            with suppress(OSError):  # the client has gone already
                conn.sock.shutdown(socket.SHUT_RD)
        return outcome
