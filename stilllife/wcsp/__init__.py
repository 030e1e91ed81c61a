"""A solver for any weighted constraint satisfaction problem. It knows nothing of Life.

The names in `__all__` are public. The modules behind them are internal.
"""

from stilllife.wcsp.api import read, solve
from stilllife.wcsp.problem import Problem
from stilllife.wcsp.result import Progress, Result

__all__ = ["Problem", "Progress", "Result", "read", "solve"]
