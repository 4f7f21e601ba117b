"""A product's units of measure: its base unit, and others such as a dus of 40."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from funanmart.reading.values.units import SINGLES, fixed_size, is_unit, unit_key

LEAST_LIKENESS = 0.65  # of two spellings of one word: two letters in three are the same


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

    def sizes_of(self, units: Iterable[str]) -> dict[str, float]:
        """Those of `sizes` that are for these units, in whatever spelling."""
        keys = set(map(unit_key, units))
        return {name: size for name, size in self.sizes.items() if unit_key(name) in keys}

    def name_of(self, size: float) -> str:
        """Empty if no unit has that size."""
        if size == 1:
            return self.base
        return next((name for name, own in self.sizes.items() if math.isclose(own, size)), "")

    @property
    def smallest_pack(self) -> float | None:
        return min((size for size in self.sizes.values() if size > 1), default=None)

    def has_same_base(self, other: "Units") -> bool:
        """Whether the other's base unit can be this one's under another name, as "bungkus" for "pcs"."""
        if not self.base or not other.base or unit_key(self.base) == unit_key(other.base):
            return True
        if known_size := self.size_of(other.base) or other.size_of(self.base):
            return known_size == 1
        if not (is_unit(self.base) and is_unit(other.base)):
            # "pcz" is a slip for "pcs", but a "krat" is no "botol".
            return (
                SequenceMatcher(None, self.base.casefold(), other.base.casefold()).ratio() >= LEAST_LIKENESS
            )
        return unit_key(self.base) in SINGLES and unit_key(other.base) in SINGLES

    def with_size(self, unit: str, size: float) -> "Units":
        """A unit of size 1 gives its name to a base unit that has none."""
        if size == 1 and not self.base:
            return Units(unit, self.sizes)
        if self.size_of(unit) == size:
            return self
        others = {name: own for name, own in self.sizes.items() if unit_key(name) != unit_key(unit)}
        return Units(self.base, {**others, unit: size})
