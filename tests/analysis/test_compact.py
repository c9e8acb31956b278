import numpy as np
import pytest

import xl_deseason as xd
from tests.books import monthly_rows, seasonal_series, write_book
from xl_deseason.analysis.compact import compact_result, compact_together
from xl_deseason.analysis.settings import Settings


@pytest.mark.parametrize("model", ["auto", "additive", "multiplicative"])
@pytest.mark.parametrize("count", [30, 115])
def test_series_solved_together_get_what_they_would_alone(tmp_path, model, count):
    t = np.arange(count)
    columns = {f"S{seed}": seasonal_series(seed, count, 12, gaps=seed % 3) + (seed % 2) * 9 * t for seed in range(12)}
    awkward = {"exact": 5.0 + t % 12, "constant": np.full(count, 0.1)}
    falling = {"falling": 9 * count + 20 - 9 * t + np.sin(t), "signed": seasonal_series(20, count, 12) - 250}
    found = xd.read(
        write_book(tmp_path / "a.xlsx", monthly_rows(columns | awkward | falling, 5)),
        series=[*columns, *awkward, *falling],
    )
    together = compact_together(found, Settings.of({"model": model, "horizon": 5, "level": 0.9}))
    assert len(together) >= 9
    assert not {series.name for series in together} & set(awkward)
    for fast in together.values():
        slow = compact_result(fast.analysis)
        assert (fast.model, fast.logged, fast.warnings, fast.notes) == (
            slow.model,
            slow.logged,
            slow.warnings,
            slow.notes,
        )
        for name in ("coefficients", "cvs", "figures"):
            assert getattr(fast, name) == pytest.approx(getattr(slow, name), rel=1e-7, abs=1e-9, nan_ok=True), name
        assert fast.parameters == {
            name: (label, pytest.approx(value)) for name, (label, value) in slow.parameters.items()
        }
        assert fast.forecast.lower == pytest.approx(slow.forecast.lower)
