"""How well harmonic regression recovers 3t + 2 + 50·sin(0.4t + π/6), by sample size and noise.

Run: python examples/harmonic_study.py [REPEATS]
"""

import sys

import numpy as np

import xl_deseason as xd

TRUTH = {"slope": 3, "intercept": 2, "amplitude": 50, "phase": np.pi / 6}


def study(count: int, noise: float, repeats: int) -> list[float]:
    """Each parameter's root mean squared error, then the share of 95% intervals that hold the truth."""
    random, t = np.random.default_rng(count), np.linspace(0, 100, count)
    signal = TRUTH["slope"] * t + TRUTH["intercept"] + TRUTH["amplitude"] * np.sin(0.4 * t + TRUTH["phase"])
    errors, covered = [], []
    for _ in range(repeats):
        fit = xd.fit(signal + random.normal(0, noise, count), 2 * np.pi / 0.4, "harmonic", times=t)
        rows = [(fit.estimates[name], truth) for name, truth in TRUTH.items()]
        errors.append([row.value - truth for row, truth in rows])
        covered += [row.interval()[0] <= truth <= row.interval()[1] for row, truth in rows]
    return [*np.sqrt(np.mean(np.square(errors), axis=0)), np.mean(covered)]


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("".join(f"{heading:>11}" for heading in ("noise", "n", *TRUTH, "coverage")))
    for noise in (1, 5, 20):
        for count in (25, 100, 400, 1600):
            print(f"{noise:>11}{count:>11}" + "".join(f"{figure:>11.4f}" for figure in study(count, noise, repeats)))
