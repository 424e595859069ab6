"""Curve histories as cells: real ones from ../shared, and simulated ones."""

import datetime as dt
import functools

import numpy as np
import pandas as pd

from support.needs import shared_data

PAPERS_MONTHS = [1, 3, 6, 12, 24, 36, 60, 84, 120]


def as_cells(frame):
    rows = zip(frame.index.date, frame.to_numpy().tolist(), strict=True)
    return [["date", *frame.columns], *([d, *(x if x == x else None for x in r)] for d, r in rows)]


def daily_cells(labels, rates, last=dt.date(2024, 12, 31)):
    days = pd.bdate_range(end=last, periods=len(rates))
    return as_cells(pd.DataFrame(np.asarray(rates), days, labels))


@functools.cache
def gsw_parameters():
    path = shared_data("us/gsw_params_1961_2018.xls")
    return pd.read_excel(path, engine="calamine", index_col=0, parse_dates=True).sort_index()


def fed_zero_yields(months):
    """Daily, in percent, from the parameters of Gürkaynak, Sack and Wright (2007)."""
    table, years = gsw_parameters(), np.array(months) / 12
    b0, b1, b2, b3, tau1, tau2 = table.to_numpy().T[..., None]
    x, y = years / tau1, years / np.abs(tau2)
    slope = -np.expm1(-x) / x
    yields = b0 + b1 * slope + b2 * (slope - np.exp(-x)) + b3 * (-np.expm1(-y) / y - np.exp(-y))
    return pd.DataFrame(yields, table.index, [f"{month}M" for month in months])


def us_macro():
    def series(name, label):
        return pd.read_csv(
            shared_data(f"macro/{name}"), index_col=0, parse_dates=True, na_values="."
        )[label]

    prices = pd.read_excel(
        shared_data("macro/fred_CPIAUCSL.xlsx"), "Monthly", index_col=0, engine="calamine"
    )
    columns = {
        "vix": series("vix_daily.csv", "CLOSE"),
        "oil": series("wti_daily.csv", "Price"),
        "fx": series("fred_DEXMXUS.csv", "DEXMXUS"),
        "cpi": prices["CPIAUCSL"],
    }
    return pd.DataFrame(columns)["2001":"2016"]


def month_ends(daily):
    return daily.groupby(daily.index.to_period("M")).tail(1)


def clustered_curves(seed, count, level, tenors=4):
    """Curves whose daily changes are fat-tailed, with GARCH volatility."""
    random, variance, changes = np.random.default_rng(seed), 1.0, []
    for common, own in zip(
        random.standard_t(6, count), random.normal(size=(count, tenors)), strict=True
    ):
        shock = np.sqrt(variance / 1.5) * common
        changes.append(shock + 0.3 * np.sqrt(variance) * own)
        variance = 0.02 + 0.08 * shock**2 + 0.9 * variance
    return level + np.linspace(0, 0.01, tenors) + 0.0002 * np.cumsum(changes, axis=0)
