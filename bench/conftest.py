"""Shared by the benchmarks: reference values, whole-process runs and the table of figures."""

import pytest

LINES = []


@pytest.fixture
def record(benchmark):
    """Keeps figures with the benchmark's own, and prints them at the end."""

    def record(**figures):
        benchmark.extra_info.update(figures)
        shown = (f"{k} {v:.3g}" if isinstance(v, float) else f"{k} {v}" for k, v in figures.items())
        LINES.append(f"{benchmark.name}: {', '.join(shown)}")

    return record


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in LINES:
        terminalreporter.write_line(line)
