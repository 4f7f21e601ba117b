"""An item list as bytes, for as long as it can be imported or brought back."""

import json
import zlib
from datetime import date

from django.core.serializers.json import DjangoJSONEncoder

from funanmart.reading import Item, ItemList, Layout
from funanmart.reading.items.result import Amount
from funanmart.uploads import held
from funanmart.uploads.previews import without_unused_samples


def pack(listed: ItemList) -> bytes:
    items = [
        {**vars(item), "product": item.product and [*vars(item.product).values()]} for item in listed.items
    ]
    content = [items, without_unused_samples(listed.layout).to_json(), listed.is_own_sheet]
    return zlib.compress(json.dumps(content, cls=DjangoJSONEncoder).encode())


def unpack(packed: bytes) -> ItemList:
    rows, layout, is_own_sheet = json.loads(zlib.decompress(packed))
    items = [Item(**row) for row in rows]
    for item, row in zip(items, rows, strict=True):
        item.product = row["product"] and held.file_product(*row["product"])
        item.stock = [Amount(*amount) for amount in row["stock"]]
        item.counted_on = row["counted_on"] and date.fromisoformat(row["counted_on"])
    return ItemList(items, Layout.from_json(layout), is_own_sheet)
