"""Describes a table whose columns have their roles, for the owner to check."""

from collections.abc import Iterable, Mapping

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.layout.header import Header
from funanmart.reading.layout.sample import Sample, examples
from funanmart.reading.options import Column, ColumnRole, Layout


def describe(
    header: Header, sample: Sample, roles: Mapping[int, ColumnRole], sheets: Iterable[Sheet], kind: str
) -> Layout:
    """A column with no heading, no role and no values is left out."""
    columns = tuple(
        Column(
            position,
            header.label(position),
            roles.get(position, ColumnRole.IGNORE),
            examples(sample.rows, position),
        )
        for position, label in enumerate(header.labels)
        if label or position in roles or sample.cells(position)
    )
    names = tuple(sheet.name for sheet in sheets if sheet.name)
    return Layout(columns, header.signature, header.line, header.sheet.name, names, kind)
