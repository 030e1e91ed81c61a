"""Random puzzles, and their patterns by trying every one. Only the rule's parser is shared."""

from itertools import product

import numpy as np

from stilllife import rule

RULES = [
    "B3/S23",
    "B3/S23",
    "B36/S125",
    "B34/S34",
    "B2/S0",
    "B3/S012345678",
    "B2-a/S12",
    "B3ai/S2-i3",
]
GENERATORS = {
    "C1": [],
    "C2": [lambda p: p[:, ::-1, ::-1]],
    "D2|": [lambda p: p[:, :, ::-1]],
    "D2-": [lambda p: p[:, ::-1]],
    "D4+": [lambda p: p[:, :, ::-1], lambda p: p[:, ::-1]],
    "C4": [lambda p: np.rot90(p, 1, (1, 2))],
    "D2\\": [lambda p: p.swapaxes(1, 2)],
    "D2/": [lambda p: p.swapaxes(1, 2)[:, ::-1, ::-1]],
    "D4X": [lambda p: p.swapaxes(1, 2), lambda p: p[:, ::-1, ::-1]],
    "D8": [lambda p: p.swapaxes(1, 2), lambda p: p[:, ::-1]],
}


def random_options(seed, sides=4, cells=16):
    """A size, and the keywords of `solve`."""
    rng = np.random.default_rng(seed)
    symmetry = [*GENERATORS, "C1", "C1", "C1"][seed % 13]
    width = height = int(rng.integers(max(1, sides - 2), sides + 1))
    if symmetry in list(GENERATORS)[:5] and rng.random() < 0.6:
        width = int(rng.integers(1, sides + 3))
        height = int(rng.integers(1, min(sides + 2, cells // width) + 1))
    options = {"rule": str(rng.choice(RULES)), "symmetry": symmetry, "torus": rng.random() < 0.25}
    if rng.random() < 0.5:
        fixed = 1.2 / (width * height + 3)
        letters = rng.choice([*"O.?"], (height, width), p=[fixed, fixed, 1 - 2 * fixed])
        options["template"] = ["".join(row) for row in letters]
        options["minimize"] = rng.random() < 0.5
    return (width, height), options


def still_lifes(size, options):
    (width, height), parsed = size, rule.parse(options["rule"])[0]
    numbers = np.arange(1 << width * height)
    patterns = (numbers[:, None] >> np.arange(width * height) & 1).reshape(-1, height, width)
    for image in GENERATORS[options["symmetry"]]:
        patterns = patterns[(image(patterns) == patterns).all(axis=(1, 2))]
    for y, row in enumerate(options.get("template", ())):
        for x, letter in enumerate(row):
            patterns = patterns[patterns[:, y, x] != {"O": 0, ".": 1, "?": 2}[letter]]

    def cell(x, y):
        if options["torus"] or (0 <= x < width and 0 <= y < height):
            return patterns[:, y % height, x % width]
        return np.zeros(len(patterns), int)

    for y, x in product(range(-1, height + 1), range(-1, width + 1)):
        around = sum(
            cell(x + ("E" in point) - ("W" in point), y + ("S" in point) - ("N" in point)) << bit
            for bit, point in enumerate(rule.COMPASS)
        )
        survives, born = (np.isin(around, list(each)) for each in (parsed.survivals, parsed.births))
        patterns = patterns[np.where(cell(x, y), survives, ~born)]
    return patterns.astype(bool)


def optima(patterns, minimize):
    live = patterns.sum(axis=(1, 2))
    return patterns[live == (live.min() if minimize else live.max())] if len(live) else patterns


def classes(patterns):
    """A name for each pattern's set of rotations and reflections within its box."""
    return [
        min(
            image.tobytes()
            for turns, flipped in product(range(4), (pattern, pattern[::-1]))
            if (image := np.rot90(flipped, turns)).shape == pattern.shape
        )
        for pattern in patterns
    ]
