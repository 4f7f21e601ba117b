"""An order as wa.me links, which open WhatsApp with the message written. Nothing is sent from here."""

from collections import Counter
from collections.abc import Sequence
from urllib.parse import quote

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from funanmart.catalog.models import Product
from funanmart.purchasing.models import Order, OrderLine
from funanmart.purchasing.phones import international
from funanmart.ui import formats

# Servers commonly refuse addresses beyond 8,000 characters, so a long order goes in several messages.
MAX_TEXT_LENGTH = 7000


def links(order: Order, lines: Sequence[OrderLine]) -> list[str]:
    number = international(order.supplier.phone, order.shop.country) if order.supplier else ""
    opening = _("Hello, this is %(shop)s. We would like to order (no. %(number)s):")
    names = Counter(line.product.name for line in lines)

    def name(product: Product) -> str:
        return product.name if names[product.name] == 1 else f"{product.name} ({product.code})"

    parts = [
        opening % {"shop": order.shop.name, "number": order.number},
        *(f"• {name(line.product)}: {amount(line)}" for line in lines if line.quantity),
        *filter(None, [order.note]),
        _("Thank you."),
    ]
    texts: list[str] = []
    for part in (quote(part, safe="") for part in parts):
        if texts and len(texts[-1]) + len(part) < MAX_TEXT_LENGTH:
            texts[-1] += f"%0A{part}"
        else:
            texts.append(part)
    return [f"https://wa.me/{number}?text={text}" for text in texts]


def amount(line: OrderLine) -> str:
    """As a supplier expects it, such as "3 dus"."""
    if line.packs is None or line.pack_size is None:
        return f"{formats.number(line.quantity, 3)} {line.product.unit_name}".strip()
    if line.pack_name:
        return f"{formats.number(line.packs, 2)} {line.pack_name}"
    text = ngettext("%(packs)s pack of %(size)s", "%(packs)s packs of %(size)s", round(line.packs))
    return text % {"packs": formats.number(line.packs, 2), "size": formats.number(line.pack_size, 3)}
