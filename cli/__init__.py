"""The `sandsea` command. Results go to standard output, and progress and errors to standard error."""

import argparse
import contextlib
import importlib
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from .. import __version__
from ..core import InputError
from ..core.util.errors import suggest
from . import interrupts

SUCCESS, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
STOPPED = "Stopped; nothing was written."

# Each is a module here, with `add_arguments(parser)`, and `run(options)`, which may return an exit code.
_COMMANDS = {
    "presets": "List the presets",
    "generate": "Generate a terrain file",
    "render": "Render a picture with Cycles",
    "export": "Write heightmaps, maps or meshes for a game engine",
    "batch": "Render many labelled images",
    "wind": "Reduce a weather station's record to a wind regime",
    "measure": "Measure the dunes in a terrain file or a heightmap",
    "section": "Draw a cross-section of the strata along a line",
    "validate": "Run the papers' experiments",
}


class _Parser(argparse.ArgumentParser):
    """A parser that raises InputError where argparse would print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        """Raise InputError instead of exiting."""
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _build_parser(chosen: str) -> argparse.ArgumentParser:
    """Build the parser. Only the `chosen` command's module is imported, so that the others cost nothing."""
    # Abbreviated flags are refused: a flag added later could make a script's abbreviation ambiguous.
    parser = _Parser(prog="sandsea", description="Desert dunes from the physics of blown sand.", allow_abbrev=False)
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(dest="command", required=chosen != "--version", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f".{name}", __name__)
            command.description = module.__doc__
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    with interrupts.raise_on_interrupt(), _lenient_output():
        return _run(list(sys.argv[1:] if arguments is None else arguments))


def _run(arguments: list[str]) -> int:
    """Parse and run a command line, and turn each expected failure into one message and an exit code."""
    try:
        if arguments and not arguments[0].startswith("-") and arguments[0] not in _COMMANDS:
            raise InputError(f"There is no command {arguments[0]!r}. {suggest(arguments[0], _COMMANDS)}")
        options = _build_parser(arguments[0] if arguments else "").parse_args(arguments)
        if options.version:
            print(f"sandsea {__version__}")
            return SUCCESS
        with _buffered_log():
            return options.run(options) or SUCCESS
    except SystemExit:  # after --help; inside Blender, the code must be returned
        return SUCCESS
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except OSError as error:
        return _fail(f"The run failed, and nothing was written: {error}", FAILED)
    except MemoryError:
        is_reading = arguments[0] in ("measure", "wind")
        advice = "Give a smaller part of the file" if is_reading else "Lower domain.resolution or domain.size"
        return _fail(f"Out of memory. {advice}.", FAILED)
    except KeyboardInterrupt:
        return _fail(STOPPED, INTERRUPTED)


@contextlib.contextmanager
def _lenient_output() -> Iterator[None]:
    """Escape what standard output cannot encode. On Windows a pipe has a legacy code page, and a path may not fit."""
    output = sys.stdout
    if not isinstance(output, io.TextIOWrapper) or (output.encoding, output.errors) == ("utf-8", "surrogateescape"):
        yield  # any name can be written
        return
    previous = output.errors
    output.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # this flushes, and the reader may have gone
            output.reconfigure(errors=previous)


@contextlib.contextmanager
def _buffered_log() -> Iterator[None]:
    """Hold back the core's log messages until the command ends, because bad input must print one line alone."""
    buffer = io.StringIO()
    logger, handler = logging.getLogger("sandsea"), logging.StreamHandler(buffer)
    level, propagate = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False  # Blender or a script may have a handler of its own
    try:
        yield
    except InputError:
        buffer.truncate(0)
        raise
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagate
        print(buffer.getvalue(), end="", file=sys.stderr)


def _fail(message: str, code: int) -> int:
    print(f"sandsea: {message}", file=sys.stderr)
    return code
