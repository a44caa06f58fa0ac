"""Prints the parameter reference from the recipe's declarations: `python tools/parameters.py > docs/parameters.md`."""

import inspect
import json

from sandsea.core.recipe import PARAMETERS, SECTIONS
from sandsea.core.recipe.parameters import Parameter, parameters_of


def table(section: str) -> None:
    rows({key: parameter for key, parameter in PARAMETERS.items() if key.rpartition(".")[0] == section})


def rows(parameters: dict[str, Parameter]) -> None:
    print("| Key | Default | Values | Meaning |\n|---|---|---|---|")
    for key, parameter in parameters.items():
        only = f" (for {', '.join(parameter.layouts)})" if parameter.layouts else ""
        default = json.dumps(
            [] if parameter.is_line else [parameter.default] * len(parameter.axes) or parameter.default
        )
        print(f"| `{key}` | `{default}` | {parameter.allowed} | {parameter.help}{only} |")


def main() -> None:
    print("# Parameters\n\n<!-- Made by tools/parameters.py. -->\n")
    print("Every key of a [recipe](recipes.md). A preset changes some of the defaults.\n")
    table("")
    for section, kind in SECTIONS.items():
        print(f"\n## {section}\n\n{inspect.getdoc(kind)}\n")
        table(section)
    for key, parameter in PARAMETERS.items():
        if parameter.rows:
            print(f"\n## Each of {key}\n")
            rows(parameters_of(parameter.rows))


if __name__ == "__main__":
    main()
