"""The fixtures that the benchmarks share, and the way from their figures to the results page.

With `--write-tables`, each finished case goes into a journal. A file's tables are written once the
journal has all its cases, whether they passed or not.
"""

import pages
import process
import pytest
import summaries

LINES = []  # of figures, to print when all the benchmarks are done
MAX_REASON = 160  # characters of why a case failed, on the page


@pytest.fixture
def record(benchmark, record_property):
    """Return a function that keeps figures, to be printed at the end and put into the tables.

    A figure named `boards` is a list of what `process.board` returns. It is not printed.
    """

    def record(**figures):
        benchmark.extra_info.update(figures)
        for name, value in figures.items():
            record_property(name, value)
        figures.pop("boards", None)
        shown = (f"{k} {v:.3g}" if isinstance(v, float) else f"{k} {v}" for k, v in figures.items())
        if figures:
            LINES.append(f"{benchmark.name}: {', '.join(shown)}")

    return record


@pytest.fixture
def timed_runs(benchmark):
    """Return a function that times a command several times, and returns every round's result."""

    def timed_runs(*arguments, **settings):
        results = []
        benchmark.pedantic(lambda: results.append(process.run(*arguments)), **settings)
        return results

    return timed_runs


class TableWriter:
    """This pytest plugin keeps each case's figures, and writes a file's tables when it has all."""

    def __init__(self, resume):
        self.resume, self.journal = resume, pages.Journal("bench")
        self.files = {}  # the node ids in each file, with those that `-k` leaves out
        self.chosen = set()  # the files whose tables this run may write
        self.failed_before = False  # whether a case that this run takes over had failed

    def pytest_itemcollected(self, item):
        self.files.setdefault(item.path.stem, []).append(item.nodeid)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, config, items):
        self.chosen = {item.path.stem for item in items}
        done = [item for item in items if self.resume and self._has_run(item.nodeid)]
        self.failed_before = any(self.journal[item.nodeid]["outcome"] == "failed" for item in done)
        config.hook.pytest_deselected(items=done)
        items[:] = [item for item in items if item not in done]
        self.journal.forget(item.nodeid for item in items)

    def pytest_runtest_logreport(self, report):
        if report.when == "call" or not report.passed:
            figures = dict(report.user_properties)
            case = {"figures": figures, "outcome": report.outcome, "reason": _reason(report)}
            self.journal[report.nodeid] = case

    def pytest_sessionfinish(self, session, exitstatus):
        for file in sorted(self.chosen):
            ids = self.files[file]
            if all(each in self.journal for each in ids) and any(map(self._has_run, ids)):
                cases = {each.partition("::")[2]: self.journal[each] for each in ids}
                text = f"{summaries.summary(file, cases)}\n{self.journal.caption(ids)}"
                pages.replace(pages.RESULTS, file, text)
        codes = pytest.ExitCode
        if self.chosen and exitstatus in (codes.OK, codes.NO_TESTS_COLLECTED):
            session.exitstatus = codes.TESTS_FAILED if self.failed_before else codes.OK

    def _has_run(self, node_id):
        return node_id in self.journal and self.journal[node_id]["outcome"] != "skipped"


def _reason(report):
    """Return the first line of why a case failed or was skipped, or "" if it passed."""
    if report.passed:
        return ""
    crash = getattr(report.longrepr, "reprcrash", None)
    text = report.longrepr[2] if report.skipped else crash.message if crash else "an error"
    return text.partition("\n")[0][:MAX_REASON]


def pytest_addoption(parser):
    parser.addoption("--write-tables", action="store_true", help="write the results page")
    parser.addoption("--resume", action="store_true", help=pages.RESUME_HELP)


def pytest_configure(config):
    if config.getoption("--write-tables", default=False):
        config.pluginmanager.register(TableWriter(config.getoption("--resume")))


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in LINES:
        terminalreporter.write_line(line)
