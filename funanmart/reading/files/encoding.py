"""Which characters a text file's bytes stand for."""

import codecs
import io
import re
from collections.abc import Iterable

from funanmart.reading import refusals
from funanmart.reading.options import Choice, Question
from funanmart.reading.values.cells import excerpt
from funanmart.wording import Message, gettext_noop

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WESTERN = "cp1252"
CODE_PAGES = (
    *("gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", WESTERN, "cp1253", "cp1254"),
    *("cp1255", "cp1256", "cp1257", "cp1258", "cp874", "cp850", "mac_roman"),
)
# Western text has accented letters one or two at a time among plain ones, and few other signs.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|(?<![A-Za-z])[À-ÿ][^\x00-\x7f\xa0](?![A-Za-z])|[a-z][¥¼¾¿][a-z]"
    r"|[^\x00-\x7f\xa0À-ÿŒœ€£¥°ºª®©™½¼¾²µ«»‘’“”–—…•·´¡¿]"
)
STRAY_BYTES = "funanmart.stray_bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A few bytes that are not UTF-8 come from an edit in a Windows program."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode(WESTERN, "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _as_western)


def checked(name: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(b"test"), name, STRAY_BYTES).read()
    except (LookupError, ValueError):
        raise refusals.refusal(refusals.UNKNOWN_ENCODING, encoding=excerpt(name)) from None
    return name


def marked(start: bytes) -> str:
    """The encoding that the first bytes prove, or ""."""
    for mark, name in MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > len(start[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def candidates(sample: bytes) -> tuple[str, ...]:
    """The encodings that fit these lines, likeliest first. Only one if there is no real doubt."""
    as_utf8 = sample.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd") - sample.count("\ufffd".encode())
    valid = sum(c > "\x7f" for c in as_utf8) - invalid
    if not invalid or valid > 3 * invalid:
        return ("utf-8",)
    if not _NOT_WESTERN.search(sample.decode("utf-8", STRAY_BYTES)) and valid:
        return ("utf-8",)
    if not _NOT_WESTERN.search(sample.decode(WESTERN, "replace")):
        return (WESTERN,)
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(CODE_PAGES))]
    fitting = [name for name in [*likely, *CODE_PAGES] if "\ufffd" not in sample.decode(name, "replace")]
    return tuple(dict.fromkeys(fitting))


def settle(encodings: tuple[str, ...], texts: Iterable[object]) -> None:
    """Asks which encoding is right, if that matters to any of these texts."""
    if len(encodings) < 2:
        return
    example = next((text for text in texts if isinstance(text, str) and not text.isascii()), None)
    if example is None:
        return
    readings: dict[str, str] = {}
    for name in encodings:
        readings.setdefault(excerpt(example.encode(encodings[0], "replace").decode(name, "replace")), name)
    label = gettext_noop("“%(example)s”")
    choices = [Choice(name, Message(label, example=reading)) for reading, name in readings.items() if reading]
    ask = gettext_noop("The file does not say in which encoding its letters are saved. Which looks right?")
    raise Question(Message(ask), "encoding", choices)
