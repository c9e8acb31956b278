"""The script an analyst would write: python benchmarks/peer.py IN.xlsx OUT.xlsx"""

import sys

import numpy as np
import pandas as pd
import statsmodels.api as sm

data = pd.read_excel(sys.argv[1], index_col=0, engine="openpyxl")
t = np.arange(1, len(data) + 13)
design = np.column_stack([t, np.eye(12)[(t - 1) % 12]])
coefficients, adjusted, forecasts = {}, {}, {}
for name, series in data.items():
    fit = sm.OLS(series.to_numpy(), design[: len(data)], missing="drop").fit()
    coefficients[name] = fit.params[1:] - fit.params[1:].mean()
    adjusted[name] = series - coefficients[name][(t[: len(data)] - 1) % 12]
    forecasts[name] = fit.predict(design[len(data) :])
with pd.ExcelWriter(sys.argv[2], engine="openpyxl") as writer:
    for title, table in (("Coefficients", coefficients), ("CVS", adjusted), ("Forecast", forecasts)):
        pd.DataFrame(table).to_excel(writer, sheet_name=title)
