"""An order as wa.me links, which open WhatsApp with the message written. Nothing is sent from here."""

from collections import Counter
from collections.abc import Sequence
from urllib.parse import quote

from django.utils.translation import gettext as _

from funanmart.catalog.models import Product
from funanmart.purchasing.joint import JointLine
from funanmart.purchasing.models import Order, OrderLine
from funanmart.purchasing.phones import international
from funanmart.ui import formats

# Servers commonly refuse addresses beyond 8,000 characters, so a long order goes in several messages.
MAX_TEXT_LENGTH = 7000


def links(order: Order, lines: Sequence[OrderLine]) -> list[str]:
    sender = f"{order.shop.name} ({order.outlet})" if order.shop.has_outlets else order.shop.name
    ordered = [line for line in lines if line.quantity]
    return _links(order, sender, order.number, [*_items(ordered), order.note])


def joint_links(number: int, parts: Sequence[Order], lines: Sequence[JointLine]) -> list[str]:
    """Each product's total, and then how it is split."""
    texts = []
    for text, line in zip(_items([line.total for line in lines]), lines, strict=True):
        split = (f"{part.outlet} {amount(own)}" for part, own in zip(parts, line.split, strict=True) if own)
        texts.append(f"{text} ({'; '.join(split)})")
    notes = [f"{part.outlet}: {part.note}" for part in parts if part.note]
    return _links(parts[0], parts[0].shop.name, number, [*texts, *notes])


def _items(lines: Sequence[OrderLine]) -> list[str]:
    names = Counter(line.product.name for line in lines)

    def name(product: Product) -> str:
        return product.name if names[product.name] == 1 else f"{product.name} ({product.code})"

    return [f"• {name(line.product)}: {amount(line)}" for line in lines]


def _links(order: Order, sender: str, order_number: int, body: list[str]) -> list[str]:
    number = international(order.supplier.phone, order.shop.country) if order.supplier else ""
    opening = _("Hello, this is %(shop)s. We would like to order (no. %(number)s):")
    parts = [opening % {"shop": sender, "number": order_number}, *filter(None, body), _("Thank you.")]
    texts: list[str] = []
    for part in (quote(part, safe="") for part in parts):
        if texts and len(texts[-1]) + len(part) < MAX_TEXT_LENGTH:
            texts[-1] += f"%0A{part}"
        else:
            texts.append(part)
    return [f"https://wa.me/{number}?text={text}" for text in texts]


def amount(line: OrderLine) -> str:
    """As a supplier expects it, such as "2 karung of 25 kg"."""
    unit = line.product.unit_name
    if line.packs is None or line.pack_size is None:
        return f"{formats.number(line.quantity, 3)} {unit}".strip()
    packs = formats.number(line.packs, 2)
    size = f"{formats.number(line.pack_size, 3)} {unit}".strip()
    if not line.pack_name:
        return f"{packs} × {size}"
    return _("%(packs)s %(pack)s of %(size)s") % {"packs": packs, "pack": line.pack_name, "size": size}
