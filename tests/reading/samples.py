"""Labels and values for the reading tests."""

import numpy as np

FRENCH = [
    "janvier",
    "février",
    "mars",
    "avril",
    "mai",
    "juin",
    "juillet",
    "août",
    "septembre",
    "octobre",
    "novembre",
    "décembre",
]
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
QUARTERS = ["T1", "T2", "T3", "T4"]


def seasonal(count, period=12, seed=0, level=300):
    """A noisy seasonal series, to one decimal."""
    random = np.random.default_rng(seed)
    pattern = random.permutation(np.linspace(-60, 60, period))
    return (level + 0.8 * np.arange(count) + np.resize(pattern, count) + random.normal(0, 5, count)).round(1).tolist()


MONTHLY, QUARTERLY = seasonal(36), seasonal(12, 4)
OTHER = seasonal(36, seed=1, level=700)
