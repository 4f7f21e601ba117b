"""What the schemas of all routes share."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Annotated, Any, Generic, TypeVar

from django.db.models import QuerySet
from ninja import Schema
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from funanmart.reading import limits

Item = TypeVar("Item")

# PostgreSQL stores no NUL, and no control character belongs in a code or a name.
_ONE_LINE = r"^[^\x00-\x1f]*$"


def text_of_at_most(most: int) -> StringConstraints:
    return StringConstraints(strip_whitespace=True, min_length=1, max_length=most, pattern=_ONE_LINE)


Code = Annotated[str, text_of_at_most(limits.MAX_CODE_LENGTH)]
ProductName = Annotated[str, text_of_at_most(limits.MAX_NAME_LENGTH)]
Name = Annotated[str, text_of_at_most(100)]
OutletName = Annotated[str, BeforeValidator(str)]  # in an answer
Quantity = Annotated[float, Field(ge=0, le=limits.MAX_QUANTITY)]
Money = Annotated[Decimal, Field(ge=0, le=10**12)]


class Body(BaseModel):
    """A field that is misspelt is refused, and not ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    count: int


class Paging(Schema):
    limit: int = Field(100, ge=1, le=10_000)
    offset: int = Field(0, ge=0, le=10**9)

    def page(self, rows: Any, describe: Callable[[list[Any]], Sequence[Any]]) -> dict[str, Any]:
        """`rows` is a sequence or a queryset. `describe` makes the items, of this page's rows only."""
        count = rows.count() if isinstance(rows, QuerySet) else len(rows)
        return {"items": describe(list(rows[self.offset : self.offset + self.limit])), "count": count}


class ProductQuery(Paging):
    code: Code | None = None
    outlet: Name | None = None
