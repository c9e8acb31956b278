"""The time of a warm call of each worksheet function on 240 monthly values, beside statsmodels.

    pip install ".[bench]"
    python benchmarks/functions.py

Time is the process's CPU time, the median of several rounds, so a busy machine does not distort the comparison.
"""

import statistics
import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import statsmodels.api as sm

from xl_deseason import udf
from xl_deseason.functions import FUNCTIONS

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
T = np.arange(240)
VALUES = 500 + T + 40 * np.sin(T * np.pi / 6) + np.random.default_rng(0).normal(0, 8, len(T))
BLOCK, COLUMN = VALUES.reshape(20, 12).tolist(), VALUES.reshape(-1, 1).tolist()
HEADED = [["Year", *MONTHS], *([2000.0 + year, *row] for year, row in enumerate(BLOCK))]
X = np.sqrt(T).reshape(-1, 1).tolist()
ARGUMENTS = {name: [BLOCK] for name in FUNCTIONS} | {
    "CVS_CJO": [BLOCK, "calendar=leap-year; start_year=2000"],
    "CENTERED_MA": [BLOCK, 12],
    "WEIGHTED_MA": [BLOCK, [1, 2, 1]],
    "REGRESSION_FIT": [COLUMN, X],
    "REGRESSION_PREDICT": [COLUMN, X, 16],
}


def milliseconds(call: Callable[[], object]) -> float:
    assert not isinstance(result := call(), str) or not result.startswith("#"), result
    return statistics.median(timeit.repeat(call, timer=time.process_time, repeat=7, number=30)) / 30 * 1000


def regression_by_statsmodels() -> object:
    return sm.OLS(np.ravel(BLOCK), np.column_stack([T, np.eye(12)[T % 12]])).fit().params


def main() -> None:
    calls = {name: partial(getattr(udf, name), *arguments) for name, arguments in ARGUMENTS.items()} | {
        "CVS, one column": partial(udf.CVS, COLUMN, 12),
        "CVS, one column, period detected": partial(udf.CVS, COLUMN),
        "CVS, table with headings": partial(udf.CVS, HEADED),
        "CVS, moving-average": partial(udf.CVS, BLOCK, method="moving-average"),
        "statsmodels OLS, the Buys-Ballot regression": regression_by_statsmodels,
        "statsmodels seasonal_decompose": lambda: sm.tsa.seasonal_decompose(np.ravel(BLOCK), period=12),
    }
    for label, call in calls.items():
        print(f"{label:<46}{milliseconds(call):7.2f} ms")


if __name__ == "__main__":
    main()
