"""Numbers that stand for "no value": zeros that pad the end of a series, and sentinels such as -99.99."""

import re
from collections.abc import Callable

import numpy as np

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.core.messages import Text, advised, counted, number
from xl_deseason.core.notices import Notice, note, warning

_NINES = re.compile(r"-9{2,}(\.9+)?|-9\.99+|9{3,}(\.9+)?|99\.9+|-32768")
Naming = Callable[[int], str]  # the cell of a value: as a sentence names it, or as a notice's `where` does


def clear_sentinels(values: Floats, address: Naming, where: Naming = str) -> list[Notice]:
    """Blank a number made of nines that lies far from all the others. `values` is changed in place."""
    notes: list[Notice] = []
    for extreme in (float(np.fmin.reduce(values)), float(np.fmax.reduce(values))):
        if not _NINES.fullmatch(f"{extreme:.10g}"):
            continue
        found = values == extreme
        others = values[~found & ~np.isnan(values)]
        if len(others) < 4:
            continue
        distance, spread = abs(others - extreme).min(), np.ptp(others)
        below_positives = extreme < 0 <= others.min()
        if not (below_positives or (distance > spread * (1 if extreme < 0 else 2) and distance > 0.2 * abs(extreme))):
            continue
        mark, count, first = number(extreme, ".10g"), int(found.sum()), int(found.argmax())
        if count == 1 and extreme > 0:
            text = Text(
                '{number} in {cell} is kept as a value. If it means "no value", use {@missing:{number}}.',
                number=mark,
                cell=address(first),
            )
            notes.append(warning("suspect-sentinel", text, where(first)))
            continue
        values[found] = np.nan
        text = Text(
            '{number} is taken to mean "no value" ({count} in all, first in {cell}). '
            "Use {@sentinels:keep} if it is real.",
            number=mark,
            count=count,
            cell=address(first),
        )
        notes.append(warning("sentinels-as-missing", text, where(first)))
    return notes


def clear_zeros(values: Floats, period: int, policy: str, address: Naming, where: Naming) -> list[Notice]:
    """`values` are in time order, and are changed in place."""
    if policy == "keep" or values.all():
        return []
    zeros = np.flatnonzero(values == 0)
    if policy == "missing":
        values[zeros] = np.nan
        text = Text("Every zero is taken as missing ({count} in all).", count=len(zeros))
        return [note("zeros-as-missing", text)]
    real = np.flatnonzero((values != 0) & ~np.isnan(values))
    if len(real) < max(period, 4):
        return []
    leading, trailing = zeros[zeros < real[0]], zeros[zeros > real[-1]]
    notes: list[Notice] = []
    if len(trailing) and period > 1 and len(trailing) + len(leading) == len(zeros) and _clearly_positive(values[real]):
        values[trailing] = np.nan
        notes.append(_padding(len(trailing), address(trailing[0]), where(trailing[0])))
    elif len(trailing) and _never_zero(values, trailing, period):
        notes.append(_suspect(address(trailing[0]), where(trailing[0])))
    if len(leading) and _never_zero(values, leading, period):
        notes.append(_suspect(address(leading[0]), where(leading[0])))
    return notes


def _clearly_positive(values: Floats) -> bool:
    """False for small counts, and for a series that dwindles to nothing."""
    usual = np.median(values)
    return bool(
        values.min() > 0 and values[-1] >= 0.03 * usual and (usual >= 8 or values.min() > 2 or (values % 1).any())
    )


def _never_zero(values: Floats, zeros: Integers, period: int) -> bool:
    """Whether one of these zeros falls in a season whose other values are all far from zero."""
    others = np.delete(np.arange(len(values)), zeros)
    for season in set((zeros % period).tolist()):
        same = values[others[others % period == season]]
        same = same[~np.isnan(same)]
        if len(same) >= 2 and same.min() > 0.2 * same.mean() > 1:
            return True
    return False


def _padding(count: int, cell: str, where: str) -> Notice:
    text = counted(
        'The series ends with {count} zero (from {cell}), taken as "not known yet" and left out.',
        'The series ends with {count} zeros (from {cell}), taken as "not known yet" and left out.',
        count,
        cell=cell,
    )
    remedy = counted(
        "Use {@zeros:keep} to count it as a real value.", "Use {@zeros:keep} to count them as real values.", count
    )
    return warning("padding-zeros", advised(text, remedy), where)


def _suspect(cell: str, where: str) -> Notice:
    text = advised(
        Text('The zeros from {cell} are kept as real values, but may stand for "not known".', cell=cell),
        Text("If so, clear them, or use {@zeros:missing} to leave out every zero."),
        Text("If so, clear them."),
    )
    return warning("suspect-zeros", text, where)
