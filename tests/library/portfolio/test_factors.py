"""What must hold for any book over rates, spreads and exchange rates."""

from dataclasses import replace

import numpy as np
import pytest

from support.samples import factor_books
from support.samples.factor_books import cells
from support.samples.holdings import book
from xlrates import InputError, data, risk
from xlrates.market import Scenarios
from xlrates.portfolio.pricers import discounted
from xlrates.portfolio.settings import METHODS

ROWS, COLUMNS = factor_books.rows(7), factor_books.history(7)
SETTINGS = risk.Settings(base_currency="MXN", paths=400)
BOND = {"face": 1e6, "coupon": 0.05, "maturity": "2031-06-15", "currency": "USD", "rating": "BBB"}
OTHER_SIDE = {"long": "short", "short": "long", "pay": "receive", "receive": "pay"}


def opened(rows=ROWS, columns=COLUMNS, **settings):
    curves = data.read_curves(cells(columns), units="decimal")
    return risk.Portfolio(book(*rows), curves, replace(SETTINGS, **settings))


def var(*given, method="historical", **settings):
    return risk.value_at_risk(opened(*given, **settings), method=method).var


def changed(name, change):
    """The columns, after `change` has worked on a copy of one."""
    values = COLUMNS[name].copy()
    change(values)
    return COLUMNS | {name: values}


def without(*names):
    return {label: values for label, values in COLUMNS.items() if label not in names}


@pytest.mark.slow
@pytest.mark.parametrize("rates", ["auto", "yield", "zero", "simple"])
@pytest.mark.parametrize("kind", factor_books.KINDS)
def test_a_position_and_its_opposite_have_no_risk(kind, rates):
    rows = [row for row in ROWS if row["Desk"] == kind]
    both = [*rows, *(row | {"side": OTHER_SIDE[row["side"]]} for row in rows)]
    assert abs(var(both, rates=rates)) < 1e-9 * var(rows, rates=rates, strict=False)


@pytest.mark.slow
@pytest.mark.parametrize("moves", ["absolute", "relative"])
@pytest.mark.parametrize("method", METHODS)
def test_contributions_add_up_by_row_and_by_factor(method, moves):
    portfolio = opened(
        spread_moves=moves, components=2 if method == "montecarlo" else None, strict=False
    )
    whole = risk.value_at_risk(portfolio, method=method)
    for by in ("bond", "factor", "risk_type"):
        parts = risk.var_contributions(portfolio, method=method, by=by)
        assert (parts.var.sum(), parts.es.sum()) == pytest.approx((whole.var, whole.es), rel=1e-9)
    assert parts.names == ("rates", "spread", "fx")
    # The history is nearly normal and of steady volatility.
    if method == "montecarlo":
        assert whole.var == pytest.approx(
            risk.value_at_risk(portfolio, method="parametric").var, rel=0.3
        )


@pytest.mark.parametrize("moves", ["absolute", "relative"])
@pytest.mark.parametrize("rates", ["auto", "yield"])
def test_delta_and_gamma_are_the_derivatives_of_the_pnl(rates, moves):
    portfolio = opened(rates=rates, spread_moves=moves, worst_date="fixed")
    move = np.diff(portfolio.history.levels, axis=0)[:1] / 10
    up, down = portfolio.pnl(Scenarios(portfolio.factors, np.vstack([move, -move]))).total
    assert (up - down) / 2 == pytest.approx(move[0] @ portfolio.valuation.delta, rel=1e-5)
    assert up + down == pytest.approx(move[0] @ portfolio.valuation.gamma @ move[0], rel=1e-3)


def test_a_perfectly_hedged_currency_has_no_currency_risk():
    dollars = opened([BOND]).value / COLUMNS["USDMXN"][-1]
    hedged = [
        BOND | {"side": "long"},
        {"type": "cash", "side": "short", "face": dollars, "maturity": None, "currency": "USD"},
    ]
    assert abs(var(hedged, factors="fx")) < 1e-9 * var([BOND], factors="fx")
    returns = COLUMNS["USDMXN"][1:] / COLUMNS["USDMXN"][:-1] - 1
    assert var(hedged[1:]) == pytest.approx(np.quantile(returns, 0.99) * dollars * 20)


def test_inverses_and_crosses_follow():
    crossed = without("USDMXN", "EURUSD") | {
        "MXN/USD": 1 / COLUMNS["USDMXN"],
        "EURMXN": COLUMNS["EURUSD"] * COLUMNS["USDMXN"],
    }
    assert var(ROWS, crossed) == pytest.approx(var(), rel=1e-10)
    assert opened(base_currency="USD").value == pytest.approx(opened().value / 20)


def test_renaming_a_curve_changes_nothing_or_is_refused():
    def renamed(old, new, **settings):
        columns = {label.replace(f"{old} ", f"{new} "): values for label, values in COLUMNS.items()}
        return var(
            [row | {"curve": None} if row["curve"] == old else row for row in ROWS],
            columns,
            **settings,
        )

    expected = var()
    assert renamed("USD", "UST") == renamed("MXN", "Bonos") == expected
    assert renamed("EUR", "Gov", curve_currency="Gov:EUR") == expected
    for old, new in (("EUR", "Gov"), ("USD", "Gov"), ("EUR", "gilt")):
        with pytest.raises(InputError, match="no curve of that currency"):
            renamed(old, new)


def test_a_relative_spread_moves_in_proportion_to_the_bonds_own():
    """A zero's loss has a closed form, and its spread is what its price leaves over the curve."""
    zero = BOND | {"coupon": 0.0, "maturity": "2029-12-30", "price": 60.0}
    portfolio = opened([zero], rates="zero", factors="spread", spread_moves="relative")
    own = -np.log(0.6) / 5 - COLUMNS["USD 5Y"][-1]
    ratios = COLUMNS["spread BBB"][1:] / COLUMNS["spread BBB"][:-1]
    expected = -portfolio.value * np.expm1(-5 * own * (ratios - 1))
    assert risk.scenario_losses(portfolio).total == pytest.approx(expected, rel=1e-8)


def test_risk_that_the_data_lack_is_stated_with_its_exposure():
    bare = without("USDMXN", "EURUSD", "spread A", "spread BBB")
    portfolio = opened([BOND | {"fx_rate": 20.0, "price": 97.0}], bare)
    currency, spread = risk.risk_report(portfolio, methods=["historical"]).findings[:2]
    assert f"holds {portfolio.value:,.2f} in USD" in currency.text
    assert "give the table `curves` a column USDMXN" in currency.text
    assert f"lose {portfolio.spread_dv01.sum():,.2f}" in spread.text
    assert risk.value_at_risk(portfolio).var == pytest.approx(
        var([BOND | {"price": 97.0}], factors="rates"), rel=1e-9
    )


def test_a_history_that_covers_some_of_the_risk_is_no_licence_to_drop_the_rest():
    with pytest.raises(InputError, match=r"Spread risk is not in the figures.*BB"):
        var([BOND, BOND | {"rating": "BB"}])
    with pytest.raises(InputError, match=r"Currency risk is not in the figures.*EURMXN"):
        var([BOND, BOND | {"currency": "EUR", "fx_rate": 21.0}], without("EURUSD"))


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("USDMXN", lambda x: x[-150:].fill(x[-150]), "USDMXN is stale"),
        ("spread BBB", lambda x: x[-150:].fill(x[-150]), "spread BBB is stale"),
        ("USDMXN", lambda x: np.divide(1, x, out=x), "upside down"),
        ("USDMXN", lambda x: np.divide(1, x[:90], out=x[:90]), "upside down"),
        ("USDMXN", lambda x: x[-1:].fill(np.nan), "no price of that|no rate for"),
        ("USDMXN", lambda x: x[::2].fill(np.nan), "USDMXN has no quote on"),
        ("spread BBB", lambda x: x[::2].fill(np.nan), "spread BBB has no quote on"),
        ("USDMXN", lambda x: x[99:100].fill(1.4 * x[99]), "USDMXN leaps"),
        ("spread BBB", lambda x: x[99:100].fill(x[99] + 0.02), "spread BBB leaps"),
    ],
)
def test_a_faulty_factor_is_found(name, change, words):
    with pytest.raises(InputError, match=words):
        var([BOND], changed(name, change), factors="fx" if name == "USDMXN" else "spread")
    assert not [each for each in risk.check_portfolio(opened([BOND])) if each.severity != "note"]


def test_a_backtest_revalues_the_currencies_and_spreads_of_each_date():
    found = risk.backtest(opened(window=280))
    before = {name: values[:-1] for name, values in COLUMNS.items()}
    zero = [BOND | {"coupon": 0.0, "maturity": "2029-12-30"}]
    worth = 1e6 * COLUMNS["USDMXN"] * np.exp(-5 * (COLUMNS["USD 5Y"] + COLUMNS["spread BBB"]))
    losses = risk.backtest(opened(zero, window=280, rates="zero")).losses
    assert losses == pytest.approx(-np.diff(worth)[280:], rel=1e-9)
    # On the shorter history the lives are the same, since its last date is today's too.
    unpriced = [row for row in ROWS if row["price"] is None and row["Desk"] != "swap"]
    last = risk.backtest(opened(unpriced, window=280)).var[-1]
    assert last == pytest.approx(var(unpriced, before, window=280), rel=1e-9)
    assert found.observations == 19


def test_gathering_payments_on_nodes_changes_no_pnl(monkeypatch):
    portfolio = opened(
        factor_books.rows(1, 900), factor_books.history(1, 200, size=8), rates="zero"
    )
    scenarios = Scenarios(portfolio.factors, np.diff(portfolio.history.levels, axis=0))
    monkeypatch.setattr(discounted, "_WORTH_GATHERING", 0)
    quick = portfolio.pnl(scenarios, by="Desk").pnl
    monkeypatch.setattr(discounted, "_WORTH_GATHERING", np.inf)
    plain = portfolio.pnl(scenarios, by="Desk").pnl
    assert 0 < np.abs(quick - plain).max() < 1e-9 * np.abs(plain).max()


def test_a_portfolio_on_another_market():
    portfolio = opened(rates="zero")
    earlier = portfolio.on(portfolio.market_on("2024-06-28"))
    move = earlier.market.levels - portfolio.market.levels
    gain = portfolio.pnl(Scenarios(portfolio.factors, move[None])).total[0]
    assert earlier.value - portfolio.value == pytest.approx(gain, rel=1e-9)
