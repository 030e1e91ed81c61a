"""What a checkpoint, a small memory and a cluster cost, each between two plain sweeps."""

import shutil

import distributed
import process

COUNT, PATTERNS = ("count", "26x29"), 4_032_182
NO_QUARTERS = (
    "from stilllife.solving import tuning; tuning.DEFAULT = tuning.Tuning(quarter_aspect=0)"
)


def test_long_runs(benchmark, record, tmp_path):
    def counted(*flags):
        threads = ["--threads", 2] * ("--scheduler" not in flags)
        result = process.run(*COUNT, *flags, *threads, prelude=NO_QUARTERS)
        assert result["count"] == PATTERNS, result["stats"]
        return result

    def add_row(name, result, ratio):
        stats = result["stats"]
        row = {"name": name, "seconds": result["wall_seconds"], "ratio": ratio}
        row |= {"mib": result["peak_mib"], "billion_states": stats["states"] / 1e9}
        for kind in ("spilled", "shuffled"):
            row[f"{kind}_gb"] = stats.get(f"{kind}_bytes", 0) / 1e9 or None
        rows.append(row)

    def compared(name, result):
        plain.append(counted())
        around = (plain[-2]["wall_seconds"] + plain[-1]["wall_seconds"]) / 2
        add_row(name, result, result["wall_seconds"] / around)

    plain, rows = [benchmark.pedantic(counted, rounds=1)], []
    add_row("plain", plain[0], None)
    compared("with `--checkpoint`", counted("--checkpoint", tmp_path / "saved"))
    shutil.rmtree(tmp_path / "saved")
    quarter = f"{plain[0]['peak_mib'] // 4}M"
    compared("with a quarter of the memory", counted("--memory-limit", quarter))
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    ) as cluster:
        result = counted("--scheduler", cluster.scheduler_address)
    compared("on two one-thread workers", result)
    record(runs=rows)
