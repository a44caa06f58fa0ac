"""Declarations of parameters, from which come the TOML checks, `--set`, Blender's panels and the reference page."""

import dataclasses
import math
import numbers
import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Final

from ..util.errors import InputError, suggest

AUTO: Final = "auto"


@dataclass(frozen=True)
class Parameter:
    """The declaration of one setting. The type of its default is its type: integer, number, choice, text or list."""

    default: int | float | str | tuple[()]
    help: str
    unit: str = ""
    low: float = 0
    high: float = 1
    choices: tuple[str, ...] = ()
    pair: bool = False  # may also be [east, north]
    axes: tuple[str, ...] = ()  # for a fixed list of numbers: the name of each; `default` is then that of each
    is_line: bool = False  # a list of two to `max_rows` points, each with those axes
    rows: Any = None  # for a list of tables: the dataclass of each
    max_rows: int = 36
    layouts: tuple[str, ...] = ()  # the layouts that it applies to; empty for all
    planet_scale: str = ""  # the attribute of `Planet` by which it scales when the planet changes, such as "dune_scale"
    format_1: float | str | None = None  # for a key that format 1 lacks: the value that gives that format's dunes

    @property
    def automatic(self) -> bool:
        """Whether the parameter is a number that may also be "auto"."""
        return self.default == AUTO and not self.choices

    def default_in(self, version: int) -> Any:
        """Return the value that a recipe of this format has if it leaves the parameter out."""
        return self.format_1 if version == 1 and self.format_1 is not None else self.default

    @property
    def allowed(self) -> str:
        """The values that the parameter accepts, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.rows:
            return f"a list of at most {self.max_rows} tables with the keys {', '.join(parameters_of(self.rows))}"
        if self.default == "":
            return "text"
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        description = f"{kind} from {self.low:.10g} to {self.high:.10g} {self.unit}".rstrip()
        if self.is_line:
            return f"a list of 2 to {self.max_rows} points [{', '.join(self.axes)}], each {description}"
        if self.axes:
            return f"[{', '.join(self.axes)}], each {description}"
        return description + (", or two as [east, north]" if self.pair else ', or "auto"' if self.automatic else "")

    def check(self, key: str, value: object) -> Any:
        """Return `value` converted to its plain Python type, or raise an InputError that names `key`."""
        if self.is_line:
            return self._check_line(key, value)
        if self.rows and isinstance(value, list | tuple) and len(value) <= self.max_rows:
            return tuple(self._check_row(f"{key}[{number}]", row) for number, row in enumerate(value, start=1))
        if self.default == "" and isinstance(value, str | os.PathLike) and "\0" not in str(value):
            return os.fspath(value)
        if isinstance(value, str) and self.choices and value not in self.choices:
            raise InputError(f"{key} cannot be {_format_value(value)}. {suggest(value, self.choices)}")
        if isinstance(value, str) and (self.choices or (self.automatic and value == AUTO)):
            return value
        if self.pair and isinstance(value, list | tuple) and len(value) == 2 and all(map(self._in_range, value)):
            return (float(value[0]), float(value[1]))
        if isinstance(value, list | tuple) and 0 < len(value) == len(self.axes) and all(map(self._in_range, value)):
            return tuple(float(part) for part in value)
        if self.choices or self.rows or self.axes or self.default == "" or not self._in_range(value):
            raise InputError(f"{key} must be {self.allowed}, not {_format_value(value)}.{self._quoting_hint(value)}")
        number: Any = value
        return int(number) if isinstance(self.default, int) else float(number)

    def _quoting_hint(self, value: object) -> str:
        quoted = isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+(\.\d+)?\s*", value)
        return " Write the number without quotes." if quoted and not (self.rows or self.axes) else ""

    def _check_line(self, key: str, value: object) -> tuple[Any, ...]:
        """Check a list of points, which may be an array."""
        points = value.tolist() if hasattr(value, "tolist") else value
        is_list = isinstance(points, list | tuple) and all(isinstance(point, list | tuple) for point in points)
        if not (is_list and isinstance(points, Sequence) and 2 <= len(points) <= self.max_rows):
            raise InputError(f"{key} must be {self.allowed}, not {_format_value(points)}.")
        declared = dataclasses.replace(self, is_line=False)
        line = tuple(declared.check(f"{key}[{number}]", point) for number, point in enumerate(points, start=1))
        if len(set(line)) == 1:
            raise InputError(f"{key} are all in one place, so they make no line. Move one of them.")
        return line

    def _check_row(self, key: str, row: object) -> Any:
        """Check one table of a list, and return it as an instance of `rows`."""
        columns = parameters_of(self.rows)
        if not isinstance(row, Mapping):
            raise InputError(f"{key} must be a table with the keys {', '.join(columns)}, not {_format_value(row)}.")
        check_keys(key, row, columns)
        if missing := [name for name, column in columns.items() if column.is_line and name not in row]:
            raise InputError(f"{key} needs {missing[0]}: {columns[missing[0]].allowed}.")
        return self.rows(**{name: columns[name].check(f"{key}.{name}", value) for name, value in row.items()})

    def _in_range(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return False
        number: Any = value
        # Not-a-number and the infinities fail the range.
        return self.low <= number <= self.high and (not isinstance(self.default, int) or number == math.floor(number))


def _format_value(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def parameter(default: int | float | str | tuple[()], help: str, **limits: Any) -> Any:
    """Declare a parameter: return a dataclass field that carries a `Parameter` in its metadata."""
    declaration = Parameter(default, help, **limits)
    value = () if declaration.is_line else (default,) * len(declaration.axes) or default
    return dataclasses.field(default=value, metadata={"parameter": declaration})


def same_as(declaration: Parameter) -> Any:
    """Declare a parameter that is another one, under a name of its own."""
    return dataclasses.field(default=declaration.default, metadata={"parameter": declaration})


def dune_length(default: float, help: str, **limits: Any) -> Any:
    """Declare a length in metres that scales with the dunes when the planet changes."""
    return parameter(default, help, unit="m", planet_scale="dune_scale", **limits)


def parameters_of(section: Any) -> dict[str, Parameter]:
    """Return the parameters that a dataclass declares, by name."""
    fields = dataclasses.fields(section)
    return {field.name: field.metadata["parameter"] for field in fields if "parameter" in field.metadata}


def parameters_by_key(top: Any, sections: Mapping[str, Any]) -> dict[str, Parameter]:
    """Return the parameters of the dataclass `top` by name, and those of each section as `section.name`."""
    parameters = parameters_of(top)
    for prefix, section in sections.items():
        parameters |= {f"{prefix}.{name}": declaration for name, declaration in parameters_of(section).items()}
    return parameters


def check_keys(key: str, table: Mapping[Any, Any], known: Collection[str]) -> None:
    """Raise an InputError if the table at `key` has a name that is not `known`."""
    if unknown := [str(name) for name in table if name not in known]:
        raise InputError(f"Unknown key {unknown[0]!r} in {key}. {suggest(unknown[0], known)}")
