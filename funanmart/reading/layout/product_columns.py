"""Which columns say what was sold. Taking a customer's name for a product's is the mistake to avoid."""

from functools import partial

from funanmart.reading.layout.amount_columns import FEW_UNITS, counts_with_units
from funanmart.reading.layout.columns import Columns
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import text_of

_QUALIFIERS = {"name", "code", "id", "description", "product"}


def find_product(columns: Columns) -> None:
    identifies = partial(_identifies, columns)
    numbered = columns.matching("name", columns.sample.has_only_digits)
    columns.take(ColumnRole.NAME, test=lambda p: p not in numbered)
    columns.take(ColumnRole.VARIANT)
    if columns.has(ColumnRole.VARIANT):
        columns.take(ColumnRole.PARENT_CODE, "parent_code", identifies)
    columns.take_all(ColumnRole.CODE, test=identifies)
    columns.take_all(ColumnRole.CODE, "barcode")
    columns.take(ColumnRole.PARENT_CODE, "parent_code", identifies)
    if not columns.names_products:
        columns.give(ColumnRole.CODE, [p for p in numbered if not _counts_items(columns, p)][:1])
    if not columns.names_products:
        columns.give(ColumnRole.NAME, _group_headings(columns))
    if not columns.has(ColumnRole.NAME):
        columns.give(ColumnRole.NAME, _vague_name(columns))
    if not columns.names_products and columns.has_days_across:
        left = (p for p in columns.free() if p < min(columns.header.days) and not columns.meanings[p])
        columns.give(ColumnRole.NAME, [p for p in left if columns.sample.has_words(p)][:1])
    variant = columns.guessed(ColumnRole.VARIANT)
    if variant is not None and not columns.names_products and not unknown_names(columns):
        columns.release(variant)  # "Product Variant", with no other column for the product
        columns.give(ColumnRole.NAME, [variant])
    if not columns.has(ColumnRole.PARENT_CODE):
        columns.take(ColumnRole.CODE, "vague_code", partial(_is_code, columns))
    if not columns.has(ColumnRole.VARIANT):
        columns.take_all(ColumnRole.VARIANT, "vague_variant")


def _counts_items(columns: Columns, position: int) -> bool:
    """Numbers under "Items sold", or under "Items" on a row for each receipt, are not codes."""
    receipts = columns.matching("receipt", columns.sample.never_repeats)
    few = columns.sample.typical(position) <= FEW_UNITS
    return "quantity" in columns.meanings[position] or (few and bool(receipts))


def _identifies(columns: Columns, position: int) -> bool:
    """False for an "Item ID" that turns out to number the lines."""
    name, sample = columns.first(ColumnRole.NAME), columns.sample
    if name is None or not columns.key(position) & {"id", "number"}:
        return True
    variant = columns.first(ColumnRole.VARIANT)
    kinds = {(row[name], variant is not None and row[variant]) for row in sample.rows}
    counts_lines = sample.never_repeats(position) and len(sample.cells(position)) > 1.3 * len(kinds) + 2
    return not counts_lines and sample.follows(name, position, codes.is_sound)


def _is_code(columns: Columns, position: int) -> bool:
    """A bare "Code" or "ID" is as often the receipt's."""
    name, sample = columns.first(ColumnRole.NAME), columns.sample
    if name is None:
        return "code" in columns.key(position)
    if sample.never_repeats(position) and "code" not in columns.key(position):
        return False
    return sample.follows(name, position, codes.is_sound) and sample.follows(position, name)


def _group_headings(columns: Columns) -> list[int]:
    """A first column without a heading that names each group of lines, on rows of their own."""
    header, day = columns.header, columns.first(ColumnRole.DATE)
    body = header.sheet.head[header.line :]
    for position in columns.free():
        if day is None or any(header.labels[: position + 1]):
            break
        if rows := [row for row in body if len(row) > position and text_of(row[position])]:
            dated = any(len(row) > day and text_of(row[day]) for row in rows)
            totalled = any(words.mentions(text_of(row[position]), "total") for row in rows)
            sure = not dated and _has_quantity(columns) and (totalled or not possible_names(columns))
            return [position] if sure else []
    return []


def possible_names(columns: Columns) -> list[int]:
    """Well-filled columns of words under headings such as "Name", "Description" or "Nama Pemesan"."""
    sample = columns.sample

    def is_named(position: int) -> bool:
        if "vague_name" in columns.meanings[position]:
            return "order" not in columns.key(position) or not sample.is_numbering(position)
        return "name" in columns.key(position) and not words.is_known(columns.header.labels[position])

    candidates = [p for p in columns.free() if is_named(p) and sample.has_words(p)]
    candidates = [p for p in candidates if not words.is_elsewhere(columns.header.labels[p])]
    fullest = max((len(sample.cells(p)) for p in candidates), default=0)
    candidates = [p for p in candidates if len(sample.cells(p)) > 0.8 * fullest]
    # A "Product type" that follows from another of these columns is that column's category.
    kinds = [p for p in candidates if "vague_category" in columns.meanings[p]]
    return [
        p for p in candidates if p not in kinds or not any(sample.follows(p, o) for o in candidates if o != p)
    ]


def unknown_names(columns: Columns) -> list[int]:
    """Well-filled columns of words under a heading that means nothing to the reader."""
    sample = columns.sample
    return [
        p
        for p in columns.free()
        if not words.is_understood(columns.header.labels[p])
        and 2 * len(sample.cells(p)) > len(sample.rows)
        and sample.has_words(p)
        and not (sample.has_dates(p) or sample.has_times(p))
        and sample.share(p, lambda cell: words.plain(text_of(cell)) in words.weekdays()) < 0.5
    ]


def _vague_name(columns: Columns) -> list[int]:
    candidates = [p for p in possible_names(columns) if "vague_name" in columns.meanings[p]]
    coded = columns.product if columns.names_products else []
    codes_at = coded or columns.matching("vague_code", lambda p: "code" in columns.key(p))
    if codes_at:
        candidates = [p for p in candidates if columns.sample.follows(p, codes_at[0], codes.is_sound)]
        if coded:
            candidates = [p for p in candidates if "vague_category" not in columns.meanings[p]]
            return sorted(candidates, key=lambda p: columns.rank(p, "vague_name"))[:1]
    # Without quantities, a list of names is more likely one of customers and their bills.
    if len(candidates) != 1:
        return []
    return candidates if _has_quantity(columns) or columns.sample.has_baskets(candidates[0]) else []


def _has_quantity(columns: Columns) -> bool:
    headed = any(map(columns.matching, ("quantity", "net_quantity", "vague_quantity")))
    if headed or columns.has(ColumnRole.QUANTITY) or columns.has_days_across:
        return True
    return bool(counts_with_units(columns))


def find_categories(columns: Columns) -> None:
    sample = columns.sample

    def describes(position: int) -> bool:
        texts = set(sample.texts(position))
        # A bare "Type" that has not varied yet may say "Refund" further down.
        is_status = any(map(_is_status, texts)) or (len(texts) < 2 and columns.key(position) == {"type"})
        return bool(columns.product) and not is_status and sample.follows(position, columns.product[0])

    columns.take(ColumnRole.DEPARTMENT, test=lambda p: not sample.is_blank(p))
    columns.take(ColumnRole.CATEGORY)
    if ColumnRole.SUBCATEGORY not in columns.chosen.values():
        levels = {columns.key(p) - _QUALIFIERS: p for p in reversed(columns.matching("subcategory"))}
        columns.give(
            ColumnRole.SUBCATEGORY, sorted(levels.values(), key=lambda p: columns.rank(p, "subcategory"))
        )
    columns.take(ColumnRole.CATEGORY, "vague_category", describes)
    columns.take(
        ColumnRole.SUBCATEGORY, "vague_category", lambda p: "product" in columns.key(p) and describes(p)
    )


def _is_status(text: str) -> bool:
    return words.is_bare_status(text) or any(words.is_one_of(text, kind) for kind in ("sale", "product_line"))
