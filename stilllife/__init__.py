"""Proved maximum-density still lifes in Conway's Game of Life and its relatives.

The names in `__all__` are the public API. The modules behind them are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stilllife import wcsp
    from stilllife.api import count, solutions, solve
    from stilllife.errors import Incomplete, InputError, Interrupted
    from stilllife.pattern import Pattern, read
    from stilllife.result import Progress, Result

__version__ = "0.2.0"
__all__ = [
    "Incomplete",
    "InputError",
    "Interrupted",
    "Pattern",
    "Progress",
    "Result",
    "count",
    "read",
    "solutions",
    "solve",
    "wcsp",
]

# Loaded on first use, so that the command line can answer bad arguments without NumPy.
_HOMES = {
    "Incomplete": "errors",
    "InputError": "errors",
    "Interrupted": "errors",
    "Pattern": "pattern",
    "Progress": "result",
    "Result": "result",
    "count": "api",
    "read": "pattern",
    "solutions": "api",
    "solve": "api",
    "wcsp": "wcsp",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from stilllife.errors import explain_missing_modules

    with explain_missing_modules():
        home = import_module(f"{__name__}.{_HOMES[name]}")
    return home if name == _HOMES[name] else getattr(home, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
