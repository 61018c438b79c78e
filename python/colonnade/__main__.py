"""`export` and `report`, which the `colonnade` program hands over to Python."""

import argparse
import signal
import sys
import warnings

import colonnade

from ._files import printable
from .errors import Error, InputError

BAD_INPUT, NOT_FINISHED, INTERRUPTED = 2, 3, 128 + signal.SIGINT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="colonnade", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("report").add_argument("folder")
    export = commands.add_parser("export", argument_default=argparse.SUPPRESS)
    export.add_argument("folder")
    export.add_argument("-o", "--output", required=True)
    export.add_argument("--length", type=float)
    export.add_argument("--database-unit", type=float)
    export.add_argument("--chord-error", type=float)
    export.add_argument("--cell")
    export.add_argument("--layer", type=int)
    return parser


def _say(label: str, message: object) -> None:
    print(f"{label}: {printable(message)}", file=sys.stderr)


def main(arguments: list[str]) -> int:
    warnings.showwarning = lambda message, *_, **__: _say("warning", message)
    options = vars(_parser().parse_args(arguments))
    try:
        command = getattr(colonnade, options.pop("command"))
        print(printable(command(**options)))
    except (Error, OSError) as error:
        _say("error", error)
        return BAD_INPUT if isinstance(error, InputError) else NOT_FINISHED
    except MemoryError:
        _say("error", "Out of memory.")
        return NOT_FINISHED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
