"""Wind roses: tables that give the frequency of each direction and speed, in rows or as a matrix."""

import math
import re
from pathlib import Path

import numpy as np

from ...util.arrays import Doubles
from ...util.errors import InputError
from .columns import Column
from .layout import GAP, HEAD_LINES, SPACE, Layout, Row, split_line
from .notation import parse_cell, parse_class, parse_number, search_unit, to_words
from .notes import Notes
from .table_cells import TableCells

_FREQUENCY = re.compile(
    r".*\b(?:freq\w*|frecuencia|haufigkeit|occurrences?)\b.*|(?:percent\w*|pct|prob|probability|share"
    r"|weight|hours|counts?|% ?)(?: ?(?:of|the|time|occurrence|in|percent|pct|%|h|per|year))*"
)
_SECTOR = re.compile(r"(\d{1,3}(?:\.\d+)?) *(?:-|to) *(\d{1,3}(?:\.\d+)?)")
_MIN_SECTORS = 4
_CALM_RANGE = (0.5, 0.995)  # of the whole: frequencies that add up to this leave out the calms


def frequency_column(columns: list[Column], layout: Layout) -> Column | None:
    """Return the column that weights the rows, if they have no times and so are a rose."""
    has_times = any(re.search(r"^\d+[-/.:]\d+[-/.:]\d|\d:\d\d", cell) for cell in layout.sample[0]) or any(
        re.match(r"(time|date|year|day)", to_words(column.name)) for column in columns
    )
    return None if has_times else next((each for each in columns if _FREQUENCY.fullmatch(to_words(each.name))), None)


def frequencies(cells: TableCells, column: Column) -> Doubles:
    """Return a rose's frequencies, NaN where one is missing."""
    if not np.isfinite(values := cells.values(reading.share for reading in cells.readings)).any():
        raise InputError(f"The frequencies in {column.label} are not numbers. Fill that column in, or remove it.")
    return values


def with_calms(frequency: Doubles, path: Path, notes: Notes) -> Doubles:
    """Return a rose's frequencies, with one more for the calms if they are shares or percentages that fall short."""
    if not 0 < (total := float(frequency.sum())) < math.inf:
        raise InputError(f"The frequencies in {path} add up to {total:g}. Give each wind its share of the time.")
    for whole in (1, 100):
        if _CALM_RANGE[0] < total / whole < _CALM_RANGE[1]:
            notes.warn(f"Read as a wind rose whose frequencies add up to {total:.3g}; the rest of {whole} is calm.")
            return np.append(frequency, whole - total)
    notes.info("Read as a wind rose: each row counts by its frequency.")
    return frequency


def as_long_rose(head: list[str]) -> list[str]:
    """Return the lines of a matrix of directions and speeds as a table with a row for each cell; others unchanged."""
    for separator in ("\t", ";", ",", GAP, SPACE) if len(head) < HEAD_LINES else ():
        rows = [[cell.strip() for cell in split_line(line, separator)] for line in head]
        for top, header in enumerate(rows[:40]):
            body = [row for row in rows[top + 1 :] if len(row) == len(header)] if len(header) > 2 else []
            matrix = [header, *body]
            for oriented in (matrix, [list(column) for column in zip(*matrix, strict=True)]) if body else ():
                if cells := _unfold(oriented):
                    units = [search_unit(cell) for cell in (*oriented[0], *head[top + 1 + len(body) :])]
                    unit = next((f" ({unit.name})" for unit in units if unit), "")
                    return [*head[:top], f"wind direction;wind speed{unit};frequency", *cells]
    return head


def _unfold(matrix: list[Row]) -> list[str]:
    """Return a line for each cell of a matrix whose rows are directions and whose columns are speeds, if it is one."""
    speeds = {index: speed for index, cell in enumerate(matrix[0]) if (speed := _class_speed(cell)) is not None}
    if sum(speed > 0 for speed in speeds.values()) < 2:
        return []
    labels = next(index for index, cell in enumerate([*matrix[0], ""]) if index not in speeds) % len(matrix[0])
    directions = [(direction, row) for row in matrix[1:] if (direction := _sector_direction(row[labels]))]
    if len(directions) < max(_MIN_SECTORS, len(matrix) - 6):
        return []
    cells = (
        (direction, speed, parse_number(row[index].rstrip("% ")))
        for direction, row in directions
        for index, speed in speeds.items()
    )
    return [f"{direction};{speed:g};{frequency:g}" for direction, speed, frequency in cells if frequency is not None]


def _class_speed(cell: str) -> float | None:
    found = parse_class(re.sub(r"(?<=\d) +(?=\d)", "-", cell))
    return 0.0 if parse_cell(cell).calm else found[0] if found else None


def _sector_direction(cell: str) -> str:
    """Return a row's direction as a cell of the long form, or "" if it has none."""
    if sector := _SECTOR.fullmatch(cell):
        start, end = map(float, sector.groups())
        return f"{(start + (end - start) % 360 / 2) % 360:g}"
    return cell if parse_cell(cell).has_direction else ""
