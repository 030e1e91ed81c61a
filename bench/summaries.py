"""Turns the figures that the benchmarks record into the tables of docs/reference/results.md.

`SUMMARIES` has a function for each file of benchmarks. A file without one gets a row for each case.
A case is a dict of its `figures`, its `outcome` and, unless it passed, the `reason`.
"""

from fnmatch import fnmatchcase
from statistics import median

from pages import number, table

BOARD_COLUMNS = ["proved", "median, s", "slowest, s", "most MiB"]  # what `board_figures` gives


class Cases:
    """These are some cases of one file, by their names, such as `test_count[28]`."""

    def __init__(self, cases):
        self.cases = cases

    def named(self, *patterns):
        """Return the cases that match a pattern, in which only `*` is special."""
        patterns = [pattern.replace("[", "[[]") for pattern in patterns]
        names = [name for name in self.cases if any(fnmatchcase(name, each) for each in patterns)]
        assert names, f"no benchmark is named {patterns}"
        return Cases({name: self.cases[name] for name in names})

    def values(self, key):
        """Return this figure from each case that recorded it."""
        return [case["figures"][key] for case in self.cases.values() if key in case["figures"]]

    def most(self, key):
        """Return the largest value of a figure as text, which is blank if there is none."""
        return number(max(self.values(key), default=None))

    def __getitem__(self, key):
        """Return a figure for `str.format_map`, or "?" if its case failed before recording it."""
        return self.most(key) or "?"

    def boards(self):
        """Return the figures of every board that the cases ran."""
        return [board for boards in self.values("boards") for board in boards]


def is_proved(board):
    """Return whether a board's pattern meets its bound."""
    return board["live"] == board["bound"]


def board_figures(boards):
    """Return the cells under `BOARD_COLUMNS`. Times and memory are those of the proved boards."""
    proved = [board for board in boards if is_proved(board)]
    seconds = [board["seconds"] for board in proved]
    figures = (
        [median(seconds), max(seconds), max(b["mib"] for b in proved)] if proved else [None] * 3
    )
    return [f"{len(proved)} of {len(boards)}", *map(number, figures)]


def unproved_table(boards):
    """Return a table of the boards that were not proved, or a line that says there were none."""
    rows = [
        [board["name"], *(number(board[key]) for key in ("live", "bound", "seconds", "mib"))]
        for board in boards
        if not is_proved(board)
    ]
    header = ["not proved", "live cells", "bound", "stopped after, s", "MiB"]
    return table(header, rows) if rows else "Every board was proved.\n"


def narrow_speed(cases):
    """Return the tables of long boxes: by groups of widths, and those that missed a target."""
    boards, rows = cases.boards(), []
    for widths in dict.fromkeys(board["widths"] for board in boards):
        group = [board for board in boards if board["widths"] == widths]
        checks = [board["check"] / board["seconds"] for board in group if board["check"]]
        late = sum(board["missed"] for board in group)
        slowest_check = number(max(checks, default=None))
        rows.append([widths, *board_figures(group), slowest_check, group[0]["target"], late])
    header = ["widths", *BOARD_COLUMNS, "slowest check, over its solve", "target", "past it"]
    text = f"{table(header, rows)}\n{unproved_table(boards)}"
    notes = {
        "Proved, but past a target": [b for b in boards if b["missed"]],
        "Proved, but not certified": [b for b in boards if is_proved(b) and b["check"] is None],
    }
    for note, chosen in notes.items():
        text += f"\n{note}: {', '.join(board['name'] for board in chosen)}.\n" * bool(chosen)
    return text


def sweep_speed(cases):
    """Return the tables of the quickest runs, of counts, and of what one state costs."""
    start = cases.named("test_20_against_an_empty_start")
    peak = cases.named("test_20_against_cpsat_on_10").most("peak_mib")
    rows = [
        ['`python -c "import numpy"`', start.most("numpy_seconds"), ""],
        ["`stilllife 20`", start.most("seconds"), peak],
    ]
    for sides in [range(1, 26), *([n] for n in range(26, 33))]:
        counts = cases.named(*(f"test_count[{n}]" for n in sides))
        label = f"`stilllife count {sides[-1]}`" + ", or the slowest smaller" * (len(sides) > 1)
        rows.append([label, counts.most("seconds"), counts.most("peak_mib")])
    keys = "ns_per_state", "sweep_gb_per_second", "copy_gb_per_second", "second_core"
    kernels = [
        [f"`{name.partition('[')[2][:-1]}`", *map(cases.named(name).most, keys)]
        for name in cases.named("test_cost_per_state[*").cases
    ]
    header = ["kernel", "ns per state, one thread", "GB/s", "a plain copy, GB/s"]
    header.append("gain from a second core")
    return f"{table(['command', 'seconds', 'peak MiB'], rows)}\n{table(header, kernels)}"


def proof_speed(cases):
    """Return the table of what refuting one cell more than the optimum costs."""
    row = ["every square to 100", cases.most("most_seconds"), cases.most("most_mib")]
    return table(["boards", "slowest, s", "most MiB"], [row])


def first_pattern(cases):
    """Return the table of how good a pattern is when the run is stopped early."""
    groups = [
        ("plain boxes, from 201x201 to 10,000x10,000", "1 s", "test_a_plain_box_*"),
        ("n = 201, 204 and 1000, with `--connected` or a symmetry", "2 s", "test_a_variant_*"),
    ]
    rows = [
        [label, limit, cases.named(name).most("percent_short")] for label, limit, name in groups
    ]
    return table(["boards", "stopped after", "largest shortfall, %"], rows)


def variant_speed(cases):
    """Return the tables of rules, symmetries, tori, templates and lists."""
    groups = {
        "each symmetry, each n from 21 to 60": "test_symmetry_up_to_60[*",
        "each symmetry, n = 500": "test_unproved_symmetry_at_500[*",
        "each square torus from 12 to 60": "test_large_tori[small]",
        "odd square tori from 61 to 999": "test_large_tori[odd]",
        "the 9999x10000 torus": "test_large_tori[huge]",
        "four other rules, n from 14 to 20": "test_rule[*",
        "two other rules, n = 40 and 60": "test_unproved_large_rule[*",
        "stabilising far-apart parts, and one in a wide margin": "test_scattered[*",
        "stabilising 6x6 fragments, margin 4": "test_stabilisation[*",
    }
    rows = [[label, *board_figures(cases.named(name).boards())] for label, name in groups.items()]
    others = [
        [f"`list 12` as {style}", cases.named(f"test_list_12[{style}]").most("seconds"), ""]
        for style in ("json", "cells", "rle")
    ]
    for kind in ("dense", "sparse"):
        case = cases.named(f"test_stabilisation[{kind}]")
        times = map(case.most, ("solve_seconds", "cpsat_solve_seconds"))
        others.append([f"stabilising the {kind} fragment, without Python's start", *times])
    return f"{table(['boards', *BOARD_COLUMNS], rows)}\n{unproved_table(cases.boards())}\n" + table(
        ["task", "seconds", "CP-SAT"], others
    )


def stator_speed(cases):
    """Return the table of smallest stators."""
    # Each row has a label, a case, and its text with the names of the case's figures in braces.
    lines = [
        (
            "60 oscillators, each on the whole plane",
            "test_on_the_whole_plane",
            "median {median}, slowest {slowest}",
        ),
        (
            "the same at margin 2, in all",
            "test_against_cpsat_at_margin_2",
            "{ours}, where CP-SAT takes {cpsat}",
        ),
        (
            "CP-SAT's time over ours, case by case",
            "test_against_cpsat_at_margin_2",
            "median {median_ratio}, least {least_ratio}",
        ),
        ("all 60 in one pattern of 760x760, for 2,000 ticks", "test_all_in_one_*", "{seconds}"),
        ("`lightspeedoscillator3`, 608 -> 600 cells", "test_hard[light*", "{seconds}"),
        ("`p40piheptominohassler3`, whose 196 are the fewest", "test_hard[p40*", "{seconds}"),
        (
            "the same with seeds 1 to 9",
            "test_hard_with_other_seeds",
            "from {quickest} to {slowest}, median {median}",
        ),
    ]
    return table(["case", "seconds"], _worded(cases, lines), left=2)


def large_networks(cases):
    """Return the table of large easy weighted problems."""
    proof = "{seconds} s and {peak_mib} MiB, where toulbar2 takes {toulbar2_seconds} s"
    lines = [
        ("a chain of 200,000 variables, as `.wcnf`", "*[chain.wcnf]", proof),
        ("the same as `.wcsp`", "*[chain.wcsp]", proof),
        ("a random tree of 200,000 variables, as `.wcnf`", "*[tree.wcnf]", proof),
        ("two listed tuples on two domains of 10,000 values", "*[10000-*", "{peak_mib} MiB"),
        ("the same on 100,000 values", "*[100000-*", "{peak_mib} MiB"),
        (
            "random clauses, not proved",
            "test_random_clauses_*",
            "cost {first} after {first_seconds} s, {after_3_s} with a limit of 3 s, and "
            "{after_20_s} with 20 s and {peak_mib} MiB; bound {bound}",
        ),
    ]
    return table(["problem", "result"], _worded(cases, lines), left=2)


def _worded(cases, lines):
    """Return a row for each label, case and text, with that case's figures put into the text."""
    return [[label, text.format_map(cases.named(name))] for label, name, text in lines]


def long_runs(cases):
    """Return the table of what a checkpoint, a small memory and a cluster cost."""
    keys = "seconds", "ratio", "mib", "billion_states", "spilled_gb", "shuffled_gb"
    rows = [
        [run["name"], *(number(run[key]) for key in keys)]
        for runs in cases.values("runs")
        for run in runs
    ]
    header = ["run", "seconds", "over the plain runs'", "peak MiB", "states, 10^9"]
    return table([*header, "GB spilled", "GB exchanged"], rows)


def each_case(cases):
    """Return a table with a row for each case, and a column for each figure."""
    figures = {name: case["figures"] for name, case in cases.cases.items()}
    keys = list(dict.fromkeys(key for each in figures.values() for key in each if key != "boards"))
    rows = [
        [f"`{name}`", *(_shown(each.get(key)) for key in keys)] for name, each in figures.items()
    ]
    text = table(["case", *(key.replace("_", " ") for key in keys)], rows)
    return text + f"\n{unproved_table(cases.boards())}" * bool(cases.boards())


def _shown(value):
    return number(value) if value is None or isinstance(value, int | float) else value


SUMMARIES = {
    "test_first_pattern": first_pattern,
    "test_large_networks": large_networks,
    "test_long_runs": long_runs,
    "test_narrow_speed": narrow_speed,
    "test_proof_speed": proof_speed,
    "test_stator_speed": stator_speed,
    "test_sweep_speed": sweep_speed,
    "test_variant_speed": variant_speed,
}


def summary(file, cases):
    """Return the tables for one file of benchmarks, and then every case that did not pass."""
    text = SUMMARIES.get(file, each_case)(Cases(cases))
    others = [
        f"- `{name}` {case['outcome']}: `{case['reason'].replace('`', '')}`\n"
        for name, case in cases.items()
        if case["outcome"] != "passed"
    ]
    return text + f"\nThese cases did not pass:\n\n{''.join(others)}" * bool(others)
