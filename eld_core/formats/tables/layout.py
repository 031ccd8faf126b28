"""Finds the tables in a sheet, among titles, notes, gaps and totals, whichever way they run."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest

from eld_core.formats import bounds
from eld_core.formats.imported import listed
from eld_core.formats.tables.grid import Row, Sheet, cell_at, filled, is_number, rough_number, text_of
from eld_core.formats.tables.headings import EMISSION, as_emission, read_heading, read_stacked_heading
from eld_core.formats.tables.loss_blocks import is_nearly_symmetric
from eld_core.formats.tables.measures import fold, read_measure
from eld_core.formats.tables.table import Column, Table
from eld_core.model.errors import CaseError
from eld_core.model.numbers import quote

_TOTAL = re.compile(
    r"(?:(?:grand|sub|genel)[ -]?)?(?:totals?|sum|summe|gesamt|toplam|totale|suma|σ|∑|average|mean|ortalama)"
    r"(?: (?:capacity|system|mw|\(mw\)))?:?"
)
Line = tuple[int, Row]  # a row with its number


@dataclass
class _Draft:
    header: list[Row]
    captions: list[str]
    lines: list[Line] = field(default_factory=list)


def find_tables(sheet: Sheet, notices: list[str]) -> list[Table]:
    rows = sheet.rows
    turned: list[Row] = [list(column) for column in zip_longest(*rows, fillvalue="")]
    if _heading_score(turned) <= _heading_score(rows):
        return [
            table for band in _bands(rows) for table in _tables_in(replace(sheet, rows=band), "row", notices)
        ]
    notices.append("The table has one unit to a column.")
    return [table for band in _stacked(sheet) for table in _tables_in(band, "column", notices)]


def has_header(rows: list[Row]) -> bool:
    return _heading_score(rows) > 3


def _labels(row: Row) -> set[str]:
    """The fields and letters that the row names, if it can be a header."""
    texts = [cell for cell in row if cell != "" and not is_number(cell)]
    if len(texts) < 2:
        return set()
    known = {label.known for cell in texts[: bounds.MAX_COLUMNS] if (label := read_heading(cell)).known}
    numbers = len(filled(row)) - len(texts)
    return known if not numbers or len(known) > numbers + 1 else set()


def _heading_score(rows: list[Row]) -> int:
    """Letters count for less than words, since units may be called A, B and C."""
    known = {label for row in rows if len(labels := _labels(row)) > 1 for label in labels}
    return sum(1 if len(label) == 1 else 2 for label in known)


def _bands(rows: list[Row]) -> list[list[Row]]:
    """The sheet cut at empty columns, where the tables on the two sides start at different heights."""
    used = sorted({c for row in rows for c, cell in enumerate(row) if cell != ""})
    starts = used[:1] + [right for left, right in pairwise(used) if right > left + 1]
    cuts, height = [0], None
    for start, end in pairwise([*starts[: bounds.MAX_COLUMNS], None]):
        top = next((r for r, row in enumerate(rows[:100]) if len(_labels(row[start:end])) > 1), None)
        if top is not None and height not in (None, top):
            cuts.append(start or 0)
        height = height if top is None else top
    return [[row[start:end] for row in rows] for start, end in pairwise([*cuts, None])]


def _stacked(sheet: Sheet) -> list[Sheet]:
    """Turned tables, one under another. Each starts at the row with its units' names."""
    parts: list[list[Row]] = [[]]
    has_values = False
    for number, row in enumerate(sheet.rows, 1):
        cells = filled(row)
        if len(cells) < 2:
            continue
        label = read_heading(cells[0])
        names = label.field == "name" or (not label.known and not any(map(is_number, cells)))
        if names and has_values and (label.field == "name" or not filled(sheet.rows[number - 2])):
            parts.append([])
            has_values = False
        has_values = has_values or (label.known is not None and not names)
        parts[-1].append(list(row))
    if len(parts) > bounds.MAX_TABLES:
        raise bounds.too_many("tables", bounds.MAX_TABLES)
    for part in parts:
        if sheet.separator is not None:
            _check_turned_lengths(part, sheet.separator)
    return [Sheet(sheet.name, [list(cells) for cells in zip_longest(*part, fillvalue="")]) for part in parts]


def _check_turned_lengths(rows: list[Row], separator: str) -> None:
    values = [row for row in rows if read_heading(filled(row)[0]).known not in (None, "name", "zones")]
    lengths = [len(row) for row in values]
    if separator in " ," and len(set(lengths)) > 1:
        odd = min(values, key=lambda row: lengths.count(len(row)))
        raise CaseError(
            f"The row {quote(filled(odd)[0])} is not as long as the others; give one value for each unit."
        )
    if values and len(rows[0]) == lengths[0] - 1 and not read_heading(rows[0][0]).field:
        rows[0].insert(0, "")  # the names have no corner cell before them


def _tables_in(sheet: Sheet, noun: str, notices: list[str]) -> list[Table]:
    drafts: list[_Draft] = []
    lead: list[Line] = []  # the rows without numbers since the last one with
    run: list[Line] = []
    asides: list[str] = []
    for number, row in enumerate([*sheet.rows, []], 1):
        if _holds_values(row, run[-1][1] if run else None):
            run.append((number, row))
            continue
        if run:
            asides += _place_run(drafts, lead, run)
            lead, run = [], []
        if filled(row):
            lead.append((number, row))
        if len(drafts) > bounds.MAX_TABLES:
            raise bounds.too_many("tables", bounds.MAX_TABLES)
    if drafts and (asides := asides + [_as_text(row) for _, row in lead]):
        notices.append(f"Left out as notes: {listed(map(quote, asides), 4)}.")
    tables = [_build(draft, sheet, noun, notices) for draft in drafts]
    return [part for table in tables if table is not None for part in _side_by_side(table)]


def _holds_values(row: Row, above: Row | None) -> bool:
    if _labels(row):
        return False
    if any(map(is_number, row)) or any(
        re.match(r"\[? ?\d[\d.]* ?[-–, ] ?\d", str(cell)) for cell in row[1:3]
    ):
        return True
    # A unit whose every value is unreadable must be reported, not dropped as a note.
    return above is not None and len(filled(row)) >= max(3, len(filled(above)) * 0.75)


def _as_text(row: Row) -> str:
    return " ".join(map(text_of, filled(row)))


def _place_run(drafts: list[_Draft], lead: list[Line], run: list[Line]) -> list[str]:
    """Start a table with these rows or add them to the last one. Returns the notes passed over."""
    above = [row for _, row in lead]
    width = len(filled(run[0][1]))
    top, end = _header_span(above, width * (0.75 if drafts else 0.5))
    texts = [_as_text(row) for row in above[:top] + above[end:]]
    if top == end and drafts and _continues(drafts[-1], run):
        drafts[-1].lines += run
        return texts
    drafts.append(_Draft(above[top:end], texts, run))
    return []


def _header_span(rows: list[Row], least_width: float) -> tuple[int, int]:
    """Which of the rows above a table make its header: the main one, one above, and those below."""
    scores = [(len(_labels(row)), len(filled(row)) >= max(2, least_width), r) for r, row in enumerate(rows)]
    known, wide, main = max(scores[-6:], default=(0, False, 0))
    if not known and not wide:
        return 0, 0
    top, end = main, main + 1
    while end < len(rows) and _is_tier(rows[end], rows[main]):
        end += 1
    if main and _is_tier(rows[main - 1], rows[main]):
        top -= 1
    return top, end


def _is_tier(row: Row, main: Row) -> bool:
    """A title starts in the first column and has nothing beside it; a tier of a header does not."""
    first = next(c for c, cell in enumerate(main) if cell != "")
    spread = len(filled(row)) > 1 or bool(filled(row[first + 1 :]))
    return spread and all(len(text_of(cell)) < 60 for cell in row)


def _continues(draft: _Draft, run: list[Line]) -> bool:
    if is_nearly_symmetric([filled(row) for _, row in run]):
        return False
    usual, row = draft.lines[0][1], run[0][1]
    if _largest(row) < 1 and _largest(usual) > 10:
        return False  # loss coefficients, say
    shared = sum(cell != "" and cell_at(row, c) != "" for c, cell in enumerate(usual))
    return shared >= max(3, len(filled(usual)) / 2) or shared == len(filled(usual)) or _is_called_total(row)


def _largest(row: Row) -> float:
    return max((abs(value) for cell in row if (value := rough_number(cell))), default=1.0)


def _is_called_total(row: Row) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(fold(cell[:40])) for cell in filled(row)[:2])


def _build(draft: _Draft, sheet: Sheet, noun: str, notices: list[str]) -> Table | None:
    lines = _without_totals(draft.lines, noun, notices)
    if not lines:
        return None
    doubts = _check_lengths(draft, lines, sheet.separator, notices) if sheet.separator else []
    used = sorted({c for _, row in lines for c, cell in enumerate(row) if cell != ""})
    headed = {c for row in draft.header for c, cell in enumerate(row) if cell != ""}
    if len(used) > bounds.MAX_COLUMNS and draft.header and _labels(draft.header[-1]):
        raise bounds.too_many("columns in a table", bounds.MAX_COLUMNS)
    columns = []
    for c in sorted(headed.union(used))[: 3 * bounds.MAX_COLUMNS]:
        group, own = _heading_at(draft.header, c)
        columns.append(Column(own, read_stacked_heading(group, own), [cell_at(row, c) for _, row in lines]))
    span = f"{noun}s {lines[0][0]} to {lines[-1][0]}" if len(lines) > 1 else f"{noun} {lines[0][0]}"
    place = f"{span} of sheet {quote(sheet.name)}" if sheet.name else span
    table = Table(place, columns, sheet.name, draft.captions, doubts)
    context = fold(" ".join([sheet.name, *draft.captions[-2:]])[:500])
    if (
        EMISSION.search(context)
        and not re.search("cost|fuel|maliyet", context)
        and "pmax" not in table.labels
    ):
        for column in columns:
            column.label = as_emission(column.label)
    return table


def _heading_at(header: list[Row], c: int) -> tuple[str, str]:
    """The heading that spans this column, if any, and the column's own."""
    tiers = [
        (r, text) for r, row in enumerate(header) if (text := " ".join(text_of(cell_at(row, c)).split()))
    ]
    measure = ""
    if len(tiers) > 1 and (text := tiers[-1][1]) and (read_measure(fold(text[:60])) or text[0] in "([-"):
        measure = f" ({tiers.pop()[1].strip('()[]')})"
    if not tiers:
        return "", ""
    tier, own = tiers[-1]
    spanning = filled(header[tier - 1][: c + 1]) if tier else []
    return text_of(spanning[-1]) if spanning else "", own + measure.replace(" (-)", "")


def _without_totals(lines: list[Line], noun: str, notices: list[str]) -> list[Line]:
    kept: list[Line] = []
    totals = {number for number, row in lines if _is_called_total(row)}
    if len(totals) > bounds.MAX_TABLES:
        raise bounds.too_many("rows of totals", bounds.MAX_TABLES)
    for number, row in lines:
        called = number in totals
        if called or (number == lines[-1][0] and len(kept) > 1):
            sums = _matches_sums(row, [above for _, above in kept])
            gappy = bool(kept) and len(filled(row)) < len(filled(kept[0][1]))
            averaged = called and not re.search("tot|sum|top", fold(_as_text(row)))
            if (called and (gappy or averaged or any(sums))) or (
                sums and all(sums) and (gappy or len(sums) > 3)
            ):
                notices.append(f"Left out as totals: {noun} {number}.")
                continue
            if called:
                notices.append(
                    f"{quote(filled(row)[0])} in {noun} {number} is no sum, so it was read as a unit."
                )
        kept.append((number, row))
    return kept


def _matches_sums(row: Row, above: list[Row]) -> list[bool]:
    values = [(c, value) for c, cell in enumerate(row[: bounds.MAX_COLUMNS]) if (value := rough_number(cell))]
    return [
        abs(value - sum(rough_number(cell_at(other, c)) or 0.0 for other in above)) <= 1e-3 * abs(value)
        for c, value in values
    ]


def _check_lengths(draft: _Draft, lines: list[Line], separator: str, notices: list[str]) -> list[str]:
    """In text, one separator too many or too few moves every later value under the wrong heading."""
    lengths = {len(row) for _, row in lines}
    if draft.header and separator == " ":
        draft.header[:] = _fit_tiers(draft.header)
    width = max(map(len, draft.header or [lines[0][1]]))
    if draft.header and lengths == {width + 1} and _are_names([row[0] for _, row in lines], draft.header[-1]):
        draft.header[:] = [["", *row] for row in draft.header]
        return []
    long = [(n, row) for n, row in lines if is_number(cell_at(row, width)) or len(filled(row)) > width + 1]
    short = [(n, row) for n, row in lines if len(row) < width]
    if draft.header and read_heading(draft.header[-1][-1]).field == "zones":
        short = [(n, row) for n, row in short if len(row) < width - 1]
    if len(lengths) == 1 and (long or (short and separator == " ")):
        return [
            f"The header has {width} headings, but the rows have {min(lengths)} "
            f"cells{_comma_hint(long, separator)}."
        ]
    if odd := long or (short if separator == " " or not draft.header else []):
        raise CaseError(
            f"Row {odd[0][0]}, {quote(_as_text(odd[0][1]))}, has {len(odd[0][1])} cells where {width} "
            "are expected"
            f"{_comma_hint(long, separator)}. Give every row one value for each column, with - for none."
        )
    if short:
        notices.append(
            f"Shorter than the header: row {listed(str(n) for n, _ in short)}. The last cells count as empty."
        )
    return []


def _comma_hint(long: list[Line], separator: str) -> str:
    return "; a comma within a number or a name needs quotes around it" if long and separator == "," else ""


def _fit_tiers(header: list[Row]) -> list[Row]:
    """Split at spaces, a tier lines up only if it has a word for each heading, or each but the first."""
    main = max(header, key=lambda row: len(_labels(row)))
    below = [row for row in header[header.index(main) + 1 :] if len(main) - len(row) in (0, 1)]
    return [main, *([""] * (len(main) - len(row)) + row for row in below)]


def _are_names(cells: Row, header: Row) -> bool:
    if read_heading(header[0]).field == "name" or header[0] == "":
        return False
    counts_up = len(cells) > 1 and [rough_number(cell) for cell in cells] == list(range(1, len(cells) + 1))
    return counts_up or not any(map(is_number, cells))


def _side_by_side(table: Table) -> list[Table]:
    """Cut where the first heading comes again, as when a long table is printed in two halves."""
    first = table.columns[0]
    starts = [c for c, column in enumerate(table.columns) if column.heading == first.heading]
    if first.label.field != "name":
        headings = [column.heading for column in table.columns]
        if not first.label.known or headings != headings[: len(headings) // len(starts)] * len(starts):
            return [table]
    if len(starts) == 1:
        return [table]
    parts = []
    for number, (start, end) in enumerate(pairwise([*starts, None]), 1):
        columns = table.columns[start:end]
        rows = [r for r in range(len(table)) if any(column.cells[r] != "" for column in columns)]
        kept = [replace(column, cells=[column.cells[r] for r in rows]) for column in columns]
        if rows:
            parts.append(replace(table, place=f"part {number} of {table.place}", columns=kept))
    return parts
