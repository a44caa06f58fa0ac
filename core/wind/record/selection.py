"""Selects the columns that hold the wind: by their names, or failing that by the values in the first rows."""

import numpy as np

from ...util.arrays import Doubles
from ...util.errors import InputError
from .columns import Column, list_columns
from .layout import Layout
from .names import Confidence, Role
from .notation import compass_bearing
from .notes import Notes, columns_option
from .table_cells import TableCells, is_missing_code, valid_values

Candidates = dict[Role, list[Column]]

_POLAR = (Role.SPEED, Role.DIRECTION)
_COMPONENTS = (Role.U, Role.V)
_MAX_TYPICAL_SPEED = 100  # in any common unit; a column that goes above this is not a speed, nor a percentage
_MAJORITY = 0.8  # share of the values
STANDARD_HEIGHT = 10.0  # m: the flux law takes the wind at this height
_UNSTATED_HEIGHT_ERROR = 0.5  # m from the one wanted: a stated match is better, any other worse
_MIN_FILL = 0.2  # of the fullest candidate's values
_SPEED_TOLERANCE = 0.6  # m/s: the rounding of whole knots and miles an hour
_DIRECTION_TOLERANCE = 23.0  # degrees: the rounding of eight compass points
_MIN_AGREEMENT = 0.95  # share of rows


def find_candidates(
    columns: list[Column], layout: Layout, requested: dict[Role, Column], notes: Notes
) -> list[Candidates]:
    """Return the candidate columns for each pair of roles that could give the wind, the better pair first.

    The pairs are speed with direction, and u with v. `requested` holds the columns that the user named.
    """
    if layout.overflows:
        raise InputError(
            f"The record's rows have more cells than its header's {layout.width} names. If it has decimal commas "
            f"between commas, save it with semicolons; otherwise number the columns with {columns_option()}."
        )
    free = [column for column in columns if column not in requested.values()]
    named = {role: _columns_named(role, free, layout) for role in (*_POLAR, *_COMPONENTS)}
    named |= {role: [column] for role, column in requested.items()}
    pairs = [{role: named[role] for role in roles} for roles in (_POLAR, _COMPONENTS) if requested.keys() <= set(roles)]
    complete = [pair for pair in pairs if all(pair.values())]
    if complete:
        return sorted(complete, key=_rests_on_unit_alone)
    if Role.SPEED not in pairs[0]:
        raise InputError(f"Name both components, as in {columns_option('u=2,v=3')}; {list_columns(columns)}.")
    if not named[Role.SPEED] and named[Role.DIRECTION]:
        _check_not_only_gusts(free)
    return [_guess_from_values(pairs[0], columns, layout, notes)]


def _columns_named(role: Role, columns: list[Column], layout: Layout) -> list[Column]:
    """Return the columns named for a role. A single letter or a bare unit counts only if none is plainly named."""
    matches = [column for column in columns if role in _possible_roles(column, layout)]
    return [column for column in matches if column.meaning.confidence <= Confidence.NAMED] or matches


def _rests_on_unit_alone(pair: Candidates) -> bool:
    return any(all(column.meaning.confidence is Confidence.UNIT_ONLY for column in group) for group in pair.values())


def _possible_roles(column: Column, layout: Layout) -> set[Role]:
    """Return the roles that a column could fill. For one named only "wind", its first values decide."""
    if column.meaning.role is not Role.WIND:
        return {column.meaning.role}
    cells = _sample_cells(column, layout)
    roles = {Role.SPEED for reading in cells.readings if reading.has_speed}
    return roles | {Role.DIRECTION for reading in cells.readings if reading.has_direction}


def _sample_cells(column: Column, layout: Layout) -> TableCells:
    return TableCells.parse([row[column.index] if column.index < len(row) else "" for row in layout.sample])


def _check_not_only_gusts(columns: list[Column]) -> None:
    extremes = [column for column in columns if column.meaning.role is Role.GUST]
    gusts = [column for column in extremes if column.meaning.confidence < Confidence.UNIT_ONLY]
    gusts += [column for column in extremes if column.unit or "gust" in column.name.lower()]
    if gusts and not any(column.meaning.role is Role.WIND for column in columns):
        raise InputError(
            f"The record has no mean speed: {gusts[0].label} holds gusts or extremes, which misstate the drift. "
            f"To use it anyway, give {columns_option(f'speed={gusts[0].index + 1}')}."
        )


def _guess_from_values(named: Candidates, columns: list[Column], layout: Layout, notes: Notes) -> Candidates:
    """Complete speed and direction with unnamed columns whose values fit, and warn of the guess."""
    taken = [column for group in named.values() for column in group]
    open_roles = (Role.UNKNOWN, Role.WIND, *_COMPONENTS)  # a lone u or v is a speed
    free = [column for column in columns if column.meaning.role in open_roles and column not in taken]
    samples = {column: _sample_cells(column, layout) for column in free}
    directions = named[Role.DIRECTION] or [column for column in free if _looks_like_directions(samples[column])]
    if not named[Role.DIRECTION] and any(column.meaning.confidence <= Confidence.NAMED for column in named[Role.SPEED]):
        # The names are understood, so plain numbers under an unknown one are some other quantity.
        directions = [column for column in directions if _shows_directions(column, samples[column])]
    speeds = named[Role.SPEED] or [column for column in free if _looks_like_speeds(samples[column])]
    speeds = [column for column in speeds if column.meaning.role is Role.WIND] or speeds
    if not layout.names and not taken and (len(speeds), len(directions)) != (1, 1) and _is_time_series(samples):
        speeds, directions = [columns[1]], [columns[2]]
    if not (speeds and directions):
        lacking = "direction" if speeds and taken else "speed" if directions and taken else "speed and direction"
        raise InputError(
            f"Found no wind {lacking} in the record; {list_columns(columns)}. "
            f'If it has the wind, say where with {columns_option()}, or "u=2,v=3".'
        )
    guessed = " and ".join(role.value for role in _POLAR if not named[role])
    example = f"speed={speeds[0].index + 1},direction={directions[0].index + 1}"
    notes.warn(f"Recognised the {guessed} by the values alone; if that is wrong, change {columns_option(example)}.")
    return {Role.SPEED: speeds, Role.DIRECTION: directions}


def _shows_directions(column: Column, cells: TableCells) -> bool:
    return not column.name or column.meaning.role is Role.WIND or any(cell.has_direction for cell in cells.readings)


def _looks_like_directions(cells: TableCells) -> bool:
    if cells.where(reading.has_direction for reading in cells.readings).mean() > 1 - _MAJORITY:
        return True
    values = valid_values(cells.numbers)
    if not values.size or _is_clock(values):
        return False
    share_in_range = np.mean((values >= -180) & (values <= 360))
    return bool(share_in_range > _MAJORITY and values[values <= 360].max() > _MAX_TYPICAL_SPEED)


def _looks_like_speeds(cells: TableCells) -> bool:
    if any(reading.unit for reading in cells.readings):
        return True
    values = valid_values(cells.numbers)
    return bool(values.size and not _is_clock(values) and values.min() >= 0 and values.max() <= _MAX_TYPICAL_SPEED)


def _is_clock(values: Doubles) -> bool:
    """Return whether values step regularly or never fall, as counters, constants and the parts of a date do."""
    steps = np.diff(values).round(6)
    regular = steps.size > 1 and np.mean(steps == np.median(steps)) > _MAJORITY
    return bool(regular or (steps.size > 10 and np.all(steps >= 0)))


def _is_time_series(samples: dict[Column, TableCells]) -> bool:
    """Return whether the columns are time, speed and direction, as wind-erosion models take them.

    A steady wind can be recognised only by this order.
    """
    if len(samples) != 3:
        return False
    time, speed, direction = (valid_values(cells.numbers) for cells in samples.values())
    if not (speed.size and direction.size and np.all(np.diff(time) > 0)):
        return False
    return bool(speed.min() >= 0 and speed.max() <= _MAX_TYPICAL_SPEED and np.abs(direction).max() <= 360)


def select_columns(pairs: list[Candidates], cells: dict[int, TableCells], notes: Notes) -> dict[Role, Column]:
    """Return one column for each role of the first pair that has data. An ambiguous choice raises InputError."""
    counts = {index: _count_valid(parsed) for index, parsed in cells.items()}
    filled = (pair for pair in pairs if all(any(counts[column.index] for column in group) for group in pair.values()))
    chosen: dict[Role, Column] = {}
    height = STANDARD_HEIGHT
    for role, candidates in next(filled, pairs[0]).items():
        fullest = max(counts[column.index] for column in candidates)
        usable = [column for column in candidates if counts[column.index] >= _MIN_FILL * fullest]
        chosen[role] = _best_column(role, usable, height, cells)
        height = chosen[role].meaning.height or height
        if rejected := [column.label for column in candidates if column != chosen[role]]:
            notes.info(f"Passed over {', '.join(rejected)}; to use another, give {columns_option(f'{role.value}=N')}.")
    return chosen


def _count_valid(cells: TableCells) -> int:
    """Return how many of a column's cells hold a speed, a direction or a calm."""
    plain = np.isfinite(cells.numbers) & ~is_missing_code(cells.numbers)
    worded = cells.where(reading.has_speed or reading.has_direction or reading.calm for reading in cells.readings)
    return int(np.sum(plain | worded))


def _best_column(role: Role, candidates: list[Column], height: float, cells: dict[int, TableCells]) -> Column:
    """Return the best-ranked column. Several may tie only if they hold the same measurement."""
    best = min(_rank(column, height) for column in candidates)
    tied = [column for column in candidates if _rank(column, height) == best]
    # Between two forms of one measurement, degrees are finer than compass points.
    tied.sort(key=lambda column: any(reading.compass for reading in cells[column.index].readings))
    if all(_columns_agree(role, tied[0], other, cells) for other in tied[1:]):
        return tied[0]
    raise InputError(
        f"The record's {role.value} is ambiguous: it could be {' or '.join(column.label for column in tied[:6])}. "
        f"Choose with {columns_option(f'{role.value}={tied[0].index + 1}')}."
    )


def _rank(column: Column, height: float) -> tuple[bool, float, Confidence, bool]:
    """Return a sort key, lowest best: not known by its unit alone, nearest to `height`, plainly named, and a mean."""
    meaning = column.meaning
    distance = _UNSTATED_HEIGHT_ERROR if meaning.height is None else abs(meaning.height - height)
    return meaning.confidence is Confidence.UNIT_ONLY, distance, meaning.confidence, not meaning.is_mean


def _columns_agree(role: Role, first: Column, second: Column, cells: dict[int, TableCells]) -> bool:
    """Return whether two columns are one measurement, written in two units."""
    differences = np.subtract(*(_comparable_values(role, column, cells[column.index]) for column in (first, second)))
    if role is Role.DIRECTION:
        differences = (differences + 180) % 360 - 180
        tolerance = _DIRECTION_TOLERANCE if any(reading.compass for reading in cells[second.index].readings) else 0.0
    else:
        tolerance = _SPEED_TOLERANCE if first.unit and second.unit and first.unit != second.unit else 0.0
    differences = np.abs(differences[np.isfinite(differences)])
    return bool(differences.size and np.mean(differences <= tolerance) >= _MIN_AGREEMENT)


def _comparable_values(role: Role, column: Column, cells: TableCells) -> Doubles:
    """Return a column's values in degrees, or in m/s if its unit is known, NaN where they are missing."""
    if role is Role.DIRECTION:
        # Points with an O, whose meaning is not yet known, are left out.
        points = (compass_bearing(reading.compass, "?") for reading in cells.readings)
        values = cells.values(np.nan if degrees is None else degrees for degrees in points)
        return np.where(np.abs(values) <= 360, values, np.nan)
    values = np.abs(cells.values(reading.speed for reading in cells.readings))
    values[is_missing_code(values)] = np.nan
    return column.unit.to_metres_per_second(values) if column.unit else values
