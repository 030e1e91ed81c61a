from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from stilllife.runtime.control import Control
from stilllife.wcsp.problem import Cost, Scope

BOUNDS: tuple[str, ...]

@final
class Search:
    def __new__(
        cls,
        domains: Sequence[int],
        top: int,
        bound: str,
        degree: int,
        max_entries: int,
        seed: int,
        control: Control,
    ) -> Self: ...
    @property
    def nodes(self) -> int: ...
    @property
    def eliminations(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def limit(self) -> int: ...
    @property
    def bound(self) -> int: ...
    def new_slab(self, size: int) -> NDArray[np.uint8]: ...
    def new_trail(self, size: int) -> NDArray[np.uint8]: ...
    def check(self) -> None: ...
    def add_table(self, scope: Scope, costs: NDArray[np.int64]) -> None: ...
    def add_tuples(
        self, scope: Scope, unlisted: Cost, listed: dict[tuple[int, ...], Cost]
    ) -> None: ...
    def run(self, limit: int, work: int) -> list[int] | None: ...
