"""Weighs one sheet's signs. Taking anything else for sales or for stock destroys data, so doubt is kept."""

from typing import NamedTuple

from funanmart.reading.kinds.signs import Signs
from funanmart.reading.kinds.titles import Title, title_of
from funanmart.reading.options import ColumnRole, FileKind
from funanmart.reading.values import words


class Verdict(NamedTuple):
    kinds: tuple[FileKind, ...] = ()  # one if it is sure, several if it is in doubt, none if nothing fits
    # The file itself says so, in its title or its lines. Another with the same headings may not.
    is_stated: bool = False


def verdict_on(signs: Signs, remembered: FileKind | None) -> Verdict:
    """`remembered` is the kind of an earlier file with these headings."""
    verdict = _by_signs(signs)
    if remembered is None or verdict.is_stated:
        return verdict
    if remembered not in (FileKind.SALES, FileKind.ITEMS) and verdict.kinds == (signs.shape,):
        # A till may print its sales with the headings of its purchases.
        is_titled = bool(signs.titles & {Title.SALES, Title.ITEMS})
        return verdict if is_titled else doubt(signs, remembered)
    return Verdict((remembered,))


def fits_as_sent(signs: Signs, verdict: Verdict, remembered: FileKind | None, sent_as: FileKind) -> bool:
    """Whether a sheet that was sent as purchases or as a price list shows no sign of being anything else."""
    if signs.items.is_own or signs.is_stock_list:
        return False
    if remembered in (FileKind.SALES, FileKind.ITEMS):
        return False
    if sent_as == FileKind.PURCHASES and signs.is_one_invoice and sent_as in verdict.kinds:
        return True  # the supplier calls it a sales invoice
    is_plain = verdict.kinds == (signs.shape,)
    if not (is_plain or sent_as in verdict.kinds):
        return False
    if signs.titles & {Title.SALES, Title.ITEMS, Title.STOCK_CARD}:
        return False
    if sent_as == FileKind.PURCHASES:
        has_quantities = signs.columns.has(ColumnRole.QUANTITY) or sent_as in verdict.kinds
        return has_quantities and not signs.may_be_from_the_till
    if signs.shape == FileKind.SALES or signs.items.has(ColumnRole.STOCK):
        return False
    return sent_as in verdict.kinds or not signs.has_selling_price


def _by_signs(signs: Signs) -> Verdict:
    if signs.items.is_own and not signs.titles - {Title.ITEMS}:
        return Verdict((FileKind.ITEMS,))
    for rule in (_titled_purchases, _stock_card, _price_list, _purchases, _summary, _dated_counts):
        if verdict := rule(signs):
            return verdict
    return Verdict((signs.shape,) if signs.shape else ())


def doubt(signs: Signs, kind: FileKind, is_stated: bool = False) -> Verdict:
    """That kind, or what the table would otherwise be read as."""
    otherwise = signs.shape or (FileKind.SALES if signs.is_dated else FileKind.ITEMS)
    return Verdict((kind, otherwise), is_stated)


def _titled_purchases(signs: Signs) -> Verdict | None:
    if Title.PURCHASES not in signs.titles:
        return None
    is_contradicted = Title.SALES in signs.titles or (Title.ITEMS in signs.titles and signs.is_stock_list)
    # Customers purchase too. And what is only planned, or listed with its stock, may not have come.
    is_undated_stock = signs.is_stock_list and not signs.has_any_dates
    if is_contradicted or is_undated_stock or signs.headed("customer") or signs.titles_have("plan_title"):
        return doubt(signs, FileKind.PURCHASES, is_stated=True)
    return Verdict((FileKind.PURCHASES,), is_stated=True)


def _stock_card(signs: Signs) -> Verdict | None:
    if Title.STOCK_CHANGES in signs.titles:
        if Title.SALES in signs.titles or signs.is_stock_list:
            return doubt(signs, FileKind.STOCK_CARD, is_stated=True)
        return Verdict((FileKind.STOCK_CARD,), is_stated=True)
    if signs.is_stock_list:
        return None  # a row for each product, with its movements added up and its closing stock
    if signs.lines_say_losses or (signs.shape == FileKind.SALES and signs.is_titled_sales_returns):
        return doubt(signs, FileKind.STOCK_CARD, is_stated=True)
    is_titled = Title.STOCK_CARD in signs.titles
    if not (is_titled or signs.is_running_balance):
        return None
    if signs.has_movements_for_names:
        return Verdict((FileKind.STOCK_CARD,))
    if not is_titled and (signs.plan.has_vague_names or signs.shape != FileKind.SALES):
        return None  # a cash book has in, out and balance too
    if signs.shape != FileKind.SALES:
        return Verdict((FileKind.STOCK_CARD,)) if signs.is_dated else doubt(signs, FileKind.STOCK_CARD)
    if signs.says_which_rows_are_sales or Title.SALES in signs.titles:
        return Verdict((FileKind.SALES,))
    return doubt(signs, FileKind.STOCK_CARD)


def _price_list(signs: Signs) -> Verdict | None:
    items = signs.items
    if not items.names_products or (signs.shape == FileKind.SALES and signs.is_dated):
        return None
    titles = [text for text in signs.title_texts if title_of(text) is Title.PRICE_LIST]
    if any(words.has_phrase(title, "trade") for title in titles):
        return Verdict((FileKind.PRICE_LIST,), is_stated=True)
    has_margins = signs.has_selling_price and items.has(ColumnRole.COST)
    may_be_the_shops = signs.has_selling_price or items.has(ColumnRole.STOCK)
    is_an_offer = bool(signs.headed("trade_price")) or signs.titles_have("offer")
    in_doubt = Verdict((FileKind.PRICE_LIST, FileKind.ITEMS))
    if not titles:
        if may_be_the_shops or signs.sold_figures or items.has(ColumnRole.SUPPLIER):
            return None
        # Beside the size of a carton, a bare "Price" is likely the carton's.
        has_bare_price = items.has(ColumnRole.PRICE) and not items.has(ColumnRole.COST)
        prices_packs = has_bare_price and items.has(ColumnRole.PACK_SIZE)
        return in_doubt if is_an_offer or prices_packs else None
    if is_an_offer and not may_be_the_shops:
        return Verdict((FileKind.PRICE_LIST,), is_stated=True)
    if has_margins or (may_be_the_shops and not is_an_offer and not signs.titles_have("firm")):
        return Verdict((FileKind.ITEMS,))
    return in_doubt


def _purchases(signs: Signs) -> Verdict | None:
    if signs.is_stock_list:
        return None
    if signs.is_one_invoice:
        return doubt(signs, FileKind.PURCHASES, is_stated=True)
    if Title.SALES in signs.titles:
        return None
    if signs.counts_only_goods_in and Title.ITEMS not in signs.titles:
        return doubt(signs, FileKind.PURCHASES) if signs.says_selling else Verdict((FileKind.PURCHASES,))
    if signs.shape == FileKind.ITEMS:
        counts_deliveries = any(map(signs.sample.has_numbers, signs.headed("purchase_heading")))
        return doubt(signs, FileKind.PURCHASES) if counts_deliveries or signs.has_dated_amounts else None
    lines_say_so = signs.lines_say_purchase
    hints = [lines_say_so, signs.has_purchase_headings]
    if signs.has_any_dates or signs.shape == FileKind.SALES:
        # An undated list of quantities with suppliers and their value at cost is a stock list.
        hints += [signs.names_supplier, signs.amounts_are_at_cost]
    if sum(hints) > 1 and not signs.says_selling:
        return Verdict((FileKind.PURCHASES,), is_stated=lines_say_so)
    may_be_bought = any(hints) or signs.is_titled_shopping or signs.has_expiry_and_only_costs
    if sum(hints) > 1 or (may_be_bought and not signs.says_selling):
        return doubt(signs, FileKind.PURCHASES)
    return None


def _summary(signs: Signs) -> Verdict | None:
    """A report that has each product's sales by day is read, even if it calls itself a summary."""
    if signs.shape == FileKind.SALES:
        return None
    if signs.is_dated:
        return Verdict((FileKind.SUMMARY,)) if signs.is_takings_per_day else None
    is_titled = bool(signs.titles & {Title.SALES, Title.SUMMARY}) and Title.ITEMS not in signs.titles
    if signs.is_stock_list:
        is_about_sales = is_titled and bool(signs.sold_figures)
        return doubt(signs, FileKind.SUMMARY) if is_about_sales else None
    if signs.columns.has(ColumnRole.RECEIPT) or not signs.items.has_a_row_per_product:
        return None  # lines of sales, whose dates are missing or were not found
    if signs.sold_figures or signs.has_profit_on_amounts:
        return Verdict((FileKind.SUMMARY,))
    if is_titled and signs.shape is None:
        return Verdict((FileKind.SUMMARY,), is_stated=True) if signs.columns.product else None
    if is_titled or (signs.cost_is_a_total and Title.ITEMS not in signs.titles):
        return doubt(signs, FileKind.SUMMARY)
    return None


def _dated_counts(signs: Signs) -> Verdict | None:
    """Under the title "Stock take", a date, a product and a quantity are hardly a sale."""
    if signs.shape != FileKind.SALES or signs.titles != {Title.ITEMS}:
        return None
    if signs.says_selling or signs.says_which_rows_are_sales or signs.headed("goods_out"):
        return None
    return Verdict((FileKind.ITEMS, FileKind.SALES))
