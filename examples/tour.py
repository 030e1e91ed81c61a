"""A short tour of the Python API. It writes best.rle and best.svg in the current folder."""

import numpy as np

import stilllife
from stilllife import wcsp

result = stilllife.solve((16, 12))
print(f"16x12: {result.live} live cells, {result.status}")
result.pattern.save("best.rle")
result.pattern.save("best.svg")
print("Still when read back:", stilllife.read("best.rle").is_still_life())

print("Different optima of the 6x6 box:", stilllife.count(6, distinct=True).count)
for pattern in stilllife.solutions(9, rule="B36/S23", symmetry="C2", limit=2):
    print(pattern.apgcode)

# examples/timetable.wcsp: four talks in three slots. Some may not clash, and some prefer the first.
talks = wcsp.Problem([3] * 4)
for pair, cost in {(0, 1): np.inf, (1, 2): np.inf, (0, 2): 4, (2, 3): 7}.items():
    talks.add(pair, np.diag([cost] * 3))
for talk, cost in {0: 2, 2: 3, 3: 1}.items():
    talks.add([talk], [0, cost, cost])
best = wcsp.solve(talks)
print(f"Slots {best.assignment} cost {best.cost}")
