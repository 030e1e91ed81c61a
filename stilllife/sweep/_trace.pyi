import numpy as np
from numpy.typing import NDArray

from stilllife.runtime.control import Control

def best_predecessors(
    records: NDArray[np.uint64],
    states: NDArray[np.uint64],
    costs: NDArray[np.uint32],
    windows: NDArray[np.int32],
    ends: list[tuple[int, NDArray[np.uint8]]],
    control: Control,
) -> NDArray[np.int64]: ...
