"""Reads TOML text and `--set` arguments into values by dotted key."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ..util.errors import InputError

_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")


def parse(text: str, source: str) -> dict[str, Any]:
    """Parse TOML text into its tables, or raise an InputError in which `source` names the text."""
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    try:
        if _DEEP_KEY.search(text):  # the parser would need time and memory by the square of its depth
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be a recipe.") from None
    except ValueError as error:
        raise InputError(f"{source} is not valid TOML: {error}.{_describe_bad_line(text, str(error))}") from None


def _describe_bad_line(text: str, message: str) -> str:
    """Return a sentence that quotes the line named in tomllib's `message`, with advice on a common mistake."""
    line_number = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(line_number[1]) - 1] if line_number else text.rstrip().rpartition("\n")[2]
    causes = {
        "[\u201c\u201d\u2018\u2019]": "Use straight quotes.",
        "[\u00a0\u200b\u202f\u3000]": "It holds an unusual space; type a plain one.",
        "[\u2212\u2013]": "Type a plain minus sign.",
        r'"[^"]*\\': "Write a path with /, or in single quotes.",
        r"=\s*\d+,\d": "Write decimals with a point.",
        r"=\s*(?!true|false|nan|inf)[A-Za-z]": "Put words in quotes.",
    }
    cause = next((f" {advice}" for pattern, advice in causes.items() if re.search(pattern, line)), "")
    return f" The line reads {line.strip()[:80]!r}.{cause}"


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split a `section.key=value` argument into its key and its parsed value. Words need no quotes."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise InputError(f"--set takes section.key=value, as in --set wind.direction=45, not {setting!r}.")
    if _DEEP_KEY.search(text):
        return key, text
    try:
        return key, float(text) if re.fullmatch(r"[-+]?(\d+\.|\.\d+|0\d+)", text) else tomllib.loads(f"v={text}")["v"]
    except (ValueError, RecursionError):
        return key, text


def flatten(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Turn `{"wind": {"speed": 9}}` into `{"wind.speed": 9}`. Only one level of sections is flattened."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        if isinstance(value, Mapping) and value:
            flat.update({f"{name}.{key}": section_value for key, section_value in value.items()})
        else:
            flat[name] = value
    return flat
