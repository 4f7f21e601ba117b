"""What a whole file is, from the verdicts on its sheets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from funanmart.reading.files.sheet import Sheet
from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.kinds.signs import Signs
from funanmart.reading.kinds.verdicts import Verdict, doubt, fits_as_sent, verdict_on
from funanmart.reading.layout.header import Header
from funanmart.reading.layout.plan import is_readable
from funanmart.reading.options import ALL, PURCHASE_KINDS, READ_KINDS, FileKind, Layout, ReadOptions
from funanmart.reading.purchases.headings import find_purchase_header
from funanmart.reading.purchases.letterhead import Letterhead


class JudgedSheet(NamedTuple):
    sheet: Sheet
    signs: Signs
    verdict: Verdict
    remembered: FileKind | None  # the kind of an earlier file with its headings


@dataclass(frozen=True)
class Recognition:
    sheets: list[Sheet]
    judged: list[JudgedSheet]  # those that have a header, the one that decides first

    @property
    def kinds(self) -> tuple[FileKind, ...]:
        """One if it is sure, several if the owner has to say which, and none if nothing fits."""
        return self.judged[0].verdict.kinds if self.judged else ()

    @property
    def layout(self) -> Layout | None:
        return self.judged[0].signs.layout(self.sheets) if self.judged else None

    @property
    def could_pass_for_sales(self) -> bool:
        return any(is_readable(each.signs.plan) for each in self.judged)

    def sheets_of(self, kind: FileKind) -> list[Sheet]:
        """Without the sheets that are something else, such as the purchases beside the sales."""
        sure = [each for each in self.judged if each.verdict.kinds == (kind,)]
        fitting = sure or [each for each in self.judged if kind in each.verdict.kinds]
        if not fitting:  # the owner knows better, or nothing was recognised
            fitting = [each for each in self.judged if not each.verdict.kinds]
        signatures = {each.signs.header.signature for each in fitting}

        def belongs(each: JudgedSheet) -> bool:
            kinds, is_stated = each.verdict
            if each in fitting or not kinds:
                return True
            # Of twelve months with the same headings, one may have raised a doubt by its values alone.
            return kind in kinds and not is_stated and each.signs.header.signature in signatures

        others = [each.sheet for each in self.judged if fitting and not belongs(each)]
        return [sheet for sheet in self.sheets if sheet not in others]


def recognise(
    sheets: list[Sheet],
    options: ReadOptions,
    remembered: Mapping[str, ReadOptions],
    sent_as: FileKind | None = None,
    shop: ShopFacts | None = None,
) -> Recognition:
    judged = []
    for sheet in sheets:
        is_wanted = options.sheet in ("", ALL, sheet.name)
        if is_wanted and (signs := Signs.of(sheet, replace(options, kind=""), remembered)):
            earlier_kind = _remembered_kind(signs, remembered)
            verdict = verdict_on(signs, earlier_kind)
            if shop and _is_the_shops_own_letter(signs, verdict, shop):
                verdict = doubt(signs, verdict.kinds[0], is_stated=True)
            judged.append(JudgedSheet(sheet, signs, verdict, earlier_kind))
    judged.sort(key=_weight, reverse=True)
    if sent_as in PURCHASE_KINDS:
        judged = _as_sent(judged, sent_as)
    return Recognition(sheets, judged)


def _is_the_shops_own_letter(signs: Signs, verdict: Verdict, shop: ShopFacts) -> bool:
    if len(verdict.kinds) != 1 or verdict.kinds[0] not in PURCHASE_KINDS:
        return False
    return Letterhead(signs.header, shop, verdict.kinds[0] == FileKind.PRICE_LIST).is_the_shops_own


def _as_sent(judged: list[JudgedSheet], sent_as: FileKind) -> list[JudgedSheet]:
    """Puts the sheets of that kind first. If no sheet says that it is one, a plain table will do."""
    sure = (sent_as,)
    if not any(each.verdict.kinds == sure and not each.sheet.hidden for each in judged):
        judged = [
            each._replace(verdict=Verdict(sure))
            if fits_as_sent(each.signs, each.verdict, each.remembered, sent_as)
            else each
            for each in judged
        ]
    return sorted(judged, key=lambda each: (each.sheet.hidden, each.verdict.kinds != sure))


def _remembered_kind(signs: Signs, remembered: Mapping[str, ReadOptions]) -> FileKind | None:
    headers: list[Header | None] = [signs.plan.header, signs.items.header]
    if any(earlier.kind in PURCHASE_KINDS for earlier in remembered.values()):
        headers.append(find_purchase_header(signs.plan.sheet))
    for header in headers:
        if header and header.signature in remembered:
            return FileKind(remembered[header.signature].kind or FileKind.SALES)
    return None


def _weight(judged: JudgedSheet) -> tuple[int, ...]:
    """A workbook is read for its sales, or else for its item list, or else for its purchases."""
    kinds = judged.verdict.kinds
    return (
        not judged.sheet.hidden,
        kinds == (FileKind.SALES,),
        FileKind.SALES in kinds,
        kinds == (FileKind.ITEMS,),
        any(kind in READ_KINDS for kind in kinds),
        # A summary often comes with the details, on a longer sheet whose headings may be unknown.
        kinds not in ((), (FileKind.SUMMARY,)),
        judged.sheet.height,
    )
