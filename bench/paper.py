"""Regenerates Figures 4 and 6 of Larrosa, Morancho and Niso (JAIR 23, 2005), with a plot.

    python bench/paper.py [--resume]

Each method runs in a process of its own, on growing boards. Every answer is checked against the
known values. The series in `MAY_STOP` go on until they miss their time limit twice, and any other
that misses it fails the run.
"""

import argparse

import answers
import cpsat
import matplotlib.pyplot as plt
import pages
import process
import reference

HYBRID = ("--method", "hybrid")
# For each series: its arguments, its sizes, and the seconds allowed for each size.
SERIES = {
    "sweep": (("solve",), range(5, 21), 60),
    "sweep, counting": (("count",), range(5, 15), 60),
    "BE": (("solve", "--method", "be"), range(5, 14), 600),
    "BE, counting": (("count", "--method", "be"), range(5, 15), 600),
    "SSL": (
        ("solve", "--method", "be", "--symmetry", "D2|"),
        [*range(13, 21), 22, 24, 26, 28],
        600,
    ),
    "HYB": (("solve", *HYBRID), range(5, 21), 1800),
    "no look-ahead": (("solve", *HYBRID, "--no-lookahead"), range(5, 21), 20),
    "no initial bound": (("solve", *HYBRID, "--no-initial-bound"), range(13, 20), 20),
    "no symmetry pruning": (("solve", *HYBRID, "--no-symmetry-pruning"), range(13, 20), 20),
    "CP-SAT": (None, range(5, 21), 20),
}
# These are meant to outgrow their time limit, to show how soon they do.
MAY_STOP = {"no look-ahead", "no initial bound", "no symmetry pruning", "CP-SAT"}

# The paper's own times, in seconds on a 2 GHz Pentium 4.
PAPER = {
    "BE, counting": {12: 1638, 13: 13788, 14: 1e5},
    "HYB": {13: 2, 14: 2, 15: 58, 16: 7, 17: 1091, 18: 2029, 19: 56027, 20: 2e5},
}


def measured(name, n):
    """Run one series on one board, and check the answer. Return None if it ran out of time."""
    arguments, _, limit = SERIES[name]
    if arguments is None:
        live, seconds = cpsat.prove(n, limit)
        result = {"status": live and "optimal", "live": live, "seconds": seconds}
    else:
        result = process.run(*arguments, n, "--time-limit", limit)
    finished = result["status"] == "optimal" and result.get("count", 0) is not None
    print(name, n, f"{result['seconds']:.2f} s" if finished else "stopped", flush=True)
    assert finished or name in MAY_STOP, f"{name} did not finish n = {n} in {limit} s"
    live = reference.square(n, "mirror_live" if name == "SSL" else "proved_live")
    if arguments is None:
        assert result["live"] in (live, None)
    elif finished:
        answers.check_proved(result, live)
        if arguments[0] == "count":
            assert result["count"] == reference.square(n, "optimal_patterns")
    else:
        answers.check_near(result, live, live, max_gap=1)
    return result if finished else None


def measure(journal):
    """Return every run's result as [series][n], making those that the journal lacks."""
    results = {name: {} for name in SERIES}
    for name, (_, sizes, _) in SERIES.items():
        for n in sizes:
            if list(results[name].values()).count(None) == 2:
                break
            if (key := f"{name} {n}") not in journal:
                journal[key] = measured(name, n)
            results[name][n] = journal[key]
    return results


def tables(results):
    """Return the tables of the two figures, by the names of their parts of docs/paper.md."""

    def column(name, field="seconds", form="{:.2f}"):
        def cell(n):
            if n not in results[name]:
                return ""
            result = results[name][n]
            if result is None:
                return f"> {SERIES[name][2]}" if field == "seconds" else ""
            return form.format({**result.get("stats", {}), **result}[field])

        return cell

    def paper(name):
        return lambda n: f"{PAPER[name][n]:,.0f}" if n in PAPER[name] else ""

    def table(sizes, columns):
        rows = [[n, *(cell(n) for cell in columns.values())] for n in sizes]
        return pages.table(["n", *columns], rows, left=0)

    whole = "{:,}"
    figure_4 = {
        "dead": column("BE, counting", "dead", whole),
        "optima": column("BE, counting", "count", whole),
        **{name: column(name) for name in ("BE", "BE, counting")},
        "MiB, counting": column("BE, counting", "peak_mib", whole),
        "the paper's BE": paper("BE, counting"),
        **{name: column(name) for name in ("sweep, counting", "CP-SAT")},
    }
    figure_6 = {
        "dead": column("HYB", "dead", whole),
        "SSL dead": column("SSL", "dead", whole),
        **{name: column(name) for name in ("SSL", "HYB")},
        "HYB nodes": column("HYB", "nodes", whole),
        "the paper's HYB": paper("HYB"),
        **{name: column(name) for name in SERIES if name.startswith("no ") or name == "sweep"},
    }
    return {
        "figure 4": table(range(5, 15), figure_4),
        "figure 6": table(SERIES["SSL"][1], figure_6),
    }


def plot(results, path):
    """Draw time against size for the main series, with the paper's times dotted."""
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "paper"})
    figure, axes = plt.subplots(figsize=(8, 4.8), layout="constrained")
    labels = {"no look-ahead": "HYB, no look-ahead", "SSL": "SSL (symmetric boards)"}
    for name in ("CP-SAT", "BE, counting", "no look-ahead", "HYB", "SSL", "sweep"):
        times = {n: result["seconds"] for n, result in results[name].items() if result}
        (line,) = axes.plot(times.keys(), times.values(), "o-", ms=4, label=labels.get(name, name))
        if name in PAPER:
            then = PAPER[name]
            axes.plot(
                then.keys(), then.values(), "x:", c=line.get_color(), label=f"{name}, in 2005"
            )
    axes.set(xlabel="side of the board, n", ylabel="seconds to a proof", yscale="log")
    axes.set_xticks(range(6, 29, 2))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--resume", action="store_true", help=pages.RESUME_HELP)
    journal = pages.Journal("paper")
    journal.forget([] if parser.parse_args().resume else list(journal.entries))
    results = measure(journal)
    for name, text in tables(results).items():
        pages.replace(pages.PAPER, name, f"{text}\n{journal.caption(journal.entries)}")
    plot(results, pages.PICTURES / "paper.svg")


if __name__ == "__main__":
    main()
