"""The named LAMBDAs, written as a user would type them. Lower-case words are variables; {braces} are messages.

A helper returns either an array or one cell, which is then a message for its caller to pass on. Tests on cells go
through MAP, and choices through IF, as not every engine spreads ISNUMBER or IFS over an array.
"""

import re

from xl_deseason.core.messages import Language, Text, say

_WORD = 'XLD_WORD(IF(ISOMITTED({0}), "", {0}))'
_PERIOD, _MODEL, _METHOD = (_WORD.format(name) for name in ("period", "model", "method"))

HELPERS = {
    # An argument as lower-case text; empty if blank.
    "XLD_WORD": 'LAMBDA(given, IF(ROWS(given) * COLUMNS(given) > 1, "?", LOWER(TRIM(given & ""))))',
    "XLD_PERIOD": """LAMBDA(data, word, LET(
        height, ROWS(data), width, COLUMNS(data), asked, IFERROR(VALUE(word), 0),
        IF(word = "", IF(MIN(height, width) = 1, {no_period}, width),
        IF(OR(asked < 1, asked <> INT(asked)), {bad_period},
        IF(OR(MIN(height, width) = 1, asked = height, MOD(width, asked) = 0, MOD(asked, width) = 0),
           asked, {other_period})))))""",
    # Each cell's rank in time.
    "XLD_RANKS": """LAMBDA(data, seasons, LET(height, ROWS(data), width, COLUMNS(data),
        IF(AND(seasons = height, seasons <> width), TRANSPOSE(SEQUENCE(width, height)), SEQUENCE(height, width))))""",
    # Whether the first column holds years, ranks or dates.
    "XLD_LABELLED": """LAMBDA(grid, LET(
        leftmost, CHOOSECOLS(grid, 1), offsets, CHOOSECOLS(grid, 2) - leftmost,
        IF(SUM(--(leftmost <> 0)) < 2, FALSE, LET(
            marks, FILTER(leftmost, leftmost <> 0), moves, DROP(marks, 1) - DROP(marks, -1),
            least, MIN(ABS(moves)), most, MAX(ABS(moves)), lowest, MIN(marks),
            AND(SUM(marks - INT(marks)) = 0, MIN(moves) * MAX(moves) >= 0, MAX(offsets) - MIN(offsets) > 0.000001,
                OR(AND(most = 1, lowest >= 1800, lowest <= 2200),
                   AND(most = 1, least = 1, lowest = 1, ROWS(marks) > 2),
                   AND(ROWS(marks) > 5, lowest > 10000, least > 0,
                       OR(most - least <= 3, AND(least = 1, most <= 97)))))))))""",
    # Whether the last column is the total or the mean of the others.
    "XLD_MARGIN": """LAMBDA(grid, IF(COLUMNS(grid) < 3, FALSE, LET(
        others, DROP(grid, 0, -1), ones, SEQUENCE(COLUMNS(others), 1, 1, 0), margin, CHOOSECOLS(grid, COLUMNS(grid)),
        totals, MMULT(others, ones), filled, MMULT(--(others <> 0), ones), means, totals / (filled + (filled = 0)),
        spread, SUM((others <> 0) * ABS(others - means)) / COLUMNS(others),
        AND(SUM(--(filled > 1)) > 1,
            OR(SUM(ABS(margin - totals)) < 0.001 * SUM(ABS(margin)), SUM(ABS(margin - means)) < 0.01 * spread)))))""",
    # The values in time order, with "" for gaps.
    "XLD_SERIES": """LAMBDA(data, seasons, LET(
        height, ROWS(data), width, COLUMNS(data),
        kinds, MAP(data, LAMBDA(item,
            IF(ISNUMBER(item), 1, IF(ISNA(item), 0, IF(ISERROR(item), 2, IF(TRIM(item & "") = "", 0, 2)))))),
        grid, MAP(data, LAMBDA(item, IF(ISNUMBER(item), item, 0))),
        IF(MAX(kinds) = 2, LET(before, XMATCH(2, TOCOL(kinds)) - 1,
            {row} & (INT(before / width) + 1) & {column} & (MOD(before, width) + 1) & {not_a_number}),
        IF(SUM(kinds) < 2, {too_few},
        IF(IF(MIN(height, width) = 1,
            AND(SUM(kinds) > 7, SUM(--(grid > MAX(grid) / 3)) = 1,
                ABS(SUM(grid) - 2 * MAX(grid)) < 0.000001 * MAX(grid)),
            OR(XLD_LABELLED(grid), XLD_LABELLED(TRANSPOSE(grid)),
            XLD_MARGIN(grid), XLD_MARGIN(DROP(grid, 0, -1)),
            XLD_MARGIN(TRANSPOSE(grid)), XLD_MARGIN(TRANSPOSE(DROP(grid, -1))))), {labels},
        LET(turned, AND(seasons = height, seasons <> width),
            XLD_UNPADDED(TOCOL(grid, 0, turned), TOCOL(kinds, 0, turned), seasons)))))))""",
    # Zeros that end a clearly positive series are gaps; other zeros at its ends must be plausible for their season.
    "XLD_UNPADDED": """LAMBDA(amounts, seen, seasons,
        IF(OR(SUM(seen * (amounts = 0)) = 0, SUM(--(amounts <> 0)) < MAX(seasons, 4)), IF(seen = 1, amounts, ""), LET(
        ranks, SEQUENCE(ROWS(amounts)), actual, FILTER(ranks, amounts <> 0),
        inside, seen * (ranks >= MIN(actual)) * (ranks <= MAX(actual)),
        core, FILTER(amounts, inside = 1), usual, MEDIAN(core),
        padded, AND(seasons > 1, MIN(core) > 0, INDEX(core, ROWS(core), 1) >= 0.03 * usual,
            OR(usual >= 8, MIN(core) > 2, SUM(core - INT(core)) > 0)),
        kept, seen * (1 - padded * (ranks > MAX(actual))),
        doubts, MAP(ranks, kept - inside, LAMBDA(place, outside, IF(outside = 0, 0, LET(
            alike, inside * ((ranks - place) / seasons = INT((ranks - place) / seasons)),
            IF(SUM(alike) < 2, 0, LET(threshold, 0.2 * SUM(alike * amounts) / SUM(alike),
                IF(AND(threshold > 1, MIN(FILTER(amounts, alike = 1)) > threshold), 1, 0))))))),
        IF(SUM(doubts) > 0, {zeros}, IF(kept = 1, amounts, "")))))""",
    "XLD_FIT": """LAMBDA(data, period, model, method, LET(
        seasons, XLD_PERIOD(data, period), logged, OR(model = "multiplicative", model = "multiplicatif"),
        IF(ISTEXT(seasons), seasons,
        IF(NOT(OR(logged, model = "", model = "additive", model = "additif")), {bad_model},
        IF(NOT(OR(method = "", method = "bb", SUBSTITUTE(SUBSTITUTE(method, "-", ""), " ", "") = "buysballot")),
            {bad_method},
        LET(series, XLD_SERIES(data, seasons),
            IF(ROWS(series) = 1, series, XLD_SOLVE(series, seasons, logged))))))))""",
    # One row a season: coefficient, count, mean t; then the same in every row: intercept, slope, s, degrees of
    # freedom, sum of squares of t within seasons, ranks of the first and last observation, 1 if multiplicative.
    "XLD_SOLVE": """LAMBDA(series, seasons, logged, LET(
        seen, MAP(series, LAMBDA(item, IF(ISNUMBER(item), 1, 0))), freedom, SUM(seen) - seasons - 1,
        IF(freedom < 1, {too_few}, LET(
        ranks, FILTER(SEQUENCE(ROWS(series)), seen = 1), amounts, FILTER(series, seen = 1),
        member, --(ranks - seasons * INT((ranks - 1) / seasons) = SEQUENCE(1, seasons)),
        tally, TRANSPOSE(member), counts, MMULT(tally, 1 + 0 * ranks),
        IF(MIN(counts) = 0, {empty_season}, IF(AND(logged, MIN(amounts) <= 0), {not_positive}, LET(
            response, IF(logged, LN(amounts), amounts), times, ranks - MIN(ranks) + 1,
            mean_time, MMULT(tally, times) / counts, mean_response, MMULT(tally, response) / counts,
            time_gap, times - MMULT(member, mean_time), response_gap, response - MMULT(member, mean_response),
            squares, SUM(time_gap * time_gap), gradient, SUM(time_gap * response_gap) / squares,
            deltas, mean_response - gradient * mean_time, centre, SUM(deltas) / seasons,
            area, IF(logged, SUM(EXP(deltas - centre)) / seasons, 1),
            misses, response_gap - gradient * time_gap, ones, 1 + 0 * counts,
            HSTACK(IF(logged, EXP(deltas - centre) / area, deltas - centre), counts, mean_time,
                ones * (centre + LN(area)), ones * gradient, ones * SQRT(SUM(misses * misses) / freedom),
                ones * freedom, ones * squares, ones * MIN(ranks), ones * MAX(ranks), ones * logged))))))))""",
}

FUNCTIONS = {
    "BUYSBALLOT_COEF": f"""LAMBDA(data, [period], [model], LET(fit, XLD_FIT(data, {_PERIOD}, {_MODEL}, ""),
        IF(COLUMNS(fit) = 1, fit,
        IF(OR(ROWS(data) = 1, AND(COLUMNS(data) > 1, OR(ROWS(fit) <> ROWS(data), ROWS(fit) = COLUMNS(data)))),
            TRANSPOSE(CHOOSECOLS(fit, 1)), CHOOSECOLS(fit, 1)))))""",
    "BUYSBALLOT_TREND": f"""LAMBDA(data, [period], [model], LET(fit, XLD_FIT(data, {_PERIOD}, {_MODEL}, ""),
        IF(COLUMNS(fit) = 1, fit, HSTACK(INDEX(fit, 1, 4), INDEX(fit, 1, 5)))))""",
    "CVS": f"""LAMBDA(data, [period], [model], [method], LET(fit, XLD_FIT(data, {_PERIOD}, {_MODEL}, {_METHOD}),
        IF(COLUMNS(fit) = 1, fit, MAP(data, XLD_RANKS(data, ROWS(fit)), LAMBDA(item, place,
            IF(AND(ISNUMBER(item), place <= INDEX(fit, 1, 10)),
                LET(coefficient, INDEX(fit, MOD(place - 1, ROWS(fit)) + 1, 1),
                    IF(INDEX(fit, 1, 11) = 1, item / coefficient, item - coefficient)), ""))))))""",
    "FORECAST_SEASONAL": f"""LAMBDA(data, [horizon], [period], [model], [method], [level], LET(
        fit, XLD_FIT(data, {_PERIOD}, {_MODEL}, {_METHOD}),
        horizon_word, {_WORD.format("horizon")}, level_word, {_WORD.format("level")},
        steps, IF(horizon_word = "", ROWS(fit), IFERROR(VALUE(horizon_word), 0)),
        typed, IF(level_word = "", 0.95, IFERROR(VALUE(level_word), 0)), share, IF(typed >= 50, typed / 100, typed),
        IF(COLUMNS(fit) = 1, fit,
        IF(OR(steps < 1, steps > 10000, steps <> INT(steps)), {{bad_horizon}},
        IF(OR(share <= 0, share >= 1), {{bad_level}}, LET(
            ranks, INDEX(fit, 1, 10) + SEQUENCE(steps), times, ranks - INDEX(fit, 1, 9) + 1,
            member, --(ranks - ROWS(fit) * INT((ranks - 1) / ROWS(fit)) = SEQUENCE(1, ROWS(fit))),
            logged, INDEX(fit, 1, 11) = 1, coefficients, MMULT(member, CHOOSECOLS(fit, 1)),
            centre, INDEX(fit, 1, 4) + INDEX(fit, 1, 5) * times + IF(logged, LN(coefficients), coefficients),
            time_gap, times - MMULT(member, CHOOSECOLS(fit, 3)),
            margin, T.INV.2T(1 - share, INDEX(fit, 1, 7)) * INDEX(fit, 1, 6)
                * SQRT(1 + 1 / MMULT(member, CHOOSECOLS(fit, 2)) + time_gap * time_gap / INDEX(fit, 1, 8)),
            answer, IF(level_word = "", centre, HSTACK(centre, centre - margin, centre + margin)),
            IF(logged, EXP(answer), answer)))))))""",
    "CENTERED_MA": f"""LAMBDA(data, order, [period], LET(
        word, {_PERIOD}, length, IFERROR(VALUE(XLD_WORD(order)), 0), half, INT(length / 2),
        seasons, IF(AND(word = "", MIN(ROWS(data), COLUMNS(data)) = 1), 1, XLD_PERIOD(data, word)),
        IF(ISTEXT(seasons), seasons,
        IF(OR(length < 1, length <> INT(length), 2 * half >= ROWS(data) * COLUMNS(data)), {{bad_order}}, LET(
        series, XLD_SERIES(data, seasons),
        IF(ROWS(series) = 1, series, MAP(XLD_RANKS(data, seasons), LAMBDA(place,
            IF(OR(place <= half, place + half > ROWS(series)), "", LET(
                window, TAKE(TAKE(series, place + half), -2 * half - 1),
                IF(SUM(--(window = "")) > 0, "",
                    (SUM(window) - IF(length = 2 * half, INDEX(window, 1, 1) + INDEX(window, length + 1, 1), 0) / 2)
                    / length)))))))))))""",
}

_MESSAGES = {
    "no_period": Text("# Give the period of a single row or column: 12 for months, 4 for quarters."),
    "bad_period": Text("# period must be a whole number, such as 12 or 4."),
    "other_period": Text(
        "# period is neither the width nor the height of data. Select the values alone, without labels or totals."
    ),
    "row": Text("# data, row "),
    "column": Text(", column "),
    "not_a_number": Text(": not a number. Correct the cell, or select the values alone, without their headings."),
    "labels": Text(
        "# An edge of data looks like years, dates, season numbers, totals or means. Select the values alone."
    ),
    "zeros": Text(
        "# data starts or ends with a 0 that may stand for an unknown value. Clear it, or type 1E-99 if it is real."
    ),
    "too_few": Text("# Too few values: two more than the period are needed. Add data or check the period."),
    "empty_season": Text(
        "# A season is never observed, so it has no coefficient. Add a value for it, or check the period."
    ),
    "not_positive": Text(
        "# The multiplicative model needs positive values. Use the additive model, or clear unknown values."
    ),
    "bad_model": Text("# Unknown model. The LAMBDA version takes: additive, multiplicative."),
    "bad_method": Text(
        "# The LAMBDA version has only the buys-ballot method. For the others, use the add-in or xl-deseason convert."
    ),
    "bad_horizon": Text("# horizon must be a whole number from 1 to 10000."),
    "bad_level": Text("# level must be a share such as 0.95 or a percentage such as 95."),
    "bad_order": Text("# order must be a whole number from 1, and fit in the series."),
}
# Functions newer than Excel 2007 are stored under a prefix.
_NEWER = "CHOOSECOLS DROP HSTACK ISOMITTED LAMBDA LET MAP SEQUENCE T.INV.2T TAKE TOCOL XMATCH"
_PREFIXES = dict.fromkeys(_NEWER.split(), "_xlfn.") | {"FILTER": "_xlfn._xlws."}
_TOKEN = re.compile(r'"[^"]*"|\{\w+\}|\[\w+\]|[A-Za-z][\w.]*|\s+')


def stored(formula: str, language: Language) -> str:
    """The formula as a file holds it."""

    def spell(match: re.Match[str]) -> str:
        token = match[0]
        if token[0] == "{":
            return f'"{say(_MESSAGES[token[1:-1]], language)}"'
        if token[0] == "[":
            return f"_xlop.{token[1:-1]}"
        return f"_xlpm.{token}" if token[0].islower() else _PREFIXES.get(token, "") + token.strip()

    return _TOKEN.sub(spell, formula)
