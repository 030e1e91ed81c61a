"""Solves and certifies boards of every size, and writes docs/results.tsv, its tables and its plot.

    python bench/large.py [--only squares,wide] [--resume] [--minutes M]

Each board is one run of the command, which is told nothing but its size and a time limit. Published
values are only read here, to stand beside ours.

The data file gains each row as it comes. A table is written once all its boards have been measured.

A wrong answer stops it at once. A board that is not proved makes it fail at the end, unless that
board is one of the `UNPROVED_WIDTHS`.
"""

import argparse
import csv
import math
import random
import sys
import tempfile
import time
from pathlib import Path

import answers
import pages
import process
import reference
import summaries

import stilllife
from stilllife.runtime import files

TABLE = pages.ROOT / "docs/results.tsv"
TIME_LIMIT = 80  # of which the search has 60, and the certificate the rest
MAX_SIDE = 10_000
# The long boxes in the set "narrow" that may not be proved in the time limit.
UNPROVED_WIDTHS = {28, 31, 44}
MAX_GAP = 0.005  # the share of its bound by which the pattern of one of those may fall short
# The rows of the two tables. Each has a label, a set of boards, and a range of their widths.
BOX_GROUPS = [
    ("every square to 100x100", "squares", 1, 100),
    ("larger squares, to 10,000x10,000", "squares", 101, MAX_SIDE),
    ("random boxes, both sides from 60 to 10,000", "wide", 60, MAX_SIDE),
    ("a random long box of each width to 59", "narrow", 1, 59),
]
CONNECTED_GROUPS = [
    ("every square to 25x25", "connected", 1, 25),
    ("every square from 26 to 50", "connected", 26, 50),
    ("every square from 51 to 100", "connected", 51, 100),
    ("1000x1000", "connected", 1000, 1000),
    ("each width to 12, 100 long", "connected oblongs", 1, 12),
]


def boards():
    """Return the sizes in each set of boards. The random ones are the same every time."""
    rng = random.Random(2005)

    def side(least):
        return round(least * (MAX_SIDE / least) ** rng.random())

    first = range(115, 115 + 54)
    larger = [n + 54 * rng.randint(1, (MAX_SIDE - n) // 54) for n in first]
    return {
        "squares": [(n, n) for n in [*range(1, 115), *first, *sorted(larger), MAX_SIDE]],
        "wide": [(side(60), side(60)) for _ in range(141)],
        "narrow": [(width, side(200)) for width in range(1, 60)],
        "connected": [(n, n) for n in [*range(1, 101), 1000]] + [(w, 100) for w in range(1, 13)],
    }


def known(name, width, height, column):
    """Return the "published" or the "proved" optimum of a board, or None if it is not known."""
    if width != height:
        return None
    return reference.square(width, "connected_live" if name == "connected" else f"{column}_live")


def close_enough(row):
    """Return whether a board was proved, or is known to be hard and came near its bound."""
    live, bound = int(row["live"]), int(row["bound"])
    hard = row["set"] == "narrow" and int(row["width"]) in UNPROVED_WIDTHS
    return bound - live <= hard * MAX_GAP * bound


def measured(name, width, height):
    """Solve one board, check its pattern and its certificate, and return its row of the table."""
    row = {"set": name, "width": width, "height": height}
    with tempfile.TemporaryDirectory() as folder:
        path, flags = Path(folder, "proof"), ["--connected"] * (name == "connected")
        flags += ["--time-limit", TIME_LIMIT, "--certificate", path]
        result = process.run(f"{width}x{height}", *flags)
        row |= {"live": result["live"], "bound": result["bound"]}
        answers.check_pattern(result)
        if (optimum := known(name, width, height, "proved")) is not None:
            assert row["live"] <= optimum <= row["bound"], (row, optimum)
        published = known(name, width, height, "published")
        row["published"] = "" if published is None else published
        row |= {"seconds": f"{result['wall_seconds']:.1f}", "mib": result["peak_mib"]}
        row |= {"proof_kib": "", "check_seconds": ""}
        # A bound that rests on a search for one island has no certificate.
        if path.exists() or name != "connected":
            verdict = stilllife.check(path)
            assert (verdict.valid, verdict.live, verdict.bound) == (True, row["live"], row["bound"])
            row["proof_kib"] = math.ceil((path.stat().st_size - (width + 5) * height) / 1024)
            row["check_seconds"] = f"{verdict.seconds:.1f}"
    return {key: str(value) for key, value in row.items()}


def plot(rows):
    """Draw each board's time against its size, beside the table."""
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "results"})
    figure, axes = plt.subplots(figsize=(7, 3.6), layout="constrained")
    for name in [*boards(), "not proved"]:
        chosen = [
            r for r in rows if name == (r["set"] if r["live"] == r["bound"] else "not proved")
        ]
        sides = [math.sqrt(int(row["width"]) * int(row["height"])) for row in chosen]
        seconds = [float(row["seconds"]) for row in chosen]
        axes.plot(sides, seconds, "x" if name == "not proved" else ".", markersize=4, label=name)
    axes.set(xscale="log", yscale="log", xlabel="square root of the area", ylabel="seconds")
    axes.legend(frameon=False)
    figure.savefig(pages.PICTURES / "results.svg", metadata={"Date": None, "Creator": None})


def members(rows, group):
    """Return the rows that belong to a group, each with the figures that `summaries` reads."""
    _, name, least, most = group
    chosen = []
    for row in rows:
        oblong = row["set"] == "connected" and row["width"] != row["height"]
        if row["set"] + " oblongs" * oblong == name and least <= int(row["width"]) <= most:
            figures = {key: int(row[key]) for key in ("live", "bound", "mib")}
            figures |= {
                "name": "{width}x{height}".format_map(row),
                "seconds": float(row["seconds"]),
            }
            chosen.append(row | figures)
    return chosen


def tables(rows, groups):
    """Return the table of these groups of boards, and then the boards that lack a proof."""
    lines, everything = [], []
    for group in groups:
        everything += (chosen := members(rows, group))
        certified = [row for row in chosen if summaries.is_proved(row) and row["proof_kib"]]
        largest = max((int(row["proof_kib"]) for row in certified), default=None)
        slowest = max((float(row["check_seconds"]) for row in certified), default=None)
        lines.append(
            [group[0], *summaries.board_figures(chosen), *map(pages.number, (largest, slowest))]
        )
    header = ["boards", *summaries.BOARD_COLUMNS, "largest certificate, KiB", "slowest check, s"]
    text = f"{pages.table(header, lines)}\n{summaries.unproved_table(everything)}"
    bare = [row["name"] for row in everything if summaries.is_proved(row) and not row["proof_kib"]]
    return text + f"\nProved, but not certified: {', '.join(bare)}.\n" * bool(bare)


def headline(rows):
    """Return the first columns of the table of boxes, for the README."""
    lines = [[group[0], *summaries.board_figures(members(rows, group))[:3]] for group in BOX_GROUPS]
    return pages.table(["boards", *summaries.BOARD_COLUMNS[:3]], lines)


def write_tables(journal, names):
    """Write each table whose boards are all in the journal. `names` has those of each set."""
    boxes = [name for each in ("squares", "wide", "narrow") for name in names[each]]
    for part, groups, needed in [
        ("boxes", BOX_GROUPS, boxes),
        ("connected", CONNECTED_GROUPS, names["connected"]),
    ]:
        if all(name in journal for name in needed):
            rows, caption = [journal[name] for name in needed], journal.caption(needed)
            pages.replace(pages.RESULTS, part, f"{tables(rows, groups)}\n{caption}")
            if groups is BOX_GROUPS:
                pages.replace(pages.README, "headline", f"{headline(rows)}\n{caption}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default=",".join(boards()), help="some of the sets")
    parser.add_argument("--resume", action="store_true", help=pages.RESUME_HELP)
    parser.add_argument("--minutes", type=float, default=math.inf, help="start no board after this")
    request = parser.parse_args()
    end = time.monotonic() + 60 * request.minutes
    old = csv.DictReader(TABLE.read_text().splitlines() if TABLE.exists() else [], delimiter="\t")
    rows = {"{set} {width}x{height}".format_map(row): row for row in old}
    names = {
        kind: {"{} {}x{}".format(kind, *size): (kind, *size) for size in sizes}
        for kind, sizes in boards().items()
    }
    every = {name: key for each in names.values() for name, key in each.items()}
    wanted = [name for name, key in every.items() if key[0] in request.only.split(",")]
    journal = pages.Journal("results")
    journal.forget([] if request.resume else wanted)
    for name in wanted:
        if name not in journal and time.monotonic() < end:
            journal[name] = row = measured(*every[name])
            differs = row["published"] not in ("", row["live"])
            print(*row.values(), "differs from the published value" * differs, flush=True)
        if name in journal:
            rows[name] = journal[name]
            lines = [rows[name], *(rows[each].values() for each in every if each in rows)]
            files.write_atomically(TABLE, "".join("\t".join(line) + "\n" for line in lines))
    plot(rows.values())
    write_tables(journal, names)
    if left := [name for name in wanted if name not in journal]:
        print(f"{len(left)} boards are left: go on with --resume")
    if missed := [name for name in wanted if name in journal and not close_enough(rows[name])]:
        sys.exit(f"not proved, or too far from the bound: {', '.join(missed)}")


if __name__ == "__main__":
    main()
