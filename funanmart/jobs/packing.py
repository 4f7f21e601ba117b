"""Named arrays as bytes for the database. Nothing is pickled."""

import io

import numpy as np

from forecasting.arrays import Arrays


def pack(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def unpack(content: bytes | memoryview) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        return dict(stored)
