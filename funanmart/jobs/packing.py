"""Named arrays as bytes for the database. Nothing is pickled."""

import io
import zipfile

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Arrays


def pack(arrays: Arrays) -> bytes:
    """An `.npz` file. Dense decimals and plain bytes are stored as they are: compressing gains little."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compresslevel=1) as archive:
        for name, values in arrays.items():
            is_dense = values.dtype.kind in "fu" and np.count_nonzero(values) > values.size / 2
            archive.compression = zipfile.ZIP_STORED if is_dense else zipfile.ZIP_DEFLATED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)
    return buffer.getvalue()


def unpack(content: bytes | memoryview) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        return dict(stored)


def as_array(content: bytes) -> NDArray[np.uint8]:
    """For text, or for packed arrays that a step only hands on. `tobytes` gives them back."""
    return np.frombuffer(content, np.uint8)
