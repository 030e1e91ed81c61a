"""Figure 9 of the 2005 paper, and other solvers beside `auto`, on a folder of problems.

    python bench/networks.py FOLDER [--resume]

It takes the files in subfolders too, and adds those of `generators.py`.
Each run is a process of its own. Its time includes reading the file, and leaves out Python's start
and the imports. All that finish must agree on the optimum.
"""

import argparse
import importlib
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pages
from generators import generated

from stilllife import InputError, wcsp
from stilllife.runtime import files

FIGURE_9 = re.compile(r"(spot5-)?404\.|aim-100-._.-no|bf0432|pret60_..\.|ssa(0432|2670|7552)")
PAPER = {
    "NC*": {"bound": "nc", "eliminate": "off"},
    "DAC*": {"bound": "dac", "eliminate": "off"},
    "DAC* + elimination": {"bound": "dac", "eliminate": 2},
    "FDAC* + elimination": {"bound": "fdac", "eliminate": 2},
}
# The seconds that each solver gets; the formats that each rival is given; the module that it needs.
LIMITS = {"auto": 60, "toulbar2": 20, "RC2": 10, "CP-SAT": 10, **dict.fromkeys(PAPER, 10)}
RIVALS = {"toulbar2": "wcsp cnf wcnf uai cfn", "RC2": "cnf wcnf", "CP-SAT": "wcsp cnf wcnf"}
IMPORTS = {"toulbar2": "pytoulbar2", "RC2": "pysat.examples.rc2", "CP-SAT": "cpsat"}
GRACE_SECONDS = 0.1  # added to both times before the worst ratio is taken


def optimum(solver, path):
    """Solve a file in this process, and return its optimum, or None if that was not proved."""
    module = sys.modules.get(IMPORTS.get(solver))
    if solver == "toulbar2":
        model = module.CFN()
        model.Read(path)
        return (model.Solve() or [None, "infeasible"])[1]
    problem = wcsp.read(path)
    if solver == "CP-SAT":
        return module.solve(module.network(problem), LIMITS[solver])[0]
    if solver == "RC2":
        formula = sys.modules["pysat.formula"].WCNF()
        for scope, _, costs in problem._functions:
            for values, cost in costs.items():
                clause = [
                    -v - 1 if value else v + 1 for v, value in zip(scope, values, strict=True)
                ]
                formula.append(clause, None if cost == math.inf else cost)
        kind = module.RC2Stratified if len(set(formula.wght)) > 1 else module.RC2
        with kind(formula, adapt=True, exhaust=True, minz=True) as rc2:
            return "infeasible" if rc2.compute() is None else rc2.cost
    result = wcsp.solve(problem, time_limit=LIMITS[solver], **PAPER.get(solver, {}))
    return {"optimal": result.cost, "infeasible": "infeasible"}.get(result.status)


def child(solver, path):
    """Time one solver on one file, and print its answer, seconds and peak memory as JSON."""
    for name in ("stilllife.wcsp.api", IMPORTS.get(solver, "stilllife.wcsp")):
        importlib.import_module(name)
    started = time.perf_counter()
    answer = optimum(solver, path)
    seconds = time.perf_counter() - started
    peak_kib = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    print("\n" + json.dumps([answer, seconds, round(peak_kib * 1024 / 1e6)]))


def run(solver, path):
    """Run a solver in a new process, and return its optimum, its seconds and its peak in MB.

    Without a proof, the optimum is None and the reason stands in place of the seconds.
    """
    line = [sys.executable, __file__, "--child", solver, path]
    try:
        done = subprocess.run(line, capture_output=True, text=True, timeout=LIMITS[solver] + 2)
    except subprocess.TimeoutExpired:
        return None, f"> {LIMITS[solver]}", None
    if done.returncode:
        assert solver in RIVALS, done.stderr
        return None, "error", None
    answer, seconds, peak = json.loads(done.stdout.splitlines()[-1])
    late = answer is None or seconds > LIMITS[solver]
    return (None, f"> {LIMITS[solver]}", peak) if late else (answer, seconds, peak)


def measure(path, scratch):
    """Return each solver's run on a file, or None if we refuse it. Their optima must agree."""
    kind = files.plain_suffix(path)
    try:
        wcsp.read(path)
    except InputError as error:
        print(error, file=sys.stderr)
        return None
    if path.suffix in files.COMPRESSED_SUFFIXES and kind != "uai":  # the same for all
        with files.reading(path) as text:
            (path := scratch / path.stem).write_text(text)
    solvers = ["auto", *(name for name, kinds in RIVALS.items() if kind in kinds.split())]
    runs = {name: run(name, path) for name in solvers + [*PAPER] * bool(FIGURE_9.match(path.name))}
    answers = {answer for answer, *_ in runs.values()} - {None}
    if kind == "cfn":  # toulbar2 reports a double
        answers = {each if isinstance(each, str) else round(each, 9) for each in answers}
    assert len(answers) <= 1 or kind == "uai", (path, runs)  # toulbar2 rounds logarithms
    print(path.name, runs, file=sys.stderr)
    return runs


def table(results, solvers):
    """Return a Markdown table of these solvers' times."""
    rows = []
    for name, runs in results.items():
        best = "not proved" if runs["auto"][0] is None else runs["auto"][0]
        cells = [name, f"{best:.6f}" if isinstance(best, float) else best]
        times = [runs.get(solver, (None, ""))[1] for solver in solvers]
        cells += [f"{each:.3f}" if isinstance(each, float) else each for each in times]
        rows.append([*cells, runs["auto"][2] or ""])
    return pages.table(["file", "optimum", *solvers, "auto, MB"], rows)


def summary(results):
    """Return the table that sets `auto` beside each other solver, over all the files."""
    rows = []
    for rival in RIVALS:
        tried = [runs for runs in results.values() if rival in runs]
        both = [runs for runs in tried if None not in (runs[rival][0], runs["auto"][0])]
        ratios = [runs["auto"][1] / runs[rival][1] for runs in both]
        solved = [sum(runs[name][0] is not None for runs in tried) for name in (rival, "auto")]
        mean = f"{statistics.geometric_mean(ratios):.2f}" if ratios else ""
        graced = [(r["auto"][1] + GRACE_SECONDS) / (r[rival][1] + GRACE_SECONDS) for r in both]
        rows.append([rival, len(tried), *solved, mean, f"{max(graced):.2f}" if graced else ""])
    header = ["other solver", "files", "it proves", "`auto` proves", "mean ratio", "worst ratio"]
    return pages.table(header, rows)


def write_tables(results, caption):
    """Write Figure 9 on the paper's page, and the summary and the other files on the results."""
    figure = {name: runs for name, runs in results.items() if "NC*" in runs}
    others = {name: runs for name, runs in results.items() if name not in figure}
    if figure:
        text = f"{table(figure, [*PAPER, 'auto', *RIVALS])}\n{caption}"
        pages.replace(pages.PAPER, "figure 9", text)
    text = f"{summary(results)}\n{table(others, ['auto', *RIVALS])}\n{caption}"
    pages.replace(pages.RESULTS, "networks", text)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--resume", action="store_true", help=pages.RESUME_HELP)
    request, kinds = parser.parse_args(), RIVALS["toulbar2"].split()
    paths = [p for p in request.folder.rglob("*") if files.plain_suffix(p) in kinds]
    if not paths:
        parser.error(f"there is no problem file under {request.folder}")
    named = {str(path.relative_to(request.folder)): path for path in sorted(paths)}
    journal = pages.Journal("networks")
    journal.forget([] if request.resume else list(journal.entries))
    with tempfile.TemporaryDirectory() as scratch:
        for name, problem in generated():
            problem.save(named.setdefault(f"generated/{name}", Path(scratch, name)))
        for name, path in named.items():
            if name not in journal:
                journal[name] = measure(path, Path(scratch))
    write_tables({name: journal[name] for name in named if journal[name]}, journal.caption(named))


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main()
