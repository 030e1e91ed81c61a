"""Solves and certifies boards of every size, and writes docs/results.tsv and its plot.

    python bench/large.py [--only squares,wide] [--missing] [--minutes M]

Each board is one run of the command, which is told nothing but its size and a time limit. Published
values are only read here, to stand beside ours.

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
import process
import reference

import stilllife

TABLE = Path(__file__).parents[1] / "docs" / "results.tsv"
TIME_LIMIT = 80  # of which the search has 60, and the certificate the rest
MAX_SIDE = 10_000
# The long boxes in the set "narrow" that are known not to be proved in the time limit.
UNPROVED_WIDTHS = {28, 31, 44}
MAX_GAP = 0.005  # the share of its bound by which the pattern of one of those may fall short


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
    figure.savefig(TABLE.parent / "pictures/results.svg", metadata={"Date": None, "Creator": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default=",".join(boards()), help="some of the sets")
    parser.add_argument("--missing", action="store_true", help="keep the rows that are there")
    parser.add_argument("--minutes", type=float, default=math.inf, help="start no board after this")
    request = parser.parse_args()
    end = time.monotonic() + 60 * request.minutes
    old = csv.DictReader(TABLE.read_text().splitlines() if TABLE.exists() else [], delimiter="\t")
    rows = {(row["set"], int(row["width"]), int(row["height"])): row for row in old}
    keys = [(name, *size) for name, sizes in boards().items() for size in sizes]
    missed = []
    for key in keys:
        wanted = key[0] in request.only.split(",") and not (request.missing and key in rows)
        if wanted and time.monotonic() < end:
            rows[key] = row = measured(*key)
            if not close_enough(row):
                missed.append("{} {}x{}".format(*key))
            differs = row["published"] not in ("", row["live"])
            print(*row.values(), "differs from the published value" * differs, flush=True)
            lines = [row, *(rows[each].values() for each in keys if each in rows)]
            TABLE.write_text("".join("\t".join(line) + "\n" for line in lines))
    plot(rows.values())
    if missed:
        sys.exit(f"not proved, or too far from the bound: {', '.join(missed)}")


if __name__ == "__main__":
    main()
