"""Reads whole columns of a table into arrays, and recognises the numbers that stand for "no value"."""

import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...util.arrays import Doubles, Ints, Mask
from ...util.errors import InputError
from .layout import GAP, SPACE, Layout, Row, has_numbers, is_comment, split_line
from .notation import NO_READING, Reading, parse_cell, parse_number
from .notes import Notes

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_OTHER_CODES = (888, 888.8, 8888, 777.7, 7777, 6999, 7999, 32766, 32767, 32768, 65535)
_FILL_VALUE = 1e9  # and beyond, as in NetCDF

MAX_ROWS = 10_000_000

_CHUNK_ROWS = 20_000  # rows that are held as text at once


def is_missing_code(values: Doubles) -> Mask:
    """Return a mask of the values that are customary codes for "no value", such as 999."""
    magnitude = np.abs(values)
    return np.isin(magnitude, _NINES + _OTHER_CODES) | (magnitude >= _FILL_VALUE)


def valid_values(values: Doubles) -> Doubles:
    """Return the values that are certainly measurements: finite, and not missing-value codes."""
    return values[np.isfinite(values) & ~is_missing_code(values)]


@dataclass(frozen=True)
class TableCells:
    """One parsed column. Plain numbers are converted in bulk; other text is parsed once, however often it occurs."""

    numbers: Doubles  # NaN where a cell is anything else
    reading_ids: Ints  # indices into `readings`; 0 for a number
    readings: list[Reading]

    @classmethod
    def parse(cls, texts: Sequence[str]) -> "TableCells":
        """Parse a column that is already in memory."""
        builder = _CellsBuilder()
        builder.add(texts)
        return builder.cells()

    def values(self, per_reading: Iterable[float]) -> Doubles:
        """Return the column as floats, given a value for each of `readings`. What is not finite becomes NaN."""
        values = np.where(self.reading_ids == 0, self.numbers, np.fromiter(per_reading, float)[self.reading_ids])
        return np.where(np.isfinite(values), values, np.nan)

    def where(self, per_reading: Iterable[bool]) -> Mask:
        """Return a mask of the column's rows, given a flag for each of `readings`."""
        return np.fromiter(per_reading, bool)[self.reading_ids]


class _CellsBuilder:
    """Accumulates a column chunk by chunk, so that its text is never held whole."""

    def __init__(self) -> None:
        self._numbers: list[Doubles] = []
        self._reading_ids: list[Ints] = []
        self._text_ids = {"0": 0}

    def add(self, texts: Sequence[str]) -> None:
        """Append a chunk of cells."""
        try:
            self._numbers.append(np.fromiter(map(float, texts), float, len(texts)))
            self._reading_ids.append(np.zeros(len(texts), np.int32))
        except ValueError:
            self._add_mixed(texts)

    def _add_mixed(self, texts: Sequence[str]) -> None:
        parsed = {text: parse_number(text) for text in dict.fromkeys(texts)}
        numbers = {text: math.nan if value is None else value for text, value in parsed.items()}
        known = self._text_ids
        ids = {text: known.setdefault(text, len(known)) if value is None else 0 for text, value in parsed.items()}
        self._numbers.append(np.fromiter(map(numbers.__getitem__, texts), float, len(texts)))
        self._reading_ids.append(np.fromiter(map(ids.__getitem__, texts), np.int32, len(texts)))

    def cells(self) -> TableCells:
        """Return all that was added as one column."""
        readings = [NO_READING, *map(parse_cell, itertools.islice(self._text_ids, 1, None))]
        return TableCells(np.concatenate(self._numbers), np.concatenate(self._reading_ids), readings)


def read_cells(lines: Iterable[str], layout: Layout, indices: list[int], notes: Notes) -> dict[int, TableCells]:
    """Read the table's rows from `lines`, and return the columns at `indices`, by index."""
    builders = {index: _CellsBuilder() for index in indices}
    rows = _table_rows(lines, layout, notes)
    # Cells go straight into one flat list: a million live rows would keep the garbage collector busy.
    picked = itertools.chain.from_iterable(map(operator.itemgetter(*builders, 0), rows))
    stride, count = len(builders) + 1, 0
    while chunk := list(itertools.islice(picked, _CHUNK_ROWS * stride)):
        count += len(chunk) // stride
        if count > MAX_ROWS:
            raise InputError(f"The record has more than the limit of {MAX_ROWS:,} rows. Keep fewer years.")
        for offset, builder in enumerate(builders.values()):
            builder.add(chunk[offset::stride])
    return {index: builder.cells() for index, builder in builders.items()}


def _table_rows(lines: Iterable[str], layout: Layout, notes: Notes) -> Iterator[Row]:
    """Yield rows of at least the table's width. Comments are skipped, and so is a table with another header."""
    separator, width = layout.separator, layout.width
    padding, follows_blank, is_other_table = f'{separator} \t"', False, False
    for line in lines:
        row = split_line(line, separator)
        if not line[:1].isdigit():  # most rows begin with a date, and need no closer look
            if not line.strip(padding) or is_comment(line):
                follows_blank = True
                continue
            names = [cell.strip() for cell in row]
            if (
                layout.names
                and separator != SPACE
                and (follows_blank or names[0] == layout.names[0])
                and _is_header(names)
            ):
                is_other_table = names != layout.names
                if is_other_table:
                    notes.warn("The file goes on with a second table, which was not read; to read it, save it alone.")
        follows_blank = False
        if not is_other_table:
            yield row if len(row) == width else _fit_row(row, separator, width)


def _is_header(cells: Row) -> bool:
    return not has_numbers(cells) and sum(bool(cell) and parse_cell(cell) is NO_READING for cell in cells) > 1


def _fit_row(row: Row, separator: str, width: int) -> Row:
    """Pad a row of the wrong width, or blank it, so that it is dropped, if its cells may be in the wrong columns."""
    if len(row) < width:
        return [""] * width if separator in (SPACE, GAP) else row + [""] * (width - len(row))
    return [""] * width if separator == "," and any(parse_number(cell) is not None for cell in row[width:]) else row
