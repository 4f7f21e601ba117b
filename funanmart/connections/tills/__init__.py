"""The tills whose services can be read. To add one, write a `base.Till` and list it here."""

from funanmart.connections.tills.base import Till
from funanmart.connections.tills.loyverse import Loyverse
from funanmart.connections.tills.square import Square

TILLS: dict[str, type[Till]] = {"loyverse": Loyverse, "square": Square}
