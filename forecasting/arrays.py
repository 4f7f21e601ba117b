"""Names for the array types that the package passes around."""

from dataclasses import fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Named arrays of numbers or text, never objects, so that they travel between workers without pickle.
Arrays = dict[str, NDArray[Any]]


class Record:
    """A dataclass of arrays that travels between workers. Several may share one `Arrays`."""

    def to_arrays(self) -> Arrays:
        return {f"{type(self).__name__}.{name}": values for name, values in vars(self).items()}

    @classmethod
    def from_arrays(cls, *batches: Arrays) -> Self:
        """The rows of several batches are joined."""
        names = [f"{cls.__name__}.{field.name}" for field in fields(cls)]  # type: ignore[arg-type]
        return cls(*(np.concatenate([batch[name] for batch in batches]) for name in names))

    def rows(self, chosen: slice) -> Self:
        return type(self)(*(values[chosen] for values in vars(self).values()))
