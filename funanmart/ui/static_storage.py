"""WhiteNoise's storage for static files, with a Brotli level that is quick enough for every start."""

from typing import Any

import brotli
from whitenoise.compress import Compressor
from whitenoise.storage import CompressedManifestStaticFilesStorage

# On plotly.js, WhiteNoise's own level of 11 saves another tenth and takes 25 times as long.
BROTLI_LEVEL = 9


class QuickCompressor(Compressor):
    @staticmethod
    def compress_brotli(data: bytes) -> bytes:
        return brotli.compress(data, quality=BROTLI_LEVEL)


class Storage(CompressedManifestStaticFilesStorage):
    def create_compressor(self, **options: Any) -> Compressor:
        return QuickCompressor(**options)
