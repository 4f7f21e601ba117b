"""Gives roles to the columns of purchases or of a price list, except to those that hold money."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items.cells import amounts_in
from funanmart.reading.layout.description import describe
from funanmart.reading.layout.header import Header
from funanmart.reading.layout.sample import Sample
from funanmart.reading.options import ROLE_LABELS_BY_KIND, ColumnRole, FileKind, Layout, ReadOptions
from funanmart.reading.purchases.headings import QUANTITIES, is_unit, meaning
from funanmart.reading.values import dates, units, words
from funanmart.reading.values.cells import Row, text_of

Role = ColumnRole
PRODUCT = (Role.NAME, Role.CODE, Role.BARCODE)
# Each goes to the best column whose heading is in the vocabulary's list of the same name.
BY_HEADING = (
    *(Role.NAME, Role.CODE, Role.BARCODE, Role.VARIANT, Role.UNIT, Role.UNIT_SIZE, Role.SUPPLIER),
    *(Role.DATE, Role.DUE_DATE, Role.EXPIRY, Role.OUTLET, Role.CANCELLED, Role.FREE, Role.RETURNED),
)


class PurchaseColumns:
    """`options` has the owner's choices, with the kind of the file."""

    def __init__(self, header: Header, options: ReadOptions) -> None:
        self.header = header
        self.options = options
        self.is_price_list = options.kind == FileKind.PRICE_LIST
        self.offered_roles = ROLE_LABELS_BY_KIND[options.kind]
        self.sample = Sample(header)
        self.meanings = [meaning(label) if label else None for label in header.labels]
        self.chosen = {
            position: role
            for position, role in sorted(options.columns.items())
            if 0 <= position < len(header.cells) and role in self.offered_roles
        }
        self.roles: dict[int, Role] = {}
        self.positions: dict[Role, list[int]] = defaultdict(list)  # best first
        for position, role in self.chosen.items():
            self.give(role, position)
        for role in BY_HEADING:
            self.take(role, self.headed(role.value))
        self.take(Role.CATEGORY, self.headed("category", test=self._has_categories))
        self._take_vague_names()
        if not self.is_price_list:
            self._take_quantities()
            self._take_invoice_columns()
        self.sample.rows = list(filter(self._is_about_a_product, self.sample.rows)) or self.sample.rows

    def for_sheet(self, header: Header) -> "PurchaseColumns":
        """The same roles, for another sheet with these headings."""
        return PurchaseColumns(header, replace(self.options, columns=self.roles))

    def first(self, role: Role) -> int | None:
        return next(iter(self.positions[role]), None)

    def has(self, *roles: Role) -> bool:
        return any(self.positions[role] for role in roles)

    def kind(self, position: int) -> str:
        known = self.meanings[position]
        return known.kind if known else ""

    def unit(self, position: int | None) -> str:
        """The unit that the heading names, as "Harga/Dus" does."""
        known = None if position is None else self.meanings[position]
        return units.unit_name(known.unit) if known else ""

    def headed(self, *kinds: str, test: Callable[[int], object] | None = None) -> list[int]:
        """The free columns with such a heading: filled before blank, then by `kinds`, then by rank."""
        ranked = [
            (self.sample.is_blank(position), kinds.index(known.kind), known.rank, position)
            for position, known in enumerate(self.meanings)
            if known and known.kind in kinds and position not in self.roles
        ]
        return [position for *_, position in sorted(ranked) if test is None or test(position)]

    def give(self, role: Role, position: int) -> None:
        self.roles[position] = role
        self.positions[role].append(position)

    def take(self, role: Role, positions: list[int]) -> None:
        """Gives the role to the first of these columns, unless a column has it already."""
        if positions and role in self.offered_roles and not self.has(role):
            self.give(role, positions[0])

    def layout(self, sheets: Iterable[Sheet]) -> Layout:
        return describe(self.header, self.sample, self.roles, sheets, self.options.kind)

    def _has_categories(self, position: int) -> bool:
        """Under "Kategori", a till may write "Masuk" on each line."""
        return not any(words.is_one_of(text, "purchase_line") for text in self.sample.texts(position))

    def _take_vague_names(self) -> None:
        bare_names = [p for p in self.positions[Role.NAME] if words.key(self.header.labels[p]) == {"name"}]
        self.take(Role.NAME, self.headed("vague_name"))
        self.take(Role.CODE, self.headed("vague_code", test=self._follows_the_name))
        self.take(Role.SUPPLIER, self.headed("vague_supplier"))
        if not bare_names and not self.is_price_list:
            # An accounting program heads the other party "Name", beside "Item".
            self.take(Role.SUPPLIER, self.headed("name", test=self._is_bare_name))

    def _is_bare_name(self, position: int) -> bool:
        return words.key(self.header.labels[position]) == {"name"} and self.has(Role.DATE)

    def _follows_the_name(self, position: int) -> bool:
        """A bare "ID" or "Reference" may be that of the row or of the invoice."""
        name = self.first(Role.NAME)
        if name is None or words.key(self.header.labels[position]) == {"code"}:
            return True
        return not self.has(Role.DATE) and self.sample.follows(name, position)

    def _take_quantities(self) -> None:
        counted = self.headed(
            "incoming", "quantity", "vague_quantity", "ordered", "bare_unit", test=self._counts
        )
        has_plain_quantity = any(self.kind(position) in ("ordered", "bare_unit") for position in counted)
        if has_plain_quantity:  # then "Jumlah" is the money
            counted = [position for position in counted if self.kind(position) != "vague_quantity"]
        # Where nothing has come yet, the column for what was received is still empty.
        if not self.has(Role.QUANTITY) and self.headed("ordered"):
            counted = self.headed("incoming") + counted
        was_chosen = self.has(Role.QUANTITY)
        self.take(Role.QUANTITY, counted or self.headed(*sorted(QUANTITIES)))
        # Beside "Order No" and "In Stock", a bare "Order" is the quantity.
        self.take(Role.QUANTITY, self.headed("receipt", test=self._is_ordered_quantity))
        self.take(Role.QUANTITY, self.headed("stock"))
        quantity = self.first(Role.QUANTITY)
        if quantity is None:
            return
        if quantity + 1 < len(self.meanings) and self._has_units_without_a_heading(quantity + 1):
            self.take(Role.UNIT, [quantity + 1])
        if self.unit(quantity) and not was_chosen:
            for position in self.headed(self.kind(quantity)):
                if self._adds_loose_pieces(position, quantity):
                    self.give(Role.QUANTITY, position)
        is_received = self.kind(quantity) == "incoming"
        self.take(Role.ORDERED, self.headed("ordered", "quantity") if is_received else self.headed("ordered"))

    def _counts(self, position: int) -> bool:
        return self.sample.share(position, amounts_in) >= 0.3

    def _is_ordered_quantity(self, position: int) -> bool:
        is_bare = words.key(self.header.labels[position]) == {"order"}
        return is_bare and len(self.headed("receipt")) > 1 and self._counts(position)

    def _has_units_without_a_heading(self, position: int) -> bool:
        """An invoice has one "Qty" over both "2" and "DUS"."""
        is_free = position not in self.roles and not self.header.labels[position]
        return is_free and self.sample.share(position, lambda cell: is_unit(text_of(cell).casefold())) >= 0.3

    def _adds_loose_pieces(self, position: int, packs: int) -> bool:
        """Beside 2 under "Dus", 5 under "Pcs" came as well. But 80 under "Pcs" is the same two cartons."""
        if self.unit(position) in ("", self.unit(packs)) or units.is_measure(self.unit(position)):
            return False
        pairs = zip(self.sample.amounts(packs), self.sample.amounts(position), strict=True)
        repeats = [pieces > count and pieces % count == 0 for count, pieces in pairs if count > 0]
        return not (repeats and all(repeats))

    def _take_invoice_columns(self) -> None:
        numbers = self.headed("receipt")
        # To the vocabulary, "Order No" and "Invoice No" are the same.
        invoices = [p for p in numbers if words.has_phrase(self.header.labels[p], "invoice_title")]
        self.take(Role.RECEIPT, [p for p in invoices if not self.sample.is_blank(p)] or numbers)
        references = [p for p in self.headed("vague_code") if "reference" in words.key(self.header.labels[p])]
        self.take(Role.RECEIPT, references)
        self.take(Role.RECEIPT, list(filter(self._is_bare_invoice_number, range(len(self.meanings)))))
        if not self.has(Role.STATUS):
            for position in self.headed("status"):
                self.give(Role.STATUS, position)

    def _is_bare_invoice_number(self, position: int) -> bool:
        """A "No." in the first column, or one that counts 1, 2, 3, only numbers the rows."""
        is_headed = position not in self.roles and words.key(self.header.labels[position]) == {"number"}
        if not (is_headed and self.has(Role.DATE)) or self.sample.is_blank(position):
            return False
        is_counting = self.sample.has_numbers(position) and self.sample.texts(position)[0].rstrip(".") == "1"
        return not is_counting and (position > 0 or not self.sample.has_numbers(position))

    def _is_about_a_product(self, row: Row) -> bool:
        """A printed report's headings and totals would blur what the sample shows about each column."""
        texts = [text_of(row[position]) for role in PRODUCT for position in self.positions[role]]
        if not any(texts) or any(map(words.is_total, texts)) or any(map(dates.is_written_date, texts)):
            return False
        quantities = [row[position] for position in self.positions[Role.QUANTITY]]
        return not quantities or any(cell != "" and amounts_in(cell) for cell in quantities)
