"""Finds a column of a worksheet function's result by its label."""

from typing import NamedTuple

from xlrates_workbook.areas import Area
from xlrates_workbook.book.page import literal, lookup

# The header of each result that the sheets quote, by its function and any option that shapes it.
# A test holds them to the functions. A label in angle brackets stands for one of the user's.
HEADERS = {
    "AffineFit": "date <tenor> fitted",
    "AffineForecast band=0.9": "step <tenor> lower upper",
    "Autocorrelations band=0.95": "lag acf pacf ljung_box p_value lower upper",
    "CallableBond columns=all": (
        "id model_price option_value oas effective_duration effective_convexity plain_price"
    ),
    "EarningsAtRisk output=quantiles": "month 0.05 0.25 0.5 0.75 0.95",
    "ForecastCompare": "tenor spec rmse_bp ratio forecasts statistic p_value",
    "ForecastCompare design=holdout; output=scores": "tenor spec in_sample_rmse_bp rmse_bp",
    "IRRBBReport": "scenario delta_eve delta_nii",
    "IRRBBShocks": "scenario loss share_of_value",
    "KeyRateDurations": "tenor issuer key_rate_duration dv01 exposure",
    "MCQuantiles": "horizon 0.05 0.25 0.5 0.75 0.95",
    "MCShortRate": "maturity price std_error yield mean_rate average_rate",
    "PortfolioRisk": (
        "method issuer value var es var_share_of_value es_share_of_value scenarios date units "
        "coupon_units warning"
    ),
    "PortfolioShock": "shift delta_gamma full",
    "PortfolioStress": "scenario loss rates spread fx cross",
    "RepricingGap": "bucket midpoint assets liabilities swaps gap cumulative_gap",
    "RiskByGroup": "group value dv01 spread_dv01 var es contribution limit use status",
    "SeriesTests output=density": "value density normal",
    "SeriesTests output=qq": "normal sample line",
    "VaRBacktest output=series": "date var loss exception",
}
# The upper and lower quantiles of the bands that a fan chart stacks, from the bottom.
FAN_BANDS = ("0.25", "0.05"), ("0.75", "0.25"), ("0.95", "0.75")


class ResultTable(NamedTuple):
    """The cells of a result, with its header in row 0."""

    area: Area
    kind: str  # a key of `HEADERS`

    def column(self, label: str) -> Area:
        """With its header."""
        return self.area.column(position(self.kind, label))

    def values(self, label: str) -> Area:
        """A column without its header."""
        return self.column(label).body()

    def cell(self, row: int, label: str) -> Area:
        return self.column(label).cell(row)

    def figure(self, row: int | str, label: str) -> str:
        """A formula for one cell. `row` may be a formula, and counts from 1 as INDEX does."""
        return f"INDEX({self.area}, {row}, {1 + position(self.kind, label)})"

    def lookup(self, key: str, label: str) -> str:
        """A formula for the cell of the row that starts with `key`."""
        return lookup(literal(key), self.area, 1 + position(self.kind, label))


def position(kind: str, label: str) -> int:
    """Counts from 0."""
    return HEADERS[kind].split().index(label)


def first_figure(call: str, kind: str, label: str) -> str:
    """A formula for a figure in the first row of a call whose result has no cells of its own."""
    return f"INDEX({call}, 2, {1 + position(kind, label)})"
