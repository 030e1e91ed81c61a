"""Writes the catalogue of edges that dives start from: `make catalogue`.

It solves one box after another, and keeps the links along the edges of each optimal pattern. The
first boxes are solved without a catalogue, which gives it variety. The rest are solved with what it
has so far, so they add only what it lacks. stilllife/heuristics/catalogue.py explains the links.
"""

import argparse
import random
import tempfile
from fractions import Fraction
from itertools import combinations_with_replacement
from pathlib import Path
from unittest import mock

import numpy as np
from tuned import tuned

import stilllife
from stilllife.heuristics import catalogue
from stilllife.life import symmetry, window
from stilllife.life.board import Board
from stilllife.life.puzzle import Puzzle
from stilllife.solving.families import EDGE_PERIOD
from stilllife.solving.models.scale import costs_for
from stilllife.solving.tools.slabs import MIN_BASE
from stilllife.solving.tuning import DEFAULT

UNAIDED = 80  # boxes that are solved without the catalogue
SMALL = 150  # boxes with a side under MIN_BASE, beside every short box of a long one
LARGEST_ISLAND = 100  # connected squares come last, since their corners and edges differ
MAX_SECONDS = 30  # for one box; one that is not proved by then adds nothing
HEADER = f"""\
# Links along the edges of optimal Life patterns. `make catalogue` writes this file.
# Each octal digit is three cells along an edge, and the digits go from the edge inwards.
# {catalogue.PERFECT} marks a link on a cycle of {EDGE_PERIOD} rows with the least waste.
"""


def boxes():
    """Return the sizes to solve, in a fixed random order, and whether each asks for one island."""
    chance, longest = random.Random(0), MIN_BASE + EDGE_PERIOD
    sizes = list(combinations_with_replacement(range(MIN_BASE, longest), 2))
    sizes += [(side, side) for side in range(DEFAULT.catalogue_width, MIN_BASE)]
    for _ in range(SMALL):
        width = chance.randrange(DEFAULT.catalogue_width, MIN_BASE)
        sizes.append((width, chance.randrange(width, longest)))
    chance.shuffle(sizes)
    islands = range(DEFAULT.catalogue_width, LARGEST_ISLAND + 1)
    return [(size, False) for size in sizes] + [(side, True) for side in islands]


def links_of(cells):
    """Return the links of a pattern's edges, read both ways. Each ends at its corner's diagonal."""
    found = set()
    for image in (symmetry.moved(cells, motion) for motion in symmetry.GROUPS["D8"]):
        for row, link in enumerate(catalogue.links_along(image).tolist()):
            found.add(f"{link:0{catalogue.DEPTH}o}"[::-1][: min(row + 2, len(image) - 1 - row)])
    return found


def perfect_links(links):
    """Return the links that lie on a cycle of EDGE_PERIOD rows with the least cost of any."""
    links = np.array(sorted(link for link in links if len(link) == catalogue.DEPTH))
    digits = np.array([list(map(int, link)) for link in links])
    cells = digits[:, None, :] >> np.array([2, 1, 0])[:, None] & 1
    table = np.array(costs_for(Puzzle(Board(1, 1))).table, np.int64)
    costs = np.array([table[window.numbers(np.pad(c, ((0, 0), (2, 0))))].sum() for c in cells])
    nodes, ends = np.unique(np.concatenate([digits >> 1, digits & 3]), axis=0, return_inverse=True)
    first, last = ends.reshape(2, -1)

    # The least cost of a path of so many rows, from each node to each.
    order = np.argsort(last)
    reached, starts = np.unique(last[order], return_index=True)
    paths = np.where(np.eye(len(nodes), dtype=bool), 0, 1 << 20).astype(np.int32)
    for _ in range(EDGE_PERIOD - 1):
        longer = paths[first[order]] + costs[order, None].astype(np.int32)
        paths[:] = 1 << 20
        paths[reached] = np.minimum.reduceat(longer, starts)
    cycles = costs + paths[first, last]
    print(f"The cheapest cycles cost {Fraction(int(cycles.min()), EDGE_PERIOD)} a row.")
    return set(links[cycles == cycles.min()].tolist())


def write(path, links, perfect=()):
    lines = (link + catalogue.PERFECT * (link in perfect) + "\n" for link in sorted(links))
    path.write_text(HEADER + "".join(lines), "ascii", newline="\n")
    catalogue.shipped.cache_clear()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boxes", type=int, help="solve only this many, for a smaller catalogue")
    parser.add_argument("--threads", type=int)
    arguments, links = parser.parse_args(), set()
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "catalogue.txt")
        for number, (size, connected) in enumerate(boxes()[: arguments.boxes]):
            without = ["catalogue"] if number < UNAIDED else []
            with mock.patch.object(catalogue, "FILE", draft), tuned(without):
                result = stilllife.solve(
                    size, connected=connected, threads=arguments.threads, time_limit=MAX_SECONDS
                )
            if result.status != "optimal":
                print(f"{number}: {size} is not proved", flush=True)
            elif new := links_of(result.pattern.cells) - links:
                write(draft, links := links | new)
                print(f"{number}: {size} adds {len(new)}, for {len(links)} links", flush=True)
    write(catalogue.FILE, links, perfect_links(links))


if __name__ == "__main__":
    main()
