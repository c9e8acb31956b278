"""Converting a ledger of 100,000 and 1,000,000 rows, beside a pandas script that writes the same data and totals.

    pip install ".[bench]"
    python benchmarks/ledger.py

Each command is a whole process under a 2 GB cap, run once. Linux only.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

PEER = """
import sys, pandas as pd
rows = pd.read_csv(sys.argv[1], parse_dates=["Date"])
with pd.ExcelWriter(sys.argv[1] + ".xlsx", engine="xlsxwriter") as book:
    rows.to_excel(book, sheet_name="Rows", index=False)
    rows.resample("MS", on="Date")[["Amount", "Qty"]].sum().to_excel(book, sheet_name="Totals")
"""


def write_ledger(path: Path, count: int) -> None:
    random = np.random.default_rng(0)
    quantities = random.integers(1, 20, count)
    columns = {
        "Invoice": np.arange(count) + 100_000,
        "Date": np.datetime64("2020-01-01") + np.sort(random.integers(0, 1826, count)),
        "Town": random.choice(["Pau", "Dax", "Aix", "Metz"], count),
        "Product": np.char.add("Item ", random.integers(1, 500, count).astype(str)),
        "Qty": quantities,
        "Amount": (quantities * random.lognormal(2, 0.5, count)).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def measure(*arguments: object) -> str:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    start, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
    single = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=cap, env=single)
    _, status, usage = os.wait4(process.pid, 0)
    return "fails" if status else f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss // 1024} MB"


def main() -> None:
    print("| Rows | convert, from CSV | update, on the .xlsx | The script |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000):
            write_ledger(path := Path(folder, f"{count}.csv"), count)
            commands = ("convert", path), ("update", path.with_suffix(".cvs.xlsx"))
            times = [measure("-m", "xl_deseason", *command) for command in commands]
            print(f"| {count:,} |", " | ".join([*times, measure("-c", PEER, path)]), "|", flush=True)


if __name__ == "__main__":
    main()
