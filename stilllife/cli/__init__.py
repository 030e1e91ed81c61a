"""The command line: parse, call, print."""

import sys
from collections.abc import Sequence
from importlib import import_module

from stilllife.cli import parser
from stilllife.cli.output import BAD_INPUT, INTERRUPTED
from stilllife.errors import InputError, NotBuiltError, RunFailure, explain_missing_modules


def main(arguments: Sequence[str]) -> int:
    try:
        request = parser.parse(arguments)
        module, function = parser.COMMANDS[request.command].runner.split(".")
        with explain_missing_modules():  # only now, so that bad arguments need no NumPy
            code: int = getattr(import_module(f"{__name__}.{module}"), function)(request)
        return code
    except (InputError, NotBuiltError, RunFailure) as error:
        print("stilllife:", *str(error).splitlines(), file=sys.stderr)
    except MemoryError:
        print("stilllife: there is not enough memory for this input", file=sys.stderr)
    except KeyboardInterrupt:  # before there was a result
        return INTERRUPTED
    return BAD_INPUT
