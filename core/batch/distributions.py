"""Parses the values of a job that vary from sample to sample: lists, ranges, distributions and sweeps."""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from ..recipe.parameters import Parameter, check_keys, parameters_of
from ..util.errors import InputError

_Table = Mapping[str, Any]  # a TOML table
_Quantile = Callable[[float], Any]  # maps a uniform number between 0 and 1 to a value
_FORMS = {  # the key that identifies each form of table, and the other keys that it may have
    "sweep": (),
    "choose": ("weights",),
    "mean": ("sd", "min", "max"),
    "median": ("sigma", "min", "max"),
    "min": ("max", "log", "steps"),
}
_POSITIVE = Parameter(1.0, "", low=1e-9, high=1e9)
_WEIGHT = Parameter(1.0, "", high=1e9)
_STEPS = Parameter(2, "", low=2, high=10_000)
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Variable:
    """A value that is drawn at random, or swept, for each sample."""

    key: str  # seeds its random numbers, so that adding another key does not change them
    quantile: _Quantile
    values: tuple[Any, ...] = ()  # all possible values, if they can be listed
    is_sweep: bool = False  # whether the values are taken in turn, not at random


def parse_template(key: str, value: Any, parameter: Parameter) -> Any:
    """Validate a job's value, and return its template: a constant, a Variable, or lists and tables of those."""
    if isinstance(value, Mapping):
        return _parse_table(key, value, parameter)
    if not isinstance(value, list) or not value or parameter.is_line or _is_constant(value, parameter):
        return _parse_constant(key, value, parameter)
    if parameter.rows and all(isinstance(row, Mapping) for row in value):
        lines = [name for name, column in parameters_of(parameter.rows).items() if column.is_line]
        parameter.check(key, [{name: [[0, 0], [1, 0]] for name in lines if name in row} for row in value])
        return [_parse_row(f"{key}[{number}]", row, parameter) for number, row in enumerate(value, start=1)]
    if (parameter.axes or parameter.pair) and any(isinstance(part, Mapping) for part in value):
        scalar = dataclasses.replace(parameter, axes=(), pair=False)
        parameter.check(key, [scalar.low if isinstance(part, Mapping) else part for part in value])
        return [parse_template(f"{key}[{number}]", part, scalar) for number, part in enumerate(value, start=1)]
    if parameter.axes and not isinstance(value[0], list):
        parameter.check(key, value)
    return _parse_table(key, {"choose": value}, parameter)


def find_variables(template: Any) -> Iterator[Variable]:
    """Yield every Variable in a template, at any depth."""
    if isinstance(template, Variable):
        yield template
    elif isinstance(template, list | dict):
        for part in template.values() if isinstance(template, dict) else template:
            yield from find_variables(part)


def count_combinations(template: Any) -> int:
    """Return the number of ways in which the sweeps in a template combine."""
    return math.prod(len(variable.values) for variable in find_variables(template) if variable.is_sweep)


def substitute(template: Any, drawn: Mapping[str, Any]) -> Any:
    """Return a template with each Variable replaced by the value under its key in `drawn`."""
    if isinstance(template, list):
        return [substitute(part, drawn) for part in template]
    if isinstance(template, dict):
        return {name: substitute(part, drawn) for name, part in template.items()}
    return drawn[template.key] if isinstance(template, Variable) else template


def _is_constant(value: list[Any], parameter: Parameter) -> bool:
    """Return whether a list is one value that a recipe would accept, such as a size, and not a list of choices."""
    is_flat = not any(isinstance(part, list | Mapping) for part in value)
    return is_flat and len(value) == (2 if parameter.pair else len(parameter.axes))


def _parse_constant(key: str, value: Any, parameter: Parameter) -> Any:
    checked = parameter.check(key, value)
    return value if parameter.rows else checked


def _parse_row(key: str, row: _Table, parameter: Parameter) -> dict[str, Any]:
    columns = parameters_of(parameter.rows)
    check_keys(key, row, columns)
    return {name: parse_template(f"{key}.{name}", value, columns[name]) for name, value in row.items()}


def _parse_table(key: str, table: _Table, parameter: Parameter) -> Variable:
    """Return the Variable for a table such as `{ min = 4, max = 9 }` or `{ sweep = [4, 6] }`."""
    form = next((marker for marker in _FORMS if marker in table), "")
    known = (form, *_FORMS[form]) if form else sorted({*_FORMS, *itertools.chain(*_FORMS.values())})
    check_keys(key, table, known)
    if form in ("sweep", "choose"):
        return _parse_choices(key, form, table, parameter)
    if not form or _FORMS[form][0] not in table:
        raise InputError(
            f"{key} is an incomplete table. Write {{ min = A, max = B }}, {{ mean = M, sd = S }}, "
            "{ median = M, sigma = S }, { choose = [...] } or { sweep = [...] }."
        )
    if parameter.choices or parameter.rows or parameter.axes or parameter.default == "":
        raise InputError(f"{key} must be {parameter.allowed}, so it has no range. List the values to choose from.")
    zero = 0 if isinstance(parameter.default, int) else 0.0
    return _parse_range(key, form, table, dataclasses.replace(parameter, pair=False, default=zero))


def _parse_choices(key: str, form: str, table: _Table, parameter: Parameter) -> Variable:
    if not isinstance(table[form], list) or not table[form]:
        raise InputError(f"{key}.{form} must be a list of at least one value.")
    values = tuple(_parse_constant(key, value, parameter) for value in table[form])
    weights = table.get("weights", [1] * len(values))
    if not isinstance(weights, list) or len(weights) != len(values) or not any(weights):
        raise InputError(f"{key}.weights must be a list of {len(values)} numbers, one for each value, not all zero.")
    cdf = list(itertools.accumulate(_WEIGHT.check(f"{key}.weights", weight) for weight in weights))
    return Variable(key, lambda uniform: values[bisect.bisect(cdf, uniform * cdf[-1])], values, form == "sweep")


def _parse_range(key: str, form: str, table: _Table, parameter: Parameter) -> Variable:
    """Return the Variable for a uniform, normal or log-normal distribution, or for a sweep in even steps."""
    is_bearing = (parameter.unit, parameter.low, parameter.high) == ("degrees", 0, 360)
    limits = (-math.inf, math.inf) if is_bearing else (parameter.low, parameter.high)
    low, high = (
        parameter.check(f"{key}.{end}", table[end]) if end in table else limit
        for end, limit in zip(("min", "max"), limits, strict=True)
    )
    if low > high and is_bearing and form == "min":
        high += 360  # round through north
    if low > high:
        raise InputError(f"{key}.min = {low:g} is above {key}.max = {high:g}. Swap them.")
    is_integer = isinstance(parameter.default, int)

    def round_and_clip(number: float) -> float:
        number = min(max(round(number) if is_integer else float(f"{number:.6g}"), low), high)
        return round(number % 360, 6) if is_bearing else number

    if form != "min":
        quantile = _normal_quantile(key, form, table, parameter, low, high)
    elif "steps" in table:
        steps, quantile = _STEPS.check(f"{key}.steps", table["steps"]), _uniform_quantile(key, table, low, high, 0)
        last = steps if is_bearing and high - low == 360 else steps - 1  # or the first would come twice
        values = [round_and_clip(quantile(step / last)) for step in range(steps)]
        return _parse_choices(key, "sweep", {"sweep": values}, parameter)
    else:
        quantile = _uniform_quantile(key, table, low, high, 0.5 if is_integer else 0)
    return Variable(key, lambda uniform: round_and_clip(quantile(uniform)))


def _uniform_quantile(key: str, table: _Table, low: float, high: float, margin: float) -> _Quantile:
    """Return a uniform or log-uniform quantile function. `margin` gives the end integers their full probability."""
    if not isinstance(log := table.get("log", False), bool):
        raise InputError(f"{key}.log must be true or false.")
    if log and low <= 0:
        raise InputError(f"{key}.min must be above zero for log = true, not {low:g}.")
    low, high = low - margin, high + margin
    return lambda uniform: low * (high / low) ** uniform if log else low + (high - low) * uniform


def _normal_quantile(key: str, form: str, table: _Table, parameter: Parameter, low: float, high: float) -> _Quantile:
    """Return the quantile function of a normal or log-normal distribution, truncated to `low` and `high`."""
    centre = dataclasses.replace(parameter, default=0.0).check(f"{key}.{form}", table[form])
    sigma = _POSITIVE.check(f"{key}.{_FORMS[form][0]}", table[_FORMS[form][0]])
    if not low <= centre <= high or (form == "median" and centre <= 0):
        also = ", and above zero" if form == "median" else ""
        raise InputError(f"{key}.{form} = {centre:g} must lie between its min and max{also}.")
    if form == "median":
        centre, low, high = (math.log(min(max(number, 1e-300), 1e300)) for number in (centre, low, high))
    first, last = (_NORMAL.cdf((end - centre) / sigma) for end in (low, high))

    def quantile(uniform: float) -> float:
        number = centre + sigma * _NORMAL.inv_cdf(min(max(first + (last - first) * uniform, 1e-15), 1 - 1e-15))
        return math.exp(number) if form == "median" else number

    return quantile
