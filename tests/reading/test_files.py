"""Kinds of file, encodings, limits and damage."""

import gzip
import io
import random
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from funanmart.reading import Question, UnreadableError, limits
from tests.support.sweeps import sweep

CSV = "Date,Item,Qty\n2026-05-13,Kopi Café,2\n"
ROWS = [["Date", "Item", "Qty"], ["2026-05-13", "Kopi Café", 2]]
SALES = {("2026-05-13", "Kopi Café"): 2}
TILLS = Path(__file__).parent / "tills"


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def open_document(rows):
    table = f'<table:table table:name="S">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:spreadsheet>{table}</office:spreadsheet>"
            "</office:document-content>",
        }
    )


def text_row(cells, attributes=""):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    return f"<table:table-row{attributes}>{''.join(map(cell.format, cells))}</table:table-row>"


def test_encoding_that_makes_a_name_blank_is_not_offered(files):
    with pytest.raises(Question) as asked:
        files.read(b"Date,Item\n2026-05-13,\xff\xff\xff\xff")
    assert "“”" not in [str(choice.label) for choice in asked.value.choices]


@pytest.mark.parametrize("name", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encoding_is_recognised(files, name):
    assert files.units(CSV.encode(name)) == SALES


def test_windows_letter_far_down_or_among_utf8(files):
    late = b"Date,Item,Qty\n" + b"2026-05-13,Teh,1\n" * 70_000 + b"2026-05-13,Kopi Caf\xe9,2"
    assert files.units(late)["2026-05-13", "Kopi Café"] == 2
    assert files.units(CSV.encode() + b"2026-05-13,Kopi Caf\xe9,1") == {("2026-05-13", "Kopi Café"): 3}


@pytest.mark.parametrize(
    ("name", "text"), [("cp1251", "Чай чёрный"), ("gb18030", "上海青"), ("cp1250", "Masło")]
)
def test_other_code_pages_are_asked_about(files, name, text):
    with pytest.raises(Question) as asked:
        files.read(CSV.replace("Kopi Café", text).encode(name))
    right = next(choice.value for choice in asked.value.choices if text in str(choice.label))
    assert files.units(encoding=right) == {("2026-05-13", text): 2}


def test_code_page_is_not_asked_about_for_an_ignored_column(files):
    assert files.read("Date,Item,Customer\n2026-05-13,Teh,Пётр".encode("cp1251")).lines == 1


@pytest.mark.parametrize("name", ["klingon", "hex", "idna"])
def test_unknown_encoding_is_refused(files, name):
    with pytest.raises(UnreadableError, match="not known"):
        files.read(CSV, encoding=name)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"sales": content})])
def test_kind_is_told_by_content_also_when_packed(files, pack):
    kinds = [
        CSV.encode(),
        files.workbook(ROWS).read_bytes(),
        open_document("".join(map(text_row, ROWS))),
        (TILLS / "old-excel.xls").read_bytes(),
    ]
    for content in kinds:
        assert files.units(pack(content)) == SALES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "not a table"),
        (random.Random(1).randbytes(5000), "not a table"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a table"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "several files"),
        (gzip.compress(CSV.encode())[:-12], "damaged"),
        (zipped({"xl/workbook.xml": "<"}), "damaged"),
        (CSV + '2026-05-13,"Pipa 1/2,1\n2026-05-14,Teh,1\n', "quotation mark on line 3"),
        (CSV + '2026-05-13,"Pipa,1\n2026-05-14,Teh,1\n2026-05-14,Paku 2",1', "quotation mark on line 3"),
        (CSV + "x" * 2 * limits.MAX_LINE_BYTES, "Line 3 is too long"),
        (CSV + "," * limits.MAX_COLUMNS, "columns"),
        ("<table><tr><td colspan=9999999>x</td></tr></table>", "columns"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_unreadable_file_is_refused_with_its_cause(files, content, cause):
    with pytest.raises(UnreadableError, match=cause):
        files.read(content)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("MAX_FILE_BYTES", "The file is larger"),
        ("MAX_UNPACKED_BYTES", "Unpacked"),
        ("MAX_LINES", "more than 20 lines"),
        ("MAX_PRODUCTS", "more than 20 products"),
        ("MAX_DAYS", "the 20 days"),
        ("MAX_DISTINCT_CELLS", "different names"),
    ],
)
def test_each_limit_is_enforced(files, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 20)
    lines = "".join(f"2026-05-{day:02},P{day},1\n" for day in range(1, 31))
    with pytest.raises(UnreadableError, match=cause):
        files.read(gzip.compress(f"Date,Item,Qty\n{lines}".encode()))


@pytest.mark.slow
def test_tiny_workbook_with_a_huge_range_is_refused(files):
    files.workbook(ROWS, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    with pytest.raises(UnreadableError, match="too many sheets or cells"):
        files.read()
    with pytest.raises(UnreadableError, match="too many sheets or cells"):
        files.read(open_document(text_row("x" * 60, ' table:number-rows-repeated="1000000"')))


@pytest.mark.parametrize("share", sweep(0.2, slow=[1]))
def test_damaged_files_give_a_message_and_never_a_traceback(files, share):
    generator = random.Random(5)
    originals = [path.read_bytes() for path in sorted(TILLS.glob("*.csv"))] * 12
    originals += [path.read_bytes() for path in sorted(TILLS.glob("*.xls*"))] * 4
    originals += [pack(CSV.encode()) for pack in (gzip.compress, lambda text: zipped({"a": text}))] * 30
    originals = generator.sample(originals, round(share * len(originals)))
    read = 0
    for original in originals:
        content = bytearray(original)
        for _ in range(generator.randint(1, 6)):
            start = generator.randrange(len(content) + 1)
            junk = generator.choice([b"", b'"', b",", b"\n", b"\0", b"-", b"9" * 30, generator.randbytes(3)])
            content[start : start + generator.choice([0, 1, len(junk), 40])] = junk
        with suppress(UnreadableError):
            assert files.read(bytes(content)).daily["quantity"].notna().all()
            read += 1
    assert 0 < read < len(originals)
