"""Finds the densest endless strip of each narrow width, and draws their slabs: `make slabs`.

It writes docs/pictures/slabs.svg, and its table in docs/reference/results.md.
"""

from fractions import Fraction

import numpy as np
import pages

from stilllife import Pattern
from stilllife.life.board import Board
from stilllife.life.puzzle import Puzzle
from stilllife.narrow.graph import RowGraph
from stilllife.narrow.lengths import slab_rows
from stilllife.narrow.rate import find_slab
from stilllife.narrow.search import MIN_WIDTH
from stilllife.runtime.control import Control, usable_cores
from stilllife.solving.models.scale import costs_for
from stilllife.solving.tuning import DEFAULT

PICTURE = pages.PICTURES / "slabs.svg"
MEMORY_BYTES = 3 << 30
LINES = (range(MIN_WIDTH, 17), range(17, DEFAULT.narrow_width + 1))  # the widths in each
GAP, LABEL_ROWS, PIXELS = 3, 5, 3.4  # cells between slabs and above them, and the size of a cell


def slab_of(width, control):
    """Return the rows of a slab that is proved to be the densest of its width."""
    graph = RowGraph(np.array(costs_for(Puzzle(Board(1, 1))).table, np.uint32), width, control)
    search = find_slab(graph)
    while True:
        try:
            next(search)
        except StopIteration as end:
            if len(cycle := end.value.states):
                break
            search = find_slab(graph, above=end.value.rate)
    return slab_rows(graph, cycle)


def is_still_for_ever(slab):
    """Return whether the slab is a still life on a torus that leaves its two edges apart."""
    cells = np.pad(np.tile(slab, (3, 1)), ((0, 0), (0, 2)))
    return Pattern(cells, f"B3/S23:T{cells.shape[1]},{len(cells)}").is_still_life()


def picture(slabs):
    """Return an SVG picture of the slabs, side by side under their widths."""
    parts, top, right = [], 0, 0
    for widths in LINES:
        left, top = GAP, top + LABEL_ROWS
        for width in widths:
            slab = slabs[width]
            cells = "".join(f"M{left + x} {top + y}h1v1h-1z" for y, x in np.argwhere(slab))
            parts += [
                f'<text x="{left + width / 2}" y="{top - 1}">{width}</text>',
                f'<path d="M{left} {top}h{width}v{len(slab)}h-{width}z" fill="#e4e8ee"/>',
                f'<path d="{cells}" fill="#1c2b45"/>',
            ]
            left += width + GAP
        top, right = top + max(len(slabs[width]) for width in widths) + GAP, max(right, left)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {right} {top}" '
        f'width="{round(PIXELS * right)}" shape-rendering="crispEdges" font-family="sans-serif" '
        f'font-size="3.6" text-anchor="middle">\n<path d="M0 0h{right}v{top}H0z" fill="#fff"/>\n'
        + "\n".join([*parts, "</svg>\n"])
    )


def main():
    control, slabs, rows = Control(usable_cores(), MEMORY_BYTES), {}, []
    for width in (width for line in LINES for width in line):
        slabs[width] = slab = slab_of(width, control)
        assert is_still_for_ever(slab)
        live = Fraction(int(slab.sum()), len(slab))
        waste = 6 * (width + 2) - 12 * live
        rows.append([width, live, f"{float(live / width):.4f}", waste, len(slab)])
        print(*rows[-1], flush=True)
    header = [
        "width",
        "live cells a row",
        "density",
        "waste a row, in twelfths",
        "rows in the slab",
    ]
    pages.replace(pages.RESULTS, "slabs", pages.table(header, rows, left=0))
    PICTURE.write_text(picture(slabs))


if __name__ == "__main__":
    main()
