"""Draws the pictures of the README, the tutorial and the page of concepts: `make pictures`.

The worked board is the optimal pattern in docs/patterns/20.rle. Every number in a picture comes
from the solver's own cost table, strips and sweep.
"""

import math
import re
from pathlib import Path

import numpy as np

import stilllife
from stilllife import cli
from stilllife.costs import waste
from stilllife.costs.grid import CostGrid
from stilllife.life.formats.images import FRAME, GRID, INK, PAPER
from stilllife.rule import LIFE
from stilllife.runtime.control import Control
from stilllife.sweep.cell_costs import fold
from stilllife.sweep.strips import Lookahead
from stilllife.sweep.sweep import Sweep

HERE = Path(__file__).parent
PATTERN = stilllife.read(HERE.parent / "patterns/20.rle")
COSTS = waste.costs(LIFE, waste.LIFE)
SIDE = PATTERN.width
EMPTY_WASTE = COSTS.per_window * (SIDE + 2) ** 2  # of the box with no live cell
LAYOUT = (7, 6, 6, 7)  # the widths of the strips with which `stilllife 20` is solved
MEMORY_BYTES = 1 << 28
RED, BLUE, PALE = "#c8361f", "#1f6fc8", "#aab1bb"
# The windows that are shown enlarged: each one's centre as x and y, and where that lies.
SHOWN = [(10, 8, "in the middle"), (2, 2, "near a corner"), (-1, 15, "outside the box")]


def svg(width, height, parts):
    """Return a picture of these elements, on white."""
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'font-family="DejaVu Sans, Verdana, sans-serif" font-size="13" fill="{INK}">'
    )
    return "\n".join([head, rect(0, 0, width, height, PAPER), *parts, "</svg>\n"])


def rect(x, y, width, height, fill="none", **style):
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}"{_style(fill, style)}/>'


def text(x, y, words, fill=INK, **style):
    return f'<text x="{x:g}" y="{y:g}"{_style(fill, style)}>{words}</text>'


def _style(fill, style):
    pairs = {"fill": fill, **style}.items()
    return "".join(f' {name.replace("_", "-")}="{value}"' for name, value in pairs)


def board(cells, left, top, size, ink=INK):
    """Return the elements of a framed grid of cells, each `size` pixels wide."""
    height, width = cells.shape
    live = "".join(f"M{x} {y}h1v1h-1z" for y, x in np.argwhere(cells))
    lines = [f"M{x} 0v{height}" for x in range(width)] + [f"M0 {y}h{width}" for y in range(height)]
    return [
        f'<g transform="translate({left} {top}) scale({size})"><path d="{live}" fill="{ink}"/>',
        f'<path d="{"".join(lines)}" stroke="{GRID}" stroke-width="{1 / size:.3f}"/></g>',
        rect(left, top, width * size, height * size, stroke=FRAME),
    ]


def windows():
    """Return the cells of each window as [y + 1, x + 1], for its centre at (x, y)."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(PATTERN.cells, 2), (3, 3))


def wastes():
    """Return the waste of each window, laid out as `windows` is."""
    values = windows().reshape(SIDE + 2, SIDE + 2, 9) @ (1 << np.arange(8, -1, -1))
    return np.array(COSTS.table)[values]


def waste_of(live):
    """Return the total waste of any still life in the box that has this many live cells."""
    return EMPTY_WASTE - COSTS.per_cell * live


def lookahead():
    """Return the strips of the worked board."""
    index = np.zeros((SIDE + 2, SIDE + 2), np.int32)
    table = np.array([COSTS.table], np.uint32)
    grid = CostGrid(table, index, COSTS.per_cell, EMPTY_WASTE % COSTS.per_cell)
    return Lookahead(fold(grid), LAYOUT, Control(1, MEMORY_BYTES))


def window_picture():
    """Return the board with three of its windows outlined, and each enlarged beside it."""
    size, left, top = 16, 48, 16
    parts = board(PATTERN.cells, left, top, size)
    for place, (x, y, where) in enumerate(sorted(SHOWN, key=lambda shown: shown[1])):
        cells, row = windows()[y + 1, x + 1], top + 115 * place
        neighbours = int(cells.sum() - cells[1, 1])
        corner = left + size * (x - 1), top + size * (y - 1)
        parts += [
            rect(*corner, 3 * size, 3 * size, stroke=RED, stroke_width=3),
            *board(cells, 400, row, 30),
            rect(400, row, 90, 90, stroke=RED, stroke_width=3),
            f'<circle cx="445" cy="{row + 45}" r="5" fill="{RED}"/>',
            text(505, row + 28, where, font_weight="bold"),
            text(505, row + 50, f"The centre is {'live' if cells[1, 1] else 'dead'}."),
            text(505, row + 70, f"Live neighbours: {neighbours}"),
        ]
    return svg(660, 352, parts)


def waste_picture():
    """Return the board with each window's waste written on its centre."""
    size, left = 24, 36
    parts = board(PATTERN.cells, left, left, size, PALE)
    for (y, x), amount in np.ndenumerate(wastes()):
        if amount:
            across, down = left + size * (x - 0.5), left + size * (y - 0.5)
            parts += [
                f'<circle cx="{across:g}" cy="{down:g}" r="{6 + amount}" fill="{RED}"/>',
                text(across, down + 4, amount, PAPER, text_anchor="middle", font_size=11),
            ]
    width, total = 2 * left + SIDE * size, wastes().sum()
    assert total == waste_of(PATTERN.population)
    words = f"{np.count_nonzero(wastes())} of the {wastes().size} windows waste, {total} in all"
    return svg(
        width, width + 24, [*parts, text(width / 2, width + 12, words, text_anchor="middle")]
    )


def budget_picture():
    """Return the states that a sweep keeps after each row, under three budgets."""
    strips, parts, top, step = lookahead(), [], 58, 13
    parts += [
        text(50, top + step * y - 3, f"row {y}", text_anchor="end", font_size=11)
        for y in (1, *range(5, SIDE + 1, 5))
    ]
    for place, live in enumerate(range(PATTERN.population + 1, PATTERN.population - 2, -1)):
        left, sweep = 62 + 220 * place, Sweep(strips, waste_of(live), count=True)
        colour = RED if live > PATTERN.population else BLUE
        parts += [
            text(left, 22, f"budget {waste_of(live)}", font_weight="bold"),
            text(left, 42, f"{live} live cells or more"),
            rect(left, top, 1, step * SIDE, FRAME),
        ]
        while not sweep.done:
            sweep.advance()
            y = top + step * (sweep.rows_done - 1)
            length = 24 * math.log10(1 + sweep.size)
            label = f"{sweep.size:,}" if sweep.size else "no state is left"
            parts += [
                rect(left, y + 1, round(length), step - 2, colour),
                text(round(left + length + 5), y + step - 3, label, colour, font_size=10),
            ]
    return svg(750, top + step * SIDE + 14, parts)


def bound_picture():
    """Return a ladder of ever better bounds, down to the pattern."""
    outside = wastes().size - SIDE**2
    least_outside = min(COSTS.table[:8])  # of the windows that are dead but for one side
    steps = [
        ("No window wastes less than nothing", 0, RED),
        (
            f"{outside} outer windows, {least_outside} or more each",
            least_outside * outside,
            RED,
        ),
        (f"{len(LAYOUT)} strips, each solved alone", lookahead().bound, RED),
        ("The sweep finds nothing cheaper", waste_of(PATTERN.population), RED),
        ("The pattern", wastes().sum(), BLUE),
    ]
    parts = [text(310, 22, "waste", font_weight="bold")]
    parts.append(text(740, 22, "live cells", font_weight="bold", text_anchor="end"))
    for place, (label, amount, colour) in enumerate(steps):
        y, live = 36 + 30 * place, (EMPTY_WASTE - amount) // COSTS.per_cell
        least, most = ("at least ", "at most ") if colour == RED else ("", "")
        length = round(0.6 * amount) or 1
        parts += [
            text(300, y + 15, label, text_anchor="end"),
            rect(310, y, length, 20, colour),
            text(316 + length, y + 15, f"{least}{amount}", colour),
            text(740, y + 15, f"{most}{live}", colour, text_anchor="end"),
        ]
    return svg(756, 192, parts)


PICTURES = {
    "window.svg": window_picture,
    "waste.svg": waste_picture,
    "budget.svg": budget_picture,
    "bound.svg": bound_picture,
}


def main():
    for name, draw in PICTURES.items():
        (HERE / name).write_text(draw())
    PATTERN.save(HERE / "20.svg")
    stilllife.solve(8).pattern.save(HERE / "8.svg")
    crowd = HERE.parents[1] / "examples/crowd.rle"
    picture = HERE / "crowd.svg"
    assert cli.main(["stator", str(crowd), "-q", "-o", str(picture)]) == 0
    # Its title ends with the time taken, which would change the file in every run.
    picture.write_text(re.sub(r"\sSolved in [\d.]+ s\.", "", picture.read_text()))


if __name__ == "__main__":
    main()
