"""The inputs of ORE's historical VaR in ../shared, as a user would bring them to us."""

import datetime as dt
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta

from support.needs import shared_data
from support.samples.markets import as_cells

TODAY = dt.date(2019, 12, 30)
OPTIONS = {"rates": "zero", "interpolation": "log-linear", "base_currency": "EUR"}
_SPOT_DAYS = 3  # to 2020-01-02
_MONTHS = (1, 3, 6, 12, 24, 36, 60, 120, 180, 240, 360)
_DAYS = np.array([14, *((TODAY + relativedelta(months=m) - TODAY).days for m in _MONTHS)])


def bonds():
    trades = ElementTree.parse(shared_data("ore/b100.xml")).getroot()
    rows = [
        [
            t.get("id"),
            1e6,
            float(t.findtext(".//Rate")),
            t.findtext(".//EndDate"),
            0,
            "USD",
        ]
        for t in trades
    ]
    return [["id", "face", "coupon", "maturity", "basis", "currency"], *rows]


def curves():
    """Zero rates, and the spot exchange rate moved to today with both discount curves."""
    table = pd.read_csv(
        shared_data("ore/scenarios.csv"), index_col=0, parse_dates=True, dayfirst=True
    )

    def zeros(name):
        return -np.log(table[[f"{name}/{at}" for at in range(_DAYS.size)]].to_numpy()) * 365 / _DAYS

    carry = (zeros("DiscountCurve/USD") - zeros("DiscountCurve/EUR"))[:, 0]
    frame = pd.DataFrame(
        zeros("IndexCurve/USD-FedFunds"), table.index, [f"USD {d / 365:.12f}Y" for d in _DAYS]
    )
    frame["USDEUR"] = table["FXSpot/USDEUR/0"] * np.exp(carry * _SPOT_DAYS / 365)
    return as_cells(frame.loc[expected_pnl().pipe(lambda p: p.PLDate1.min()) :])


def expected_pnl():
    return pd.read_csv(shared_data("ore/expected_pnl.csv"), parse_dates=["PLDate1", "PLDate2"])
