"""Link relatives: each season against the one before, chained over the year."""

import numpy as np

from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import TRENDS, FitOptions
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.result import Fit, remove
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.filters import lag
from xl_deseason.methods.solvers.two_step import assemble, final_coefficients, season_averages, trend_only


def fit(sample: Sample, options: FitOptions) -> Fit:
    """Under the additive model, differences take the place of ratios and sums that of products."""
    sample.require(sample.period + 2, Text("The link-relatives method"))
    sample.require_every_season()
    multiplies = options.model != "additive"
    deviations = remove(sample.values, lag(sample.values), multiplies)
    links = season_averages(sample, deviations, options.average)
    elapsed = np.arange(sample.period) / sample.period
    if multiplies:
        chain = np.cumprod(np.append(1.0, links[1:]))
        raw = chain / links.prod() ** elapsed
    else:
        chain = np.cumsum(np.append(0.0, links[1:]))
        raw = chain - links.sum() * elapsed
    steps = {"deviations": deviations, "links": links, "chain": chain, "raw": raw}
    return assemble(sample, options, final_coefficients(raw, options), steps)


METHOD = Method(
    Text("Link relatives"),
    fit,
    aliases=("chaîne de rapports", "chaînes de rapports", "rapports en chaîne"),
    takes=("average", "normalize"),
    trends=TRENDS.words,
    fit_without_seasons=trend_only,
    auto_model="ratios",
)
