"""The daily run of `xlrates var`: its log, its exit status, its record and its first page."""

import csv
import datetime as dt
import hashlib
import json
import os
import re
import shlex
import shutil

import numpy as np
import pytest

import xlrates_udfs as xl
from support.commands import xlrates
from support.needs import ROOT
from support.oracles.risk import OracleBook
from support.pdf import pdf_pages
from support.samples.markets import clustered_curves, daily_cells
from support.sheets import as_dict
from xlrates import __version__
from xlrates_udfs.samples import risk as samples

D = dt.date
TENORS = [1, 2, 5, 10]
CURVES = daily_cells([f"{years}Y" for years in TENORS], clustered_curves(4, 140, 0.04))
RATES = {row[0]: np.array(row[1:]) for row in CURVES[1:]}
DAYS = list(RATES)[-21:]  # from 3 December
HEADER = ["id", "face", "coupon", "maturity", "Desk", "currency", "trade_price"]
TERMS = {
    "A": (0.04, D(2027, 6, 15), "Rates"),
    "B": (0.035, D(2029, 3, 15), "Rates"),
    "C": (0.05, D(2033, 12, 20), "Long"),
    "M": (0.03, D(2024, 12, 10), "Rates"),
}
OPENING = {"A": 2e6, "B": -5e5, "C": 0.0, "M": 1e6}
# By day: the bond, the face bought, and its clean price.
TRADES = {
    2: ("C", 3e6, 104.0),
    7: ("B", 5e5, 98.5),
    11: ("A", -1.5e6, 100.25),
    16: ("C", 1e6, 107.0),
}


def write(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def faces_on(day):
    faces = dict(OPENING)
    for name, face, _ in (trade for at, trade in TRADES.items() if at <= day):
        faces[name] += face
    return {name: face for name, face in faces.items() if TERMS[name][1] > DAYS[day]}


def book_on(day):
    """A position that is closed stays for that day, with no face, to give its price."""
    traded, _, price = TRADES.get(day, (None, 0, None))
    return [HEADER] + [
        [name, face, *TERMS[name], "USD", price if name == traded else None]
        for name, face in faces_on(day).items()
        if face or name == traded
    ]


@pytest.fixture
def run(tmp_path):
    curves = write(tmp_path / "curves.csv", CURVES)

    def run(day, *flags, before=True):
        files = [write(tmp_path / f"{at}.csv", book_on(at)) for at in (day, max(day - 1, 0))]
        flags = (*flags, "--before", files[1]) if day and before else flags
        return xlrates(
            "var", "--bonds", files[0], "--curves", curves, "--date", DAYS[day], "--method",
            "historical", "--confidence", "95", "--coupon-units", "decimal", *flags,
        )  # fmt: skip

    return run


def logged(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_twenty_days_of_pnl_add_up_to_the_change_in_value_and_the_cash(run, tmp_path):
    log = tmp_path / "log.csv"
    for day in range(21):
        assert run(day, "--log", log).status == 0
    rows = logged(log)
    assert [row["date"] for row in rows] == [str(day) for day in DAYS]

    def value(day):
        others = [row for row in book_on(day) if row[0] != "M"]
        found = OracleBook(others, DAYS[day]).values(TENORS, RATES[DAYS[day]]).sum()
        # In its last period, of 183 days, M is discounted at simple interest.
        return found + (1.015e6 / (1 + RATES[DAYS[0]][0] / 2 * 7 / 183) if day == 0 else 0)

    def cost(day, name, face, price):
        coupon, maturity, _ = TERMS[name]
        dates = [
            D(year, (maturity.month - 1 + k) % 12 + 1, maturity.day)
            for year in (2024, 2025)
            for k in (0, 6)
        ]
        last, due = max(d for d in dates if d <= DAYS[day]), min(d for d in dates if d > DAYS[day])
        return face * (price / 100 + coupon / 2 * (DAYS[day] - last) / (due - last))

    received = 1e6 * 1.015 + 2e6 * 0.02 + 3e6 * 0.025  # M matures; A and C pay a coupon
    paid = sum(cost(day, *trade) for day, trade in TRADES.items())
    sums = [sum(float(row[k]) for row in rows[1:]) for k in ("pnl", "cash_received", "cash_paid")]
    assert sums == pytest.approx([value(20) - value(0) + received - paid, received, paid], abs=1e-4)
    assert [row["var"] for row in rows] == ["", *(row["closing_var"] for row in rows[:-1])]
    columns = ([name, *(row[name] for row in rows)] for name in ("date", "var", "pnl"))
    test = as_dict(xl.VaRTest(*columns, 0.95))
    beyond = sum(-float(row["pnl"]) > float(row["var"]) for row in rows[1:])
    assert (test["observations"], test["exceptions"]) == (20, beyond)


def test_a_date_that_is_run_again_replaces_its_row_and_keeps_the_users_notes(run, tmp_path):
    log = tmp_path / "log.csv"
    run(2, "--log", log)
    run(1, "--log", log, before=False)
    lines = log.read_text(encoding="utf-8").splitlines()
    log.write_text("\n".join([f"{lines[0]},note", f"{lines[1]},año", lines[2]]), encoding="utf-8")
    old = logged(log)
    run(1, "--log", log)
    first, second = logged(log)
    assert (old[0]["pnl"], first["note"], second) == ("", "año", old[1] | {"note": ""})
    assert float(first["pnl"])


def test_a_log_is_written_whole_or_not_at_all(run, tmp_path, monkeypatch):
    log = tmp_path / "log.csv"
    run(1, "--log", log)
    kept = log.read_bytes()
    assert "The confidence of" in run(2, "--log", log, "--confidence", "99").err
    assert "--horizon" in run(2, "--log", log, "--horizon", "2").err
    assert run(2, "--log", log, "--report", tmp_path / "no" / "r.pdf").status == 2
    assert "is not a log" in run(2, "--log", tmp_path / "curves.csv").err

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    assert run(2, "--log", log).status == 2
    assert log.read_bytes() == kept
    assert not list(tmp_path.glob(".*"))


@pytest.fixture
def flags(tmp_path):
    limits = [["group", "limit"], ["Long", 100], ["total", "5%"]]
    stress = [
        ["scenario", "from", "to", "factor", "shift"],
        ["Up", None, None, "rates", "100bp"],
        ["Lehman", "2008-09-12", "2008-10-24", None, None],
    ]
    return (
        "--by", "Desk", "--limits", write(tmp_path / "limits.csv", limits), "--stress",
        write(tmp_path / "stress.csv", stress), "--capital", "2e6", "--banking-book",
        write(tmp_path / "bank.csv", samples.BANK.rows()),
    )  # fmt: skip


def test_json_has_the_functions_figures_and_a_record(run, flags, tmp_path):
    done = run(16, *flags, "--json", "--fail-on-breach")
    found, options = json.loads(done.out), f"date={DAYS[16]}"
    assert done.status == 3
    assert [each["status"] for each in found["limits"]] == ["breach", "ok"]
    groups = xl.RiskByGroup(book_on(16), CURVES, "Desk", 0.95, None, 1, None, options)
    assert [each["var"] for each in found["groups"]] == pytest.approx([r[4] for r in groups[1:4]])
    change = xl.VaRChange(book_on(15), book_on(16), CURVES, DAYS[15], DAYS[16], 0.95)
    assert found["var_change"] == pytest.approx(as_dict(change))
    shock = xl.PortfolioShock(book_on(16), CURVES, 0.01, options)
    assert found["stress"][0]["loss"] == pytest.approx(shock[1][2])
    assert found["stress_not_covered"][0]["scenario"] == "Lehman"
    bank = xl.IRRBBReport(samples.BANK.rows(), CURVES, "USD", options)
    assert found["banking_book"]["delta_eve"]["parallel_up"] == pytest.approx(bank[1][1])
    assert found["version"] == __version__
    assert {"decay": 0.94, "by": "Desk", "start": str(DAYS[15])}.items() <= found[
        "settings"
    ].items()
    assert len(found["inputs"]) == 6
    for each in found["inputs"]:
        assert each["sha256"] == hashlib.sha256((tmp_path / each["name"]).read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("en", ["Banco <Uno>: Daily", "thousands of USD", "Limits breached: 1 of 2", "Previous VaR",
                "Roll-down", "The worst is Up", "does not cover: Lehman", "over Basel's 15%",
                "Income projection", "Repricing gap", "-4,100,000"]),
        ("es", ["Banco <Uno>: Informe", "miles de USD", "excedidos: 1 de 2", "VaR anterior",
                "Devengo", "El peor es Up", "libro bancario"]),
    ],
)  # fmt: skip
def test_the_first_page_answers_in_order(run, flags, tmp_path, language, phrases):
    report = tmp_path / "r.pdf"
    done = run(16, *flags, "--report", report, "--firm", "Banco <Uno>", "--lang", language)
    assert done.status == 0
    first, *others = pdf_pages(report)
    places = [" ".join([first, *others]).index(phrase) for phrase in phrases]
    assert places == sorted(places)
    # Only the banking book's own page comes later.
    assert all(phrase in first for phrase in phrases[:8])
    assert phrases[2] in done.out
    assert hashlib.sha256((tmp_path / "16.csv").read_bytes()).hexdigest() in " ".join(others)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--fail-on-breach"], "--fail-on-breach needs --limits"),
        (["--start", "2024-12-08"], "--start is 2024-12-08, and the table `curves` has no rates"),
        (["--by", "Mesa"], "no such column"),
    ],
)
def test_bad_flags_are_named(run, flags, words):
    done = run(5, *flags)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize("name", ["daily-run.md", "corrida-diaria.md"])
def test_the_manuals_morning_prints_what_the_page_shows(name, tmp_path, monkeypatch):
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for file, content in re.findall(r"(?s)`(\w+\.csv)`\n\n```csv\n(.*?)```", page):
        (tmp_path / file).write_text(content, encoding="utf-8")
    command, printed = (re.findall(rf"(?s)```{kind}\n(.*?)```", page)[0] for kind in ("sh", "text"))
    _, *arguments = shlex.split(command.replace("\\\n", ""))
    curves = ROOT / "docs" / re.findall(r"\]\((\S+\.csv)\)", page)[0]
    shutil.copy(curves, arguments[arguments.index("--curves") + 1])
    done = xlrates(*arguments)
    assert done.status == 0, done.err
    assert done.out.endswith(printed), done.out


def test_the_earlier_date_passes_over_a_holiday_in_one_market(tmp_path):
    rows = [[*CURVES[0], "EURUSD"], *([*row, 1.1 + row[4]] for row in CURVES[1:])]
    rows[-2][-1] = None
    held = write(tmp_path / "book.csv", book_on(20))
    done = xlrates(
        "var", "--bonds", held, "--before", held, "--curves", write(tmp_path / "c.csv", rows),
        "--base-currency", "EUR", "--method", "historical", "--json",
    )  # fmt: skip
    assert json.loads(done.out)["pnl"]["start"] == str(DAYS[-3])
