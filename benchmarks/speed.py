"""Speed and memory beside a pandas and statsmodels script: python benchmarks/speed.py [--quick]

Commands are whole processes, run in turn with their peer; the median run counts. Needs the `bench` extra.
"""

from __future__ import annotations

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from datetime import date
from pathlib import Path

import psutil

MONTHS = 240
PEER = [sys.executable, str(Path(__file__).with_name("peer.py"))]
OURS = [sys.executable, "-m", "xl_deseason"]


def simulated(series: int, months: int = MONTHS, seed: int = 0):
    import numpy as np

    random, t = np.random.default_rng(seed), np.arange(months)[:, None]
    trend = random.uniform(200, 2000, series) + random.uniform(0, 4, series) * t
    return (
        trend * random.uniform(0.8, 1.2, (12, series))[t[:, 0] % 12] + random.normal(0, 15, (months, series))
    ).round(1)


def write_book(path: Path, values) -> Path:
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm"}) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, ["Month", *(f"Series {n + 1}" for n in range(values.shape[1]))])
        for month, row in enumerate(values.tolist()):
            sheet.write_row(month + 1, 0, [date(2000 + month // 12, month % 12 + 1, 1), *row])
    return path


def measure(command: list[object]) -> tuple[float, float]:
    """Seconds, and the main process's peak resident memory in MB, sampled every 5 ms."""
    started, peak = time.perf_counter(), 0
    with psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
            except psutil.NoSuchProcess:
                break
            time.sleep(0.005)
    if process.returncode:
        sys.exit(f"Failed: {command}")
    return time.perf_counter() - started, peak / 2**20


def side_by_side(runs: int, *commands: list[object]) -> list[tuple[float, float]]:
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    return [(statistics.median(s for s, _ in one), max(m for _, m in one)) for one in zip(*rounds, strict=True)]


def row(work: str, ours: str, beside: str, result: str) -> None:
    print(f"| {work} | {ours} | {beside} | {result} |", flush=True)


def cost(seconds: float, memory: float) -> str:
    return f"{seconds:.2f} s, {memory:.0f} MB"


def commands(folder: Path, runs: int) -> None:
    def convert(source: Path, *flags: object) -> list[object]:
        return [*OURS, "convert", source, "-o", folder / "out", "--force", *flags]

    ((seconds, _),) = side_by_side(runs, [*OURS, "--help"])
    row("`--help`", f"{seconds:.2f} s", "", "")
    for count in (1, 1000):
        book = write_book(folder / f"{count}.xlsx", simulated(count))
        ours, peer = side_by_side(runs, convert(book), [*PEER, book, folder / "peer.xlsx"])
        row(
            f"{count:,} series × {MONTHS} months",
            cost(*ours),
            f"script: {cost(*peer)}",
            f"{peer[0] / ours[0]:.1f} × faster",
        )
    (large,) = side_by_side(min(runs, 3), convert(write_book(folder / "10000.xlsx", simulated(10_000))))
    row(
        f"10,000 series × {MONTHS} months",
        cost(*large),
        "1,000 series",
        f"{large[0] / ours[0]:.1f} × the time, {large[1] / ours[1]:.1f} × the memory",
    )
    (folder / "small").mkdir()
    for seed in range(200):
        write_book(folder / "small" / f"{seed}.xlsx", simulated(1, 48, seed))
    one, two = side_by_side(min(runs, 3), *(convert(folder / "small", "--jobs", jobs) for jobs in (1, 2)))
    row(
        "200 workbooks of 48 months, `--jobs 2`",
        f"{two[0]:.1f} s",
        f"one job: {one[0]:.1f} s",
        f"{one[0] / two[0]:.2f} × faster",
    )


def arrays(runs: int) -> None:
    import numpy as np
    import statsmodels.api as sm

    import xl_deseason as xd

    def median(work, repeat: int = 3 * runs) -> float:
        return statistics.median(timeit.repeat(work, number=1, repeat=repeat))

    full, t = simulated(10_000), np.arange(MONTHS)
    gappy = np.where(np.random.default_rng(1).random(full.shape) < 0.05, np.nan, full)
    design = np.column_stack([t, np.eye(12)[t % 12]])
    for name, values in (("no gaps", full), ("5% gaps", gappy)):
        ours = median(lambda values=values: xd.fit_many(values, 12).coefficients)
        loop = median(
            lambda values=values: [sm.OLS(y, design, missing="drop").fit().params for y in values.T], min(runs, 3)
        )
        row(
            f"`fit_many`, 10,000 × {MONTHS}, {name}",
            f"{ours * 1000:.1f} ms",
            f"statsmodels loop: {loop:.2f} s",
            f"{loop / ours:.0f} × faster",
        )
    ours = median(lambda: xd.fit_many(full, 12).coefficients)
    for name, work in (("one `lstsq` call", lambda: np.linalg.lstsq(design, full)), ("a copy of the array", full.copy)):
        other = median(work)
        row(
            "The same, no gaps",
            f"{ours * 1000:.1f} ms",
            f"{name}: {other * 1000:.1f} ms",
            f"{ours / other:.2f} × its time",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run of each, rather than five")
    runs = 1 if parser.parse_args().quick else 5
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | xl-deseason | Beside | Result |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        commands(Path(scratch), runs)
    arrays(runs)
