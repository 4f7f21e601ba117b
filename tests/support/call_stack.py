"""Room for Python's call stack, which saves the tests about a tenth of their time.

CPython keeps calls in blocks of 16 KB. It asks the system for a block when one is full, and hands it back on
return. A page under pytest is some 150 calls deep, so a loop at a block's edge does that at every turn.
"""

SLOTS = 70_000  # of 8 bytes: just over half a megabyte, for which CPython takes a block of a whole one


def call_with_room(function, *arguments):
    """This call claims half of a large block, and the calls inside it share the other half."""
    return function(*arguments)


call_with_room.__code__ = call_with_room.__code__.replace(co_stacksize=SLOTS)
