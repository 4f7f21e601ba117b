"""Gives each column its role, from its heading and its first values. The owner's choices come first."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from funanmart.sales.reading import codes, dates, numbers, words
from funanmart.sales.reading.cells import text_of
from funanmart.sales.reading.header import Header
from funanmart.sales.reading.options import Role
from funanmart.sales.reading.sample import Sample

Test = Callable[[int], object]
LEAST_MONEY = 500  # a "Jumlah" that is typically this much is rupiah, not units
MOST_UNITS = 100  # a column without a known heading that is typically below this may be the quantity
_QUALIFIERS = {"name", "code", "id", "description", "product"}


def _any(position: int) -> bool:
    return True


class Columns:
    def __init__(self, header: Header, chosen: Mapping[int, Role]) -> None:
        self.header = header
        self.sample = Sample(header)
        self.chosen = chosen
        self.meanings = [words.meanings(label) for label in header.labels]
        self.roles = dict(chosen)
        self.positions: dict[Role, list[int]] = defaultdict(list)
        for position in sorted(chosen, key=lambda p: (self._rank(p, chosen[p]), p)):
            self.positions[chosen[position]].append(position)
        self._find_dates()
        self._find_product()
        self._find_amounts()
        self._find_receipt()
        self._find_categories()
        self._find_status()
        self._find_across()

    def first(self, role: Role) -> int | None:
        return next(iter(self.positions[role]), None)

    def has(self, *roles: Role) -> bool:
        return any(self.positions[role] for role in roles)

    @property
    def product(self) -> list[int]:
        return self.positions[Role.NAME] + self.positions[Role.CODE] + self.positions[Role.PARENT_CODE]

    def _rank(self, position: int, kind: str) -> int:
        return self.meanings[position].get(kind, words.LOOSE + 1)

    def _free(self) -> list[int]:
        return [position for position in range(len(self.meanings)) if position not in self.roles]

    def _key(self, position: int) -> frozenset[str]:
        return words.key(self.header.labels[position])

    def _give(self, role: Role, positions: list[int]) -> None:
        self.roles |= dict.fromkeys(positions, role)
        self.positions[role] += positions

    def _matching(self, kind: str, test: Test = _any) -> list[int]:
        """Free columns with such a heading: filled before blank, then by rank, then the most varied."""
        found = [p for p in self._free() if kind in self.meanings[p] and test(p)]
        cells = self.sample.cells
        return sorted(found, key=lambda p: (not cells(p), self._rank(p, kind), -len(set(cells(p)))))

    def _take(self, role: Role, kind: str = "", test: Test = _any) -> None:
        if not self.has(role):
            self._give(role, self._matching(kind or role, test)[:1])

    def _take_all(self, role: Role, kind: str = "", test: Test = _any) -> None:
        if role not in self.chosen.values():
            found = [p for p in self._free() if (kind or role) in self.meanings[p] and test(p)]
            self._give(role, sorted(found, key=lambda p: self._rank(p, kind or role)))

    def _find_dates(self) -> None:
        sample = self.sample
        if len(self.header.days) > 1 and not self.has(Role.DATE):
            return
        self._take(Role.DATE, test=sample.has_dates)
        if not self.has(Role.DATE) and (self._matching("month") or self.header.month):
            self._take(Role.DAY, test=lambda p: sample.has_only_numbers(p) and sample.typical(p) <= 31)
        if self.has(Role.DAY):
            self._take(Role.MONTH)
            self._take(Role.YEAR)
        elif not self.has(Role.DATE):
            unnamed = [
                p
                for p in self._free()
                if not (self.meanings[p] or words.is_elsewhere(self.header.labels[p]))
                and sample.share(p, dates.is_written_date) >= 0.8
                and (self.header.labels[p] or 2 * len(sample.cells(p)) > len(sample.rows))
            ]
            self._give(Role.DATE, unnamed if len(unnamed) == 1 else [])
            # Unreadable dates under a plain heading are refused with an example, later on.
            self._take(Role.DATE, test=lambda p: "date" in self._key(p) and not sample.is_blank(p))
        self._take(Role.TIME, test=sample.has_times)

    def _find_product(self) -> None:
        sample = self.sample
        numbered = self._matching("name", sample.has_only_numbers)
        self._take(Role.NAME, test=lambda p: p not in numbered)
        self._take(Role.VARIANT)
        if self.has(Role.VARIANT):
            self._take(Role.PARENT_CODE, test=self._identifies)
        self._take_all(Role.CODE, test=self._identifies)
        self._take_all(Role.CODE, "barcode")
        self._take(Role.PARENT_CODE, test=self._identifies)
        if not self.has(Role.CODE, Role.PARENT_CODE):
            self._take(Role.CODE, "name", lambda p: p in numbered and not self.has(Role.NAME))
        self._take(Role.NAME, "vague_name", self._names_products)
        if not self.product:
            self._give(Role.NAME, self._unheaded_names())
        if not self.has(Role.PARENT_CODE):
            self._take(Role.CODE, "vague_code", self._is_code)
        if not self.has(Role.VARIANT):
            self._take_all(Role.VARIANT, "vague_variant")

    def _identifies(self, position: int) -> bool:
        """False for an "Item ID" that turns out to number the lines."""
        name = self.first(Role.NAME)
        if name is None or not self._key(position) & {"id", "number"}:
            return True
        names = self.sample.texts(name)
        counts_lines = (
            len(self.sample.cells(position)) > 2 * len(set(names)) + 2
            and self.sample.never_repeats(position)
            and not self.has(Role.VARIANT)
        )
        return not counts_lines and self.sample.follows(name, position, codes.is_sound)

    def _is_code(self, position: int) -> bool:
        """A bare "Code" or "ID" is as often the receipt's."""
        name = self.first(Role.NAME)
        if name is None:
            return "code" in self._key(position)
        if self.sample.never_repeats(position) and "code" not in self._key(position):
            return False
        return self.sample.follows(name, position, codes.is_sound) and self.sample.follows(position, name)

    def _names_products(self, position: int) -> bool:
        """A bare "Name" may be the customer's, and a "Description" a remark."""
        if self.sample.has_numbers(position):
            return False
        if self.product:
            return self.sample.follows(position, self.product[0], codes.is_sound)
        amounts = ("quantity", "net_quantity", "vague_quantity")
        counted = self.has(Role.QUANTITY) or self.header.days or any(map(self._matching, amounts))
        return bool(counted) and not self._group_headings()

    def _group_headings(self) -> bool:
        """Whether the first column has no heading and names each group of lines, with "Total for" below."""
        if self.header.labels[0] or 0 in self.roles or (day := self.first(Role.DATE)) is None:
            return False
        rows = [row for row in self.header.sheet.head[self.header.line :] if row and text_of(row[0])]
        return bool(rows) and not any(len(row) > day and text_of(row[day]) for row in rows)

    def _unheaded_names(self) -> list[int]:
        if len(self.header.days) > 1:
            texts = (p for p in self._free() if p < min(self.header.days) and not self.meanings[p])
            return [p for p in texts if self.sample.cells(p) and not self.sample.has_numbers(p)][:1]
        return [0] if self._group_headings() else []

    def _find_amounts(self) -> None:
        sample = self.sample

        def numeric(position: int) -> bool:
            return sample.has_numbers(position) or sample.is_blank(position)

        def units(position: int) -> bool:
            return sample.has_numbers(position) and not sample.has_currency(position)

        self._take(Role.PRICE, test=numeric)
        self._take(Role.TOTAL, test=numeric)
        if len(self.header.days) > 1 and not self.has(Role.DATE):
            return
        self._take(Role.QUANTITY, "net_quantity", units)
        self._take(Role.QUANTITY, test=lambda p: units(p) and self._rank(p, "quantity") < words.LOOSE)
        self._take(Role.QUANTITY, "vague_quantity", lambda p: units(p) and not self._is_money(p))
        self._take(Role.QUANTITY, test=units)
        # A blank or unreadable column is still the quantity: without it, each line would count as one.
        self._take(Role.QUANTITY, test=lambda p: self._rank(p, "quantity") < words.LOOSE)
        self._take(
            Role.QUANTITY, "vague_quantity", lambda p: "jumlah" in self._key(p) and not sample.has_numbers(p)
        )
        if self.has(Role.PRICE, Role.TOTAL):
            self._take(Role.QUANTITY, "vague_total", lambda p: units(p) and self._is_count(p))
        self._take(Role.TOTAL, "vague_total", sample.has_numbers)
        quantity = self.first(Role.QUANTITY)
        if quantity is not None and "net_quantity" not in self.meanings[quantity]:
            self._take(Role.RETURNED, test=numeric)
            self._take(
                Role.RETURNED, "vague_returned", lambda p: numeric(p) and self._counts_returns(p, quantity)
            )
        self._take(Role.UNIT, test=lambda p: not numeric(p))

    def _is_money(self, position: int) -> bool:
        price = self.first(Role.PRICE)
        if price is not None and self.sample.typical(price) > 1 and self.sample.is_multiple(position, price):
            return not self.has(Role.TOTAL) or self.sample.typical(position) >= LEAST_MONEY
        # Units with three decimals, as in 2.000, would pass for thousands.
        if price is not None and self.sample.typical(position) < self.sample.typical(price):
            return False
        return self.sample.typical(position) >= LEAST_MONEY

    def _is_count(self, position: int) -> bool:
        """An "Amount" of a few whole units, beside a column of money."""
        money = (self.positions[Role.PRICE] + self.positions[Role.TOTAL])[0]
        few = self.sample.typical(position) <= 10 and self.sample.has_whole_numbers(position)
        return few and not self.sample.is_multiple(position, money)

    def _counts_returns(self, position: int, quantity: int) -> bool:
        """A bare "Returns" is usually money, unless it stands by the quantity or never exceeds it."""
        pairs = zip(self.sample.amounts(position), self.sample.amounts(quantity), strict=True)
        within = [abs(returned) <= sold for returned, sold in pairs if abs(returned) > 0]
        if position == quantity + 1:
            return not self.sample.has_currency(position) and 2 * sum(within) >= len(within)
        return bool(within) and all(within) and self.sample.has_whole_numbers(position)

    def _find_receipt(self) -> None:
        def numbered(position: int) -> bool:
            return self.sample.share(position, lambda cell: any(map(str.isdigit, text_of(cell)))) > 0.8

        self._take(Role.RECEIPT, test=numbered)
        self._take(Role.RECEIPT, "vague_name", lambda p: self._key(p) == {"name"} and numbered(p))
        self._take(Role.OUTLET)

    def _find_categories(self) -> None:
        def describes(position: int) -> bool:
            statuses = self.sample.share(position, lambda cell: _is_status(text_of(cell)))
            return bool(self.product) and not statuses and self.sample.follows(position, self.product[0])

        self._take(Role.DEPARTMENT, test=lambda p: not self.sample.is_blank(p))
        self._take(Role.CATEGORY)
        if Role.SUBCATEGORY not in self.chosen.values():
            levels = {self._key(p) - _QUALIFIERS: p for p in reversed(self._matching("subcategory"))}
            self._give(Role.SUBCATEGORY, sorted(levels.values(), key=lambda p: self._rank(p, "subcategory")))
        self._take(Role.CATEGORY, "vague_category", describes)
        self._take(Role.SUBCATEGORY, "vague_category", lambda p: "product" in self._key(p) and describes(p))

    def _find_status(self) -> None:
        sample = self.sample

        def is_flag(position: int) -> bool:
            return not any(
                numbers.parse(cell).point not in (0, 1) and numbers.parse(cell).exists
                for cell in sample.cells(position)
            )

        self._take_all(Role.CANCELLED)
        self._take_all(
            Role.REFUNDED,
            test=lambda p: (
                sample.cells(p) and is_flag(p) and ("is" in self._key(p) or not sample.has_numbers(p))
            ),
        )
        self._take_all(Role.STATUS)
        self._take_all(Role.STATUS, "vague_status")
        self._take_all(Role.STATUS, "remark", lambda p: any(map(_undoes, sample.texts(p))))

    def _find_across(self) -> None:
        if self.has(Role.QUANTITY):
            return
        if not self.has(Role.DATE, Role.DAY):
            self._give(Role.ACROSS, [p for p in self._free() if p in self.header.days])
        elif not self.product:
            labels, sample = self.header.labels, self.sample
            counts = [p for p in self._free() if labels[p] and (sample.has_numbers(p) or sample.is_blank(p))]
            named = [p for p in counts if not (self.meanings[p] or words.is_known(labels[p]))]
            named = [p for p in named if not (words.is_total(labels[p]) or sample.has_currency(p))]
            # A summary per day also has a date and numbers, but under the headings of a report.
            enough = len(named) > max(1, len(counts) - len(named)) and not self.has(Role.RECEIPT)
            if self.has(Role.ACROSS) or (enough and any(map(sample.has_numbers, named))):
                self._give(Role.ACROSS, named)

    def possible_quantity(self) -> int | None:
        """A column of small numbers that nothing else explains, in a file without a known quantity."""
        for position in range(len(self.meanings)):
            label, key = self.header.labels[position], self._key(position)
            unexplained = position not in self.roles and (not key or not words.is_known(label))
            vague = "vague_total" in self.meanings[position] and self.sample.has_whole_numbers(position)
            hinted = position not in self.roles and key & {
                "quantity",
                "jumlah",
                "units",
                "sold",
                "weight",
                "product",
            }
            if position in self.chosen or key & {"id", "code"} or not (unexplained or vague or hinted):
                continue
            amounts = self.sample.amounts(position)
            counts_rows = len(amounts) > 2 and amounts == [amounts[0] + n for n in range(len(amounts))]
            small = self.sample.has_numbers(position) and 0 < self.sample.typical(position) < MOST_UNITS
            if small and not counts_rows and not self.sample.has_currency(position):
                return position
        return None


def _is_status(text: str) -> bool:
    return bool(words.status(text)) or words.is_one_of(text, "sale") or words.is_one_of(text, "product_line")


def _undoes(text: str) -> bool:
    return any(words.is_one_of(text, kind) for kind in ("cancelled", "refund", "refunded"))
