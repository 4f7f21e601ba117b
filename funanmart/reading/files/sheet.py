"""A grid of cells, whatever kind of file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from funanmart.reading.values.cells import Row

HEAD_ROWS = 400
HEADER_WITHIN = 100  # rows from the top


@dataclass(frozen=True, eq=False)
class Sheet:
    rows: Callable[[], Iterator[Row]]  # from line 1, blank ones too, afresh at each call
    height: int  # roughly, for showing progress
    name: str = ""
    hidden: bool = False
    separator: str = ""
    encodings: tuple[str, ...] = ()  # the one in use, then any that fit the bytes as well

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, by which the layout is recognised."""
        return list(islice(self.rows(), HEAD_ROWS))
