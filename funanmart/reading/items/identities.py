"""Which product each row of an item list is about."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from funanmart import category_paths
from funanmart.reading import limits
from funanmart.reading.items.columns import ItemColumns
from funanmart.reading.items.result import Amount, Item, Problem
from funanmart.reading.items.rows import ItemRow
from funanmart.reading.lines.products import LEVELS, FileProduct, Spelling, category_path, unusable_codes
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import excerpt, name_key, shortened
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
# A variant's row leaves these to the first row with its handle.
INHERITED = (Role.NAME, *LEVELS, Role.SUPPLIER, Role.ARCHIVED, Role.WEIGHED)

ROUNDED = gettext_noop("“%(code)s” is a code that a spreadsheet has rounded, and the row has no name.")
NO_PRODUCT = gettext_noop("The line names no product.")
REPEATED = gettext_noop("The same one is on lines %(lines)s. Keep one of them.")


def identify(
    rows: list[ItemRow], columns: ItemColumns, problems: list[Problem]
) -> Iterator[tuple[ItemRow, FileProduct | None]]:
    """Each row with its product. None for a row that names none."""
    rows = list(_with_inherited_cells(rows))
    spellings = [_spelling(row, columns.is_own or not columns.has(Role.STOCK, Role.PRICE)) for row in rows]
    rounded, unusable = unusable_codes(spellings)
    for row, spelling in zip(rows, spellings, strict=True):
        if product := product_of(spelling, unusable):
            yield row, product
            continue
        if lost := [code for code in spelling.codes if code in rounded]:
            problems.append(Problem(row.line, Message(ROUNDED, code=excerpt(lost[0]))))
        elif columns.names_products and row.texts(Role.STOCK, Role.COST, Role.PRICE, *LEVELS):
            problems.append(Problem(row.line, Message(NO_PRODUCT)))
        yield row, None


def product_of(spelling: Spelling, unusable: set[str]) -> FileProduct | None:
    """None if it has neither a usable code nor a name."""
    usable = [shortened(code, limits.MAX_CODE_LENGTH) for code in spelling.codes if code not in unusable]
    name = shortened(spelling.full_name, limits.MAX_NAME_LENGTH)
    if not (usable or name):
        return None
    code = usable[0] if usable else shortened(name, limits.MAX_CODE_LENGTH)
    others = tuple(dict.fromkeys(other for other in usable if other != code))
    return FileProduct(code, name or code, spelling.category, bool(usable), others)


def _with_inherited_cells(rows: list[ItemRow]) -> Iterator[ItemRow]:
    first_rows: dict[str, ItemRow] = {}
    for row in rows:
        handle = row.text(Role.PARENT_CODE)
        first = first_rows.setdefault(handle, row) if handle else row
        # A row with neither a code nor a variant only adds a picture or a part.
        if first is not row and row.texts(Role.CODE, Role.BARCODE, Role.VARIANT, Role.OUTLET):
            cells = list(row.row)
            for position in (position for role in INHERITED for position in row.positions[role]):
                cells[position] = cells[position] or first.row[position]
            row = replace(row, row=cells)
        yield row


def _spelling(row: ItemRow, typed_by_a_person: bool) -> Spelling:
    written = [
        codes.expanded(code) for code in row.texts(Role.CODE, Role.BARCODE) if not codes.is_blank(code)
    ]
    variant = ", ".join(text for text in row.texts(Role.VARIANT) if not words.is_one_of(text, "no_variant"))
    levels = row.texts(*LEVELS)
    if typed_by_a_person:  # "Drinks>Tea" is a path, while a till's "Bottles >1L" is one name
        levels = [category_paths.join(category_paths.split(level)) for level in levels]
    return Spelling(written, "", row.text(Role.NAME), variant, category_path(levels), "")


def any_repeats(rows: list[ItemRow]) -> bool:
    names = [tuple(row.texts(Role.CODE, Role.PARENT_CODE, Role.NAME, Role.VARIANT)) for row in rows]
    return len(set(names)) < len(names)


def join_repeats(items: list[Item], problems: list[Problem], adds_stores: bool) -> list[Item]:
    """One item for the rows of a product's units or stores. Other rows that disagree are not taken."""
    groups = defaultdict(list)
    for item in items:
        if item.product:
            key = item.product.code if item.product.code_from_file else name_key(item.product.name)
        else:
            key = name_key(str(item.terms.get(Role.SUPPLIER.value) or ""))
        groups[key].append(item)
    joined = []
    for group in groups.values():
        first = group[0]
        if all(replace(item, line=first.line) == first for item in group[1:]) and not adds_stores:
            joined.append(first)
        elif len({item.unit for item in group}) == len(group):
            joined.append(_of_several_units(group))
        elif adds_stores:
            stock = [Amount(each.quantity, each.unit or item.unit) for item in group for each in item.stock]
            joined.append(replace(first, stock=stock))
        else:
            problems += repeated(group)
    return joined


def repeated(group: list[Item]) -> list[Problem]:
    reason = Message(REPEATED, lines=", ".join(str(item.line) for item in group[:10]))
    return [Problem(item.line, reason, excerpt(item.product.name) if item.product else "") for item in group]


def _of_several_units(group: list[Item]) -> Item:
    """Each row tells the same stock in its own unit, so the row of the base unit stands for all."""
    base = min(group, key=lambda item: (item.sizes.get(item.unit, 1), not item.stock))
    sizes = {name: size for item in group for name, size in item.sizes.items()}
    if sizes or len(group) == 1:
        return replace(base, sizes=sizes)
    # Without conversions, the rows are what was counted of each: 2 dus, and 5 pcs.
    stock = [Amount(each.quantity, each.unit or item.unit) for item in group for each in item.stock]
    return replace(base, stock=stock)
