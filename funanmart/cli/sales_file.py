"""The arguments that every command which reads a sales file shares."""

import argparse
import shlex
import sys
from pathlib import Path

from funanmart.reading import (
    EACH,
    ROLE_LABELS,
    ColumnRole,
    DeclinedError,
    FileKind,
    Question,
    ReadOptions,
    SalesFile,
    UnreadableError,
    read_sales,
)
from funanmart.reading.options import DATE_ORDERS, DECIMAL_MARKS, RENAMED, REPLACED
from funanmart.reading.refusals import UNKNOWN_HEADINGS
from funanmart.wording import Message, UserError

FLAGS = {
    "kind": "--kind",
    "columns": "--column",
    "date_order": "--date-order",
    "decimal_mark": "--decimal-mark",
    "outlets": "--outlet",
    "sheet": "--sheet",
    "encoding": "--encoding",
    "old_names": "--old-name",
}


def _column(text: str) -> tuple[int, ColumnRole]:
    number, _, role = text.partition("=")
    if not number.isdecimal() or int(number) < 1 or role not in ROLE_LABELS:
        raise argparse.ArgumentTypeError(
            f"give a column's number and one of {', '.join(ROLE_LABELS)}, as in 3=quantity"
        )
    return int(number) - 1, ColumnRole(role)


def _old_name(text: str) -> tuple[str, str]:
    name, _, fate = text.rpartition("=")
    if not name or fate not in (RENAMED, REPLACED):
        raise argparse.ArgumentTypeError(
            f"give a name or '*', and {RENAMED} or {REPLACED}, as in Tea={RENAMED}"
        )
    return name, fate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sales", type=Path, metavar="SALES", help="the till's export")
    add = parser.add_argument_group("where the file leaves a doubt").add_argument
    add("--kind", choices=[FileKind.SALES.value], default="", help="read it as sales, whatever it looks like")
    add("--column", type=_column, action="append", default=[], metavar="N=ROLE", help="such as 3=quantity")
    add("--date-order", choices=DATE_ORDERS, default="", help="the order of day, month and year")
    add("--decimal-mark", choices=DECIMAL_MARKS, default="", help="the mark before a quantity's decimals")
    add("--outlet", action="append", default=[], metavar="NAME", help="an outlet to read, or '*' for all")
    add("--sheet", default="", metavar="NAME", help="the sheet to read, or '*' for all with sales")
    add("--encoding", default="", metavar="NAME", help="such as cp1251")
    fates = f"{RENAMED} or {REPLACED}, for a product whose code has a new name"
    add("--old-name", type=_old_name, action="append", default=[], metavar="NAME=FATE", help=fates)


def _unless_sales(error: UnreadableError) -> UserError:
    text = "%(reason)s If it does list your sales, run the command again with --kind sales."
    return UserError(Message(text, reason=str(error)))


def with_flags(question: Question) -> UserError:
    flag = FLAGS[question.option]
    if question.option == "kind":  # only sales are read here, so there is one answer to give
        return _unless_sales(question)
    choices = (choice for choice in question.choices if choice.value != EACH)
    answers = "".join(f"\n  {flag} {shlex.quote(choice.value)}: {choice.label}" for choice in choices)
    text = "%(question)s Run the command again with one of:%(answers)s"
    return UserError(Message(text, question=str(question), answers=answers))


def read(arguments: argparse.Namespace, by_outlet: bool = False) -> SalesFile:
    options = ReadOptions(
        dict(arguments.column),
        arguments.date_order,
        arguments.decimal_mark,
        (EACH,) if by_outlet else tuple(arguments.outlet),
        arguments.sheet,
        arguments.encoding,
        kind=arguments.kind,
        old_names=dict(arguments.old_name),
    )
    try:
        sales = read_sales(arguments.sales, options)
    except Question as question:
        raise with_flags(question) from None
    except DeclinedError as error:
        raise _unless_sales(error) from None
    except UnreadableError as error:
        if error.message.text != UNKNOWN_HEADINGS or error.layout is None:
            raise
        columns = "".join(f"\n  {column.position + 1}: {column.header}" for column in error.layout.columns)
        text = "%(refusal)s Use --column 1=date --column 2=name --column 3=quantity:%(all)s"
        raise UserError(Message(text, refusal=str(error), all=columns)) from None
    if sales.has_outlets_apart and not by_outlet:
        raise UserError(Message("Name an outlet, or '*' for all of them added together."))
    for note in [*sales.notes, *sales.notes_on_units()]:
        print(note, file=sys.stderr)
    for reason, count in sales.left_out.counts.items():
        print(f"Lines left out: {count}. {reason.message}", file=sys.stderr)
    for why, headings in sales.unused_columns.items():
        print(f"Columns of numbers left out: {', '.join(headings)}. {why.message}", file=sys.stderr)
    for mismatch in sales.mismatches:
        print(f"Mismatch: {mismatch}", file=sys.stderr)
    return sales
