"""A sound book gives the same value and VaR however its publisher writes it, or is refused."""

import datetime as dt

import numpy as np
import pytest

import xlrates_udfs as xl
from support.advice import pasted_options
from support.samples.holdings import CURVES, TODAY, analytics, book, findings
from support.sheets import assert_refused, column
from xlrates_udfs.hosts.file_import import read_table

D, SEEDS = dt.date, 10
RATES = {"EUR": (1.05, 1.25), "CHF": (1.005, 1.03), "MXN": (0.05, 0.06), "JPY": (0.006, 0.009)}


def sound_book(random):
    """Rows under our own names, with every figure that a publisher might print."""
    rows = []
    for number in range(int(random.integers(3, 9))):
        maturity = TODAY + dt.timedelta(int(random.integers(500, 9000)))
        coupon = int(random.integers(16, 56)) / 8
        rows.append(
            {
                "id": f"B{number}",
                "face": float(random.integers(1, 900) * 5000),
                "coupon": coupon,
                "maturity": maturity.replace(day=min(maturity.day, 27)),
                "frequency": float(random.choice([1, 2, 4, 12])),
                "ytm": float(random.uniform(3.5, 6)),
            }
        )
    for row, found in zip(rows, analytics(book(*rows)), strict=False):
        row["price"] = round(found["clean_price"], 3)
        row["accrued"] = round(found["accrued"] * row["face"] / 100, 2)
        row["clean"] = round(row["price"] * row["face"] / 100, 2)
        row["market_value"] = row["clean"] + row["accrued"]
    return rows


def rewritten(rows, random, reading):
    """The same book in that reading, with a random choice of the figures that could show it."""
    shown = {name for name in ("price", "ytm", "accrued", "market_value") if random.random() < 0.6}
    scale, unit = random.choice([1e3, 1e6]), random.choice([1, 10, 1000])
    title, is_clean = random.choice([1, 100, 1000]), reading == "clean" or random.random() < 0.3
    # A reading can show only beside another figure that depends on it.
    shown |= {
        "clean": {"market_value"},
        "dirty": {"market_value"},
        "faces": {random.choice(["market_value", "accrued"])},
        "values": {"market_value"},
        "months": {"accrued"},
        "inverse": {"market_value", "price"},
    }.get(reading, set())
    shown -= {"price"} if reading in ("clean", "dirty") else set()
    shown |= {"price"} if reading == "prices" or not shown & {"price", "market_value"} else set()
    written = []
    for row in rows:
        new = {k: v for k, v in row.items() if k in shown | {"id", "face", "coupon", "maturity"}}
        new |= {k: row[k] for k in ("frequency", "currency", "fx_rate") if k in row}
        if "market_value" in shown and is_clean and reading != "dirty":
            new["market_value"] = row["clean"]
        if reading == "faces":
            new["face"] /= scale
        elif reading == "values":
            new["market_value"] /= scale
        elif reading == "prices":
            new["price"] *= unit / 100
        elif reading == "months":
            new["frequency"] = 12 / row["frequency"]
        elif reading == "quantity":
            new["quantity"] = new.pop("face") / title
        elif reading == "titles":
            new |= {"quantity": row["face"] / title, "face": float(title)}
        elif reading == "total":
            new["quantity"] = row["face"] / title
        elif reading == "inverse":
            new["market_value"] *= row["fx_rate"]
            new["fx_rate"] = 1 / row["fx_rate"]
        written.append(new)
    return written


def value_and_var(rows, options=""):
    options += "; curve_currency=any; window=100"
    var = xl.PortfolioVaR(book(*rows), CURVES, None, None, 1, options)
    if isinstance(var, str):
        return var
    return sum(
        column(xl.PortfolioPositions(book(*rows), CURVES, options[:-12]), "value")[: len(rows)]
    ), var


READINGS = ["clean", "dirty", "faces", "values", "prices", "months", "quantity", "titles", "total"]


@pytest.mark.slow
@pytest.mark.parametrize("reading", [*READINGS, "inverse"])
def test_a_rewritten_book_is_the_same_or_is_refused(reading):
    read, seeds = 0, range(SEEDS)
    for seed in seeds:
        random = np.random.default_rng([seed, len(reading), ord(reading[0])])
        rows = sound_book(random)
        if reading == "inverse":
            code = str(random.choice(list(RATES)))
            foreign = {"currency": code, "fx_rate": float(random.uniform(*RATES[code]))}
            home = {"currency": "USD", "fx_rate": 1.0}
            rows = [row | (foreign if at % 2 else home) for at, row in enumerate(rows)]
        ours = ("id", "face", "coupon", "maturity", "frequency", "price", "currency", "fx_rate")
        expected = value_and_var([{k: row[k] for k in ours if k in row} for row in rows])
        found = value_and_var(written := rewritten(rows, random, reading))
        assert isinstance(found, str) or found == pytest.approx(expected, rel=1e-6), (seed, written)
        read += not isinstance(found, str)
    assert read >= len(seeds) / 2


ROWS = sound_book(np.random.default_rng(5))
TERMS = ("id", "face", "coupon", "maturity", "frequency")
PLAIN = [{k: row[k] for k in (*TERMS, "price")} for row in ROWS]
WORTH = sum(row["market_value"] for row in ROWS)


def changed(*kept, dropped=(), **columns):
    """ROWS with those figures, and columns that are functions of a row."""
    names = [name for name in (*TERMS, *kept) if name not in dropped]
    return [{k: row[k] for k in names} | {k: f(row) for k, f in columns.items()} for row in ROWS]


def worth(rows, options=""):
    return analytics(book(*rows), TODAY, None, options)[-1]["dirty_value"]


@pytest.mark.parametrize(
    ("rows", "said", "option"),
    [
        (changed(market_value=lambda r: r["clean"]), "exclude accrued", "value_basis=dirty"),
        (changed("price", "accrued", face=lambda r: r["face"] / 1e3), "by 1,000", "faces_in=1"),
        (changed("ytm", price=lambda r: r["price"] * 10), "per 1,000 of face", "price_per=100"),
        (changed("ytm", market_value=lambda r: r["clean"] / 1e3), "by 1,000", "values_in=1"),
        (
            changed("price", "accrued", frequency=lambda r: 12 / r["frequency"]),
            "months between",
            "frequency_in=year",
        ),
        (changed("market_value", quantity=lambda r: 7.0), "not multiplied", "face_of=title"),
    ],
)
def test_a_choice_is_stated_and_its_option_overrules_it(rows, said, option):
    assert worth(rows) == pytest.approx(WORTH)
    assert any(said in note and option in note for note in findings(book(*rows)))
    assert value_and_var(rows, option) != pytest.approx(value_and_var(rows))


def test_an_import_keeps_what_was_stated(tmp_path):
    table = book(*changed(market_value=lambda r: r["clean"] + 0.37))
    (path := tmp_path / "b.csv").write_text("\n".join(",".join(map(str, row)) for row in table))
    imported = read_table(path, "bonds", {"value_basis": "clean"})
    assert analytics(imported)[-1]["dirty_value"] == pytest.approx(WORTH)


def test_the_yields_show_clean_values_that_are_on_no_tick():
    random = np.random.default_rng(1)
    days = random.integers(200, 4000, 60).tolist()
    rows = [
        {"face": 1e6, "coupon": 5.0, "maturity": (TODAY + dt.timedelta(n)).replace(day=15)}
        for n in days
    ]
    *priced, total = analytics(book(*(row | {"ytm": random.normal(4.5, 0.02)} for row in rows)))
    for accrues in (0, 1):
        values = [1e4 * (each["clean_price"] + accrues * each["accrued"]) for each in priced]
        listed = [row | {"market_value": round(v, 2)} for row, v in zip(rows, values, strict=True)]
        assert worth(listed) == pytest.approx(total["dirty_value"])


def test_a_market_value_that_nothing_tests_is_dirty_with_a_warning():
    rows = changed(market_value=lambda r: r["clean"] + 0.37)
    assert any("value_basis=clean" in text for text in findings(book(*rows), severity="warning"))


def in_months(header):
    return changed("price", dropped=["frequency"], **{header: lambda r: 12 / r["frequency"]})


@pytest.mark.parametrize(
    "rows",
    [
        changed(market_value=lambda r: r["market_value"] / 1000),
        changed("market_value", face=lambda r: r["face"] / 1000),
        changed("price", dropped=["face"], Quantity=lambda r: r["face"]),
        changed("price", Shares=lambda r: 0.0),
        changed("price", Units=lambda r: r["face"] / 1000),
        changed(price=lambda r: r["price"] / 100),
        changed("price", Type=lambda r: "EOD"),
        changed("price", **{"Sinking date": lambda r: "2030-01-15", "Step; dates": lambda r: "Y"}),
        in_months("Periodicidad"),
        in_months("frequency"),
        changed(
            "price",
            "accrued",
            face=lambda r: r["face"] / 1e3,
            frequency=lambda r: 12 / r["frequency"],
        ),
        in_months("Pmt freq of bond (months)"),
        [
            row | {"price": row["price"] * 10, "Record": "x", "Type": "EOD", "Put option": "Y"}
            for row in in_months("Payment interval")
        ],
    ],
)
def test_the_advice_of_one_refusal_gives_the_right_figure(rows):
    refusal = value_and_var(rows)
    assert_refused(refusal)
    assert value_and_var(rows, pasted_options(refusal)) == pytest.approx(value_and_var(PLAIN))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed("price", face=lambda r: 0.0), ("worth nothing",)),
        (
            changed(price=lambda r: 115.0, maturity=lambda r: D(2027, 3, 1)),
            ("far from the market",),
        ),
        (changed("price", duration=lambda r: 30.0), ("publisher's is 30.00", "duration:ignore")),
        (changed("price", accrued=lambda r: r["accrued"] * 57), ("accrued interest", "times ours")),
    ],
)
def test_a_result_that_makes_no_sense_is_an_error(rows, words):
    assert_refused(value_and_var(rows), *words, "strict=false")
    assert any(words[0] in text for text in findings(book(*rows), severity="error"))
    assert not isinstance(value_and_var(rows, "strict=false"), str)


def test_a_small_odd_row_and_a_confirmed_distressed_book_are_no_errors():
    odd = PLAIN[0] | {"id": "odd", "face": 1000.0, "price": 175.0, "duration": 60.0}
    assert not findings(book(*PLAIN, odd), severity="error")
    distressed = changed(price=lambda r: 20.0, market_value=lambda r: r["face"] / 5)
    assert not findings(book(*distressed), severity="error")


def test_a_warning_names_a_round_ratio():
    rows = changed("price", accrued=lambda r: 1000 * r["accrued"] / r["face"])
    assert any("`accrued` is exactly 10 times ours" in text for text in findings(book(*rows)))


def test_a_curve_that_no_market_could_have_is_an_error():
    curves = [CURVES[0], *([*row[:-1], row[-1] + 0.15] for row in CURVES[1:])]
    assert_refused(xl.PortfolioVaR(book(*PLAIN), curves, options="units=decimal"), "no market")


def test_a_pool_needs_its_duration_and_a_label_is_no_unused_column():
    rows = changed("price", Sector=lambda r: "Agency MBS", Desk=lambda r: "Rates")
    assert_refused(value_and_var(rows), "pool", "Sector:ignore")
    assert_refused(value_and_var(changed("price", Name=lambda r: "FNMA TBA 30 YR")), "pool")
    lenders = [row | {"Sector": "Thrifts & Mortgage Finance", "Call option": "No"} for row in rows]
    assert value_and_var(lenders) == value_and_var(PLAIN)
    assert not any("not used" in text for text in findings(book(*rows), options="bad_rows=skip"))


@pytest.mark.parametrize(
    "headers",
    [
        ("Titolo", "Valore nominale", "Cedola", "Data di scadenza", "Periodicità cedola", "Prezzo"),
        ("Ativo", "Valor de face", "Taxa de cupão", "Data de vencimento", "Frequência", "Preço"),
    ],
)
def test_italian_and_portuguese_headers(headers):
    words = {1: "annuale", 2: "semestrale", 4: "trimestral", 12: "mensal"}
    rows = [row | {"frequency": words[row["frequency"]]} for row in PLAIN]
    assert worth([dict(zip(headers, row.values(), strict=True)) for row in rows]) == worth(PLAIN)


def test_a_currency_with_a_full_stop_is_the_same_currency():
    assert worth([PLAIN[0] | {"currency": "USD."}, PLAIN[1] | {"currency": "USD"}]) == worth(
        PLAIN[:2]
    )
