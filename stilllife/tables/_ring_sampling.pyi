import numpy as np
from numpy.typing import NDArray

from stilllife.tables._table import Account, Table

UNKNOWN: int

def draw(
    tables: list[Table],
    account: Account,
    uniform: NDArray[np.float64],
    chosen: NDArray[np.int32],
    evenly: bool = False,
) -> int | None: ...
def commit(
    tables: list[Table],
    chosen: NDArray[np.int32],
    depths: NDArray[np.uint16],
    least_depth: int,
    max_rows: int,
) -> None: ...
def halve(one: Table, other: Table) -> None: ...
def settle(
    tables: list[Table], depths: NDArray[np.uint16], depth: int, cells: NDArray[np.uint8]
) -> bool: ...
def reveal(first: Table, second: Table, account: Account, cells: NDArray[np.uint8]) -> bool: ...
def rule_out(table: Table, cells: NDArray[np.int32], absent: NDArray[np.uint8]) -> None: ...
def keep_listed(
    tables: list[Table], cells: NDArray[np.int32], listed: NDArray[np.uint64], account: Account
) -> bool: ...
