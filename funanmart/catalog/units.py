"""A product's units of measure: its base unit, and others such as a dus of 40."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from funanmart.reading.values.units import fixed_size, unit_key


@dataclass(frozen=True)
class Units:
    base: str = ""  # empty until a file or a person has named it
    sizes: Mapping[str, float] = field(default_factory=dict)  # base units in each other unit

    def size_of(self, unit: str) -> float | None:
        """How many base units one of this unit is. None if that is not known."""
        if not unit:
            return 1.0
        own = (size for name, size in self.sizes.items() if unit_key(name) == unit_key(unit))
        return next(own, None) or fixed_size(unit, self.base)

    def name_of(self, size: float) -> str:
        """Empty if no unit has that size."""
        if size == 1:
            return self.base
        return next((name for name, own in self.sizes.items() if math.isclose(own, size)), "")

    @property
    def smallest_pack(self) -> float | None:
        return min((size for size in self.sizes.values() if size > 1), default=None)

    def with_size(self, unit: str, size: float) -> "Units":
        """A unit of size 1 gives its name to a base unit that has none."""
        if size == 1 and not self.base:
            return Units(unit, self.sizes)
        if self.size_of(unit) == size:
            return self
        others = {name: own for name, own in self.sizes.items() if unit_key(name) != unit_key(unit)}
        return Units(self.base, {**others, unit: size})
