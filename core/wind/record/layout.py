"""Finds the table in the first lines of a file: its separator, its header, and where its rows begin."""

import collections
import csv
import functools
import itertools
import re
from dataclasses import dataclass

from .names import Confidence, Role, parse_name
from .notation import NO_READING, parse_cell, parse_number, parse_unit

Row = list[str]

SPACE = " "
GAP = "  "  # two spaces or more, so that a cell may hold one
_COMMENT_MARKS = "#%!"

_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DATETIME = re.compile(
    r"\d{1,4}[-/.:]\d{1,2}(?:[-/.:]\d{1,4})?(?:[T ]+\d\d?:?\d\d[\d:.]*)? ?(?:[AP]M|Z|UTC|[-+][\d:]+)?"
)

HEAD_LINES = 1500  # lines that are searched

_UNAMBIGUOUS_SEPARATORS = ("\t", ";", "|")  # never part of a number or a date, as commas and spaces are
_SEPARATORS = (*_UNAMBIGUOUS_SEPARATORS, ",", SPACE, GAP)
_PACKED_COLUMNS = ("wnd", "metar")  # each cell holds both speed and direction
_RARE_SEPARATORS = (":", "~", "^")
_ROWS_UNDER_HEADER = 3  # units and the like
_STARTS_WITH_VALUE = re.compile(r'"?\d+[-/.:,;\t"]')
_BRACKETED = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*|\S+')


def split_line(line: str, separator: str) -> Row:
    """Split a line into cells. Each line is parsed alone, so that a stray quote cannot swallow the rows after it."""
    if separator == SPACE:
        return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
    if separator == GAP:
        return _GAP.split(line.strip())
    if '"' not in line:
        return line.split(separator)
    cells = next(csv.reader((line,), delimiter=separator, skipinitialspace=True))
    if len(cells) == 1 and separator == "," and line.endswith('"'):
        # A spreadsheet that took the whole line for one cell saves it in quotes.
        return next(csv.reader(cells), [])
    return cells


def _count_values(row: Row) -> int:
    return sum(map(_count_cell_values, row))


def _count_filled(row: Row) -> int:
    return sum(1 for cell in row if cell)


def is_comment(text: str) -> bool:
    """Return whether a line or its first cell starts a comment. A spreadsheet's errors, such as #N/A, do not."""
    return text.startswith("#") and not text.startswith(("#N/A", "#NV", "#VALUE!", "#DIV/0!", "#REF!"))


def has_numbers(row: Row) -> bool:
    """Return whether a row holds a numeric value, which tells data from a header.

    Compass letters do not count, since S, V and E are also names; nor does "0.1 m/s", which is also a unit.
    """
    return any(_count_cell_values(cell) and any(map(str.isdigit, cell)) and not parse_unit(cell) for cell in row)


@functools.lru_cache(maxsize=1 << 14)
def _count_cell_values(cell: str) -> int:
    """Return how many values a cell holds: 0 for other text, and 2 for a speed packed with a direction."""
    if parse_number(cell) is not None or _DATETIME.fullmatch(cell):
        return 1
    reading = parse_cell(cell)
    return 0 if reading is NO_READING or reading.share >= 0 else max(reading.has_speed + reading.has_direction, 1)


@dataclass(frozen=True)
class Layout:
    """The structure of a table, as found in the first lines of its file."""

    separator: str
    start: int  # the line of the first row
    names: Row  # empty without a header
    subheaders: Row  # for each name, what the header's other rows add
    preamble: list[str]  # the lines above the table
    sample: list[Row]  # the data rows among the first lines

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.names) or _modal_width(self.sample)

    @property
    def overflows(self) -> bool:
        """Whether most rows have more cells than the header has names, so that names may be over the wrong columns."""
        wider = sum(any(row[len(self.names) :]) for row in self.sample)
        return bool(self.names) and self.separator in (",", SPACE) and 2 * wider > len(self.sample)


def find_layout(head: list[str]) -> Layout | None:
    """Try each separator on a file's first lines, and return the best layout, or None if there is no table."""
    layouts = [layout for separator in _SEPARATORS if (layout := _try_separator(head, separator))]
    layouts = layouts or [layout for separator in _RARE_SEPARATORS if (layout := _try_separator(head, separator))]
    max_rows = max((len(layout.sample) for layout in layouts), default=0)
    return max(layouts, key=lambda layout: _score(layout, max_rows), default=None)


def is_wind_header(names: Row) -> bool:
    """Return whether a row of names includes two aspects of the wind, or a column that packs both."""
    if any(name.lower() in _PACKED_COLUMNS for name in names):
        return True
    roles = {meaning.role for meaning in map(parse_name, names) if meaning.confidence < Confidence.UNIT_ONLY}
    return {Role.U, Role.V} <= roles or len(roles & {Role.SPEED, Role.GUST, Role.DIRECTION, Role.WIND}) > 1


def _score(layout: Layout, max_rows: int) -> tuple[bool, bool, bool, bool, float]:
    """Return a sort key under which the most plausible layout is the greatest."""
    full = 2 * len(layout.sample) >= max_rows
    fits = len(layout.names) == _modal_width(layout.sample)
    purity = sum(map(_count_values, layout.sample)) / sum(map(_count_filled, layout.sample))
    return full, is_wind_header(layout.names), layout.separator in _UNAMBIGUOUS_SEPARATORS, fits, purity


def _try_separator(head: list[str], separator: str) -> Layout | None:
    """Return the layout that the lines have under one separator, or None if that gives no data rows."""
    if separator != SPACE and not any(separator in line for line in head):
        return None
    rows = [[cell.strip() for cell in split_line(line, separator)] for line in head]
    data_lines = [i for i, row in enumerate(rows) if _is_data(row)]
    if not data_lines:
        return None
    width = _modal_width([rows[i] for i in data_lines])
    first = next(rows[i] for i in data_lines if len(rows[i]) == width)
    headers = {i: _split_header(head[i], separator, first) for i in range(data_lines[-1]) if not has_numbers(rows[i])}
    headers = {i: row for i, row in headers.items() if _count_filled(row) > 1}
    header = _find_wind_header(headers, data_lines, width)
    if header is None:
        start = _find_first_row(rows, data_lines, width)
        header = _find_header_above(headers, rows, start, width)
    if header is None:
        return Layout(separator, start, [], [], head[:start], [rows[i] for i in data_lines if i >= start])
    start = next(i for i in range(header + 1, len(rows)) if has_numbers(rows[i]) and not is_comment(rows[i][0]))
    sample = [rows[i] for i in data_lines if i >= start]
    names, subheaders = headers[header], _subheaders(headers, header, start)
    if head[start].startswith('"') and _lacks_row_name(names, sample):
        names, subheaders = ["", *names], ["", *subheaders]
    return Layout(separator, start, names, subheaders, head[:header], sample)


def _is_data(row: Row) -> bool:
    return len(row) > 1 and _count_values(row) > 1 and has_numbers(row) and not is_comment(row[0])


def _modal_width(rows: list[Row]) -> int:
    return collections.Counter(map(len, rows)).most_common(1)[0][0]


def _split_header(line: str, separator: str, data: Row) -> Row:
    """Split a line as a header. Over space-separated columns, choose the split that names each cell of `data`."""
    line = line.strip(" ").lstrip(_COMMENT_MARKS)
    if separator != SPACE:
        return [cell.strip() for cell in split_line(line, separator)]
    splits = [_BRACKETED.findall(line), split_line(line, GAP), line.split(",")]
    splits = [[cell.strip(' "') for cell in split] for split in splits]
    for split in splits:
        if len(split) == len(data):
            return split
        if len(split) == len(data) - 1 and _DATETIME.fullmatch(data[0]) and ":" in data[1]:
            return [split[0], "", *split[1:]]  # one name over a date and a time
    return splits[0] if len(splits[0]) < len(data) else []


def _find_wind_header(headers: dict[int, Row], data_lines: list[int], width: int) -> int | None:
    """Return the line of the wind header that has the most data below it: a preamble may name the wind too."""
    named = [i for i, row in headers.items() if 2 * len(row) >= width and is_wind_header(row)]
    fitting = [i for i in named if len(headers[i]) == width] or named
    rows_below: collections.Counter[int] = collections.Counter()
    first_lines: dict[tuple[str, ...], int] = {}
    for header, end in itertools.pairwise([*fitting, HEAD_LINES]):
        # Joined files repeat their header.
        rows_below[first_lines.setdefault(tuple(headers[header]), header)] += sum(header < i < end for i in data_lines)
    return rows_below.most_common(1)[0][0] if rows_below else None


def _find_first_row(rows: list[Row], data_lines: list[int], width: int) -> int:
    """Return the first line of the table's width, unless that is a station's description with a header below it."""
    full_rows = [i for i in data_lines if len(rows[i]) == width]
    for above, below in itertools.pairwise(full_rows[:_ROWS_UNDER_HEADER]):
        if any(_count_filled(row) > 1 and not has_numbers(row) for row in rows[above + 1 : below]):
            return below
    return full_rows[0]


def _find_header_above(headers: dict[int, Row], rows: list[Row], start: int, width: int) -> int | None:
    """Return the line of a header just above the data, for a table whose names do not mention the wind."""
    # The first rows may be too empty to count as data.
    sparse = {i for i in range(start) if len(rows[i]) == width and has_numbers(rows[i]) and not _is_data(rows[i])}
    above = (i for i in reversed(range(start)) if _count_filled(rows[i]) and i not in sparse)
    block = list(itertools.takewhile(lambda i: i in headers and 2 * _count_filled(headers[i]) >= width, above))
    fitting = [i for i in block if len(headers[i]) == width] or [i for i in block[:1] if len(headers[i]) > width]
    return fitting[:_ROWS_UNDER_HEADER][-1] if fitting else None


def _subheaders(headers: dict[int, Row], header: int, start: int) -> Row:
    """Return, for each column, the text that the header's other rows add, such as a unit."""
    names = headers[header]
    others = [headers[i] for i in range(header + 1, start) if i in headers][:_ROWS_UNDER_HEADER]
    if len(set(filter(None, names))) < _count_filled(names) and len(headers.get(header - 1, [])) == len(names):
        others.append(headers[header - 1])  # names that repeat are told apart by the row above
    return [" ".join(row[i] for row in others if i < len(row)).strip() for i in range(len(names))]


def _lacks_row_name(names: Row, sample: list[Row]) -> bool:
    """Return whether the first column is R's row numbers, which are quoted and have no name in the header."""
    return all(len(row) == len(names) + 1 and row[-1] and row[0] == str(n) for n, row in enumerate(sample[:3], 1))


def join_wrapped_lines(head: list[str]) -> list[str]:
    """Return the lines with breaks inside quotes joined, as a spreadsheet's header may need."""
    lines = list(head)
    for i in range(len(lines) - 1):
        line, below = lines[i], lines[i + 1]
        if line.count('"') % 2 and '"' in below and not any(map(_STARTS_WITH_VALUE.match, (line, below))):
            lines[i], lines[i + 1] = "", f"{line} {below}"
    return lines
