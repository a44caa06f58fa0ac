"""Runs the steps that turn a file into a Record."""

import contextlib
import itertools
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...util.arrays import Doubles
from ...util.errors import InputError
from .columns import Column, ColumnsOption, column_names, describe_columns
from .conversion import UnitChoice, choose_unit, convert_directions, convert_speeds
from .layout import HEAD_LINES, Layout, find_layout, join_wrapped_lines
from .names import Role
from .notation import Unit, parse_unit_option
from .notes import UNIT_OPTION, Notes, columns_option
from .reanalysis import is_netcdf, reanalysis_lines
from .record import Record
from .roses import as_long_rose, frequencies, frequency_column, with_calms
from .selection import STANDARD_HEIGHT, find_candidates, select_columns
from .source import read_lines
from .table_cells import TableCells, read_cells

_RAW_ISD = re.compile(r"\d{4}\w{11}\d{12}\w[-+]\d{5}[-+]\d{6}")
_DROPPED_WARNING_SHARE = 0.2  # share of the rows


@dataclass(frozen=True)
class _Table:
    """A table's layout and columns, with the two chosen for the wind and their cells."""

    layout: Layout
    columns: list[Column]
    chosen: dict[Role, Column]
    cells: dict[Role, TableCells]
    frequency: Doubles | None  # of the rows of a wind rose


def read_record(path: Path, unit: str = "", columns: str = "") -> Record:
    """Read a station's file, and log its notes to the logger "sandsea". Bad input raises InputError.

    `unit` is such as "knots", and `columns` such as "speed=2,direction=3" or "u=U10,v=V10".
    """
    record = load_record(path, unit, columns)
    for note in record.notes:
        level = logging.WARNING if note in record.warnings else logging.INFO
        logging.getLogger("sandsea").log(level, "%s: %s", record.name, note)
    return record


def load_record(path: Path, unit: str = "", columns: str = "") -> Record:
    """Read a station's file as `read_record` does, but log nothing, for a caller that shows the notes itself."""
    path, unit_override, option, notes = Path(path), parse_unit_option(unit), ColumnsOption.parse(columns), Notes()
    with contextlib.closing((reanalysis_lines if is_netcdf(path) else read_lines)(path, notes)) as lines:
        table = _read_table(path, lines, option, notes)
    _note_columns(table.chosen, notes)
    speed, direction, choice = _convert(table, unit_override, option, notes)
    if choice.assumed:
        notes.warn(f"Assumed speeds in {choice.unit.name}, {choice.reason}; if that is wrong, give {UNIT_OPTION}.")
    else:
        notes.info(f"Speeds are in {choice.unit.name}, {choice.reason}.")
    # A calm has no direction, but is part of the year.
    used = np.isfinite(speed) & (np.isfinite(direction) | (speed == 0))
    used &= True if table.frequency is None else table.frequency >= 0
    _note_rows(speed, int(used.sum()), table, notes)
    speed, direction = speed[used], np.nan_to_num(direction[used])
    frequency = None if table.frequency is None else with_calms(table.frequency[used], path, notes)
    calms = (0, int(frequency is not None and frequency.size > speed.size))
    return Record(
        name=path.name,
        speed=np.pad(speed, calms),
        direction=np.pad(direction, calms),
        frequency=frequency,
        dropped=int((~used).sum()),
        columns={role.value: column.name or str(column.index + 1) for role, column in table.chosen.items()},
        unit=choice.unit.name,
        unit_assumed=choice.assumed,
        notes=tuple(notes.sentences),
        warnings=tuple(sentence for sentence, is_warning in notes.sentences.items() if is_warning),
    )


def _read_table(path: Path, lines: Iterator[str], option: ColumnsOption, notes: Notes) -> _Table:
    """Find the table in `lines`, choose the wind's columns, and read their cells."""
    head = as_long_rose(join_wrapped_lines(list(itertools.islice(lines, HEAD_LINES))))
    layout = _require_layout(path, head, option)
    columns = describe_columns(layout, column_names(layout, notes))
    pairs = find_candidates(columns, layout, option.resolve(columns), notes)
    indices = [column.index for pair in pairs for group in pair.values() for column in group]
    weights = frequency_column(columns, layout)
    indices += [weights.index] if weights else []
    cells = read_cells(itertools.chain(head[layout.start :], lines), layout, indices, notes)
    chosen = select_columns(pairs, cells, notes)
    first, second = chosen.values()
    if first == second and not any(cell.has_speed and cell.has_direction for cell in cells[first.index].readings):
        raise InputError(f"The wind needs two columns, not {first.label} twice. Give {columns_option()}.")
    wind = {role: cells[column.index] for role, column in chosen.items()}
    return _Table(layout, columns, chosen, wind, frequencies(cells[weights.index], weights) if weights else None)


def _require_layout(path: Path, head: list[str], option: ColumnsOption) -> Layout:
    """Return the layout of the table in a file's first lines, or raise InputError with the reason for having none."""
    start = "".join(head[:20]).lstrip()
    if not any(map(str.strip, head)):
        raise InputError(f"{path} is empty. A wind record is a table of speed and direction, or of u and v.")
    if _RAW_ISD.match(start):
        raise InputError(
            f"{path} is NOAA's raw ISD, not a table. Download the station as Global Hourly CSV or ISD-Lite."
        )
    if re.match(r"[{<]|\[\s*[\[{]", start):
        kind = "HTML or XML" if start[0] == "<" else "JSON"
        raise InputError(f"{path} is {kind}, not a table. Download the wind as CSV.")
    layout = find_layout(head)
    if not layout:
        raise InputError(
            f"{path} has no rows of wind data in its first {HEAD_LINES:,} lines. "
            "A wind record is a table of speed and direction, or of u and v."
        )
    numbered = len(option.columns) == 2 and all(map(str.isdigit, option.columns.values()))
    # Column numbers count the cells of the rows, so a header that does not fit those is ignored.
    return replace(layout, names=[], subheaders=[]) if numbered and layout.overflows else layout


def _convert(
    table: _Table, unit: Unit | None, option: ColumnsOption, notes: Notes
) -> tuple[Doubles, Doubles, UnitChoice]:
    """Return the speeds, the directions and the unit used. `unit` is the one that the user asked for, if any."""
    is_polar, speeds = Role.SPEED in table.chosen, []
    for role in (Role.SPEED,) if is_polar else (Role.V, Role.U):
        choice = choose_unit(table.chosen[role], table.cells[role], table.columns, table.layout, unit)
        speeds.append(convert_speeds(table.chosen[role], table.cells[role], choice, signed=not is_polar))
    if not is_polar:
        north, east = speeds
        notes.info("u is toward the east, and v toward the north.")
        return np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360, choice
    speed, cells = speeds[0], table.cells[Role.DIRECTION]
    direction = convert_directions(table.chosen[Role.DIRECTION], cells, option, notes)
    speed[cells.where(reading.calm for reading in cells.readings) & np.isnan(direction) & ~(speed > 0)] = 0.0
    return speed, direction, choice


def _note_columns(chosen: dict[Role, Column], notes: Notes) -> None:
    """Note which columns were read, and warn if the wind was not measured at the standard height."""
    notes.info(f"Read {' and '.join(f'{role.value} from {column.label}' for role, column in chosen.items())}.")
    height = next(iter(chosen.values())).meaning.height
    if height and abs(height - STANDARD_HEIGHT) > 1:
        notes.warn(f"The wind seems to be measured at {height:g} m, and is used as if at {STANDARD_HEIGHT:g} m.")


def _note_rows(speed: Doubles, used: int, table: _Table, notes: Notes) -> None:
    """Note how many rows were used and dropped. Raise InputError if none was used."""
    dropped, no_speed = speed.size - used, int(np.isnan(speed).sum())
    causes = {"without a valid speed": no_speed, "with a missing or variable direction": dropped - no_speed}
    reasons = ", ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)
    if not used:
        where = " and ".join(column.label for column in table.chosen.values())
        raise InputError(f"No row has a wind in {where}: {reasons}. To read others, give {columns_option()}.")
    sentence = f"Used {used:,} rows and dropped {dropped:,}{f': {reasons}' if dropped else ''}."
    tolerated = _DROPPED_WARNING_SHARE * speed.size if table.frequency is None else 0  # a rose has no rows to spare
    (notes.warn if dropped > tolerated else notes.info)(sentence)
