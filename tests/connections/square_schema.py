"""Holds what is sent to the Square stand-in, and its replies, against Square's published OpenAPI file.

The file is not ours to keep. It is `api.json` in the GitHub repository square/connect-api-specification:

    python -m tests.connections.square_schema api.json
"""

import json
import os
import sys
from datetime import timedelta
from pathlib import Path

from django.utils import timezone

from tests.support import tills

TYPES = {
    "object": dict,
    "array": list,
    "string": str,
    "integer": int,
    "number": (int, float),
    "boolean": bool,
}


def faults(value, schema, known, at):
    """Stricter than JSON Schema: a field that Square does not list is a fault, as it may be misspelt."""
    while "$ref" in schema:
        schema = known[schema["$ref"].rpartition("/")[2]]
    if not isinstance(value, TYPES[schema["type"]]):
        yield f"{at} is no {schema['type']}"
    elif isinstance(value, dict):
        yield from (f"{at}.{name} is missing" for name in schema.get("required", ()) if name not in value)
        for name, inner in value.items():
            if name in schema["properties"]:
                yield from faults(inner, schema["properties"][name], known, f"{at}.{name}")
            else:
                yield f"{at}.{name} is unknown"
    elif isinstance(value, list):
        for inner in value:
            yield from faults(inner, schema["items"], known, f"{at}[]")
    elif value not in schema.get("enum", [value]):
        yield f"{at} cannot be {value}"
    elif isinstance(value, int) and not schema.get("minimum", value) <= value <= schema.get("maximum", value):
        yield f"{at} is out of range"


def exchanges():
    from django.conf import settings

    from funanmart.connections.tills import Square

    with tills.Square() as till:
        settings.TILL_ADDRESSES, till.page_size, till.stock = {"Square": till.url}, 2, {("s1", "rice"): 5}
        for facts in ({}, {"is_refund": True}, {"is_cancelled": True}):
            till.sell("rice", 1.5, -1, **facts)
        square, now = Square(till.token, lambda: None), timezone.now()
        stores = list(square.stores())
        assert all(
            [
                square.products(),
                list(square.sales(stores, now - timedelta(3), now)),
                list(square.stock(stores)),
            ]
        )
        return till.exchanges


def main(file):
    api, found, made = json.loads(Path(file).read_text()), [], exchanges()
    for method, path, sent, _, reply in made:
        operation = api["paths"][path][method.lower()]
        if method == "GET":
            request = {
                "type": "object",
                "properties": {each["name"]: each["schema"] for each in operation["parameters"]},
            }
        else:
            request = operation["requestBody"]["content"]["application/json"]["schema"]
        response = operation["responses"]["200"]["content"]["application/json"]["schema"]
        found += faults(sent, request, api["components"]["schemas"], f"{path}: request")
        found += faults(reply, response, api["components"]["schemas"], f"{path}: reply")
    print(*found, f"{len(made)} requests and replies, {len(found)} faults", sep="\n")
    return bool(found)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    sys.exit(main(sys.argv[1]))
