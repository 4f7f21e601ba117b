"""A transaction around a view, which begins only when the view begins its change.

SQLite has one write lock, and a transaction holds it from its start. Before its change, a view may hash a
password, read a workbook or store a large file, and nobody else should have to wait for that.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import connection, transaction

WRITING_STATEMENTS = ("INSERT", "UPDATE", "DELETE")


class LateTransaction(ExitStack):
    """Begins with the first `atomic` block or the first write inside it, and lasts to its own end.

    `first_step` runs in the transaction, before anything else does. If it raises, the change never begins.
    With `stores_file`, only an `atomic` block begins it, so that each chunk of a file stays a short write.
    """

    def __init__(self, first_step: Callable[[], None], stores_file: bool) -> None:
        super().__init__()
        self.first_step = first_step
        self.stores_file = stores_file
        self.has_begun = False
        self.is_waiting = True

    def __enter__(self) -> "LateTransaction":
        self.outer_depth = len(connection.atomic_blocks)
        self.enter_context(connection.execute_wrapper(self._watch))
        return self

    def begin(self) -> None:
        self.is_waiting = False
        with ExitStack() as blocks:
            blocks.enter_context(transaction.atomic())
            self.first_step()
            # Django keeps one stack of open blocks, and leaving any block closes the top one. So if the view
            # is inside a block of its own, leaving it closes this savepoint and commits nothing yet. If that
            # block fails, it is undone as usual, and the first step stays.
            blocks.enter_context(transaction.atomic())
            self.push(blocks.pop_all())
        self.has_begun = True

    @contextmanager
    def held_off(self) -> Iterator[None]:
        """Nothing inside begins the transaction."""
        was_waiting = self.is_waiting
        self.is_waiting = False
        try:
            yield
        finally:
            self.is_waiting = was_waiting

    def _watch(self, execute: Callable[..., Any], sql: str, *details: Any) -> Any:
        is_in_a_block = len(connection.atomic_blocks) > self.outer_depth
        is_a_change = sql.startswith(WRITING_STATEMENTS) and not self.stores_file
        if self.is_waiting and (is_in_a_block or is_a_change):
            self.begin()
        return execute(sql, *details)
