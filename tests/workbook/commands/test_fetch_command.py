"""`xlrates fetch` and the button's side of it, against a server on localhost."""

import datetime as dt
import gzip
import io
import json
import logging
import os
import socket
import ssl
import sys

import numpy as np
import pytest
import trustme

import xlrates_udfs as xl
from support import feeds
from support.commands import xlrates
from support.feeds import TOKEN, made_up, reply, serving
from support.needs import shared_data
from xlrates import data, folders
from xlrates.feeds import client
from xlrates.feeds.sources import NAMED, parse_source
from xlrates_udfs.hosts import dispatch
from xlrates_workbook.book.example_data import bonds_for

YEAR_END = ("--to", "2024-12-31")
DECEMBER = ("--from", "2024-12-02", *YEAR_END)
PAGE = "<!DOCTYPE html><html><body>Sign in to the network</body></html>"


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path, tmp_path_factory):
    with feeds.fetching(monkeypatch, tmp_path, tmp_path_factory.mktemp("home")) as server:
        yield server


def fetched(*arguments):
    run = xlrates("fetch", *arguments, "--out", "f.csv")
    assert run.status == 0, run.err
    return text()


def text():
    with open("f.csv", encoding="utf-8") as file:
        return file.read()


def refused(*arguments):
    """The reason. The folder must be as it was."""
    before = {name: os.stat(name).st_mtime_ns for name in os.listdir()}
    run = xlrates("fetch", *arguments, "--out", "f.csv")
    assert (run.status, run.out) == (2, "")
    assert {name: os.stat(name).st_mtime_ns for name in os.listdir()} == before
    assert TOKEN not in run.err
    return run.err.splitlines()[-1]


def test_the_recorded_replies(server):
    packed = gzip.compress(shared_data("feeds/nyfed_sofr.json").read_bytes())
    server.script = [reply(packed, Content_Encoding="gzip")]
    assert fetched("SOFR", "--from", "2024-06-01", "--to", "2024-06-06") == (
        "date,SOFR\n2024-06-03,5.35\n2024-06-04,5.33\n2024-06-05,5.33\n2024-06-06,5.33\n"
    )
    server.script = [reply(shared_data("feeds/banxico.json").read_bytes())]
    assert fetched("banxico:SF43718", "--from", "2020", "--to", "2020", "--force") == (
        "date,SF43718\n2020-11-26,20.0467\n2020-11-27,20.0777\n"
    )
    assert server.paths == [
        "/api/rates/secured/sofr/search.json?startDate=2024-06-01&endDate=2024-06-06",
        "/SieAPIRest/service/v1/series/SF43718/datos/2020-01-01/2020-12-31",
    ]


def test_the_treasurys_years_join_into_its_own_history(server):
    server.treasury = feeds.real_treasury()
    fetched("treasury", "--from", "2018", *YEAR_END)
    assert server.paths[-1] == (
        "/resource-center/data-chart-center/interest-rates/daily-treasury-rates.csv/2018/all"
        "?type=daily_treasury_yield_curve&field_tdr_date_value=2018&_format=csv"
    )
    ours, theirs = map(data.read_curves, ("f.csv", shared_data("us/treasury_par_1990_2024.csv")))
    since = theirs.dates >= np.datetime64("2018-01-01")
    np.testing.assert_array_equal(ours.dates, theirs.dates[since])
    np.testing.assert_array_equal(ours.tenors, theirs.tenors)
    np.testing.assert_array_equal(ours.rates, theirs.rates[since])


def test_the_treasurys_other_headers(server):
    server.script = [
        reply('Date,"1 Mo","1.5 Month","30 Yr"\n01/03/2024,5.54,N/A,4.05\n01/02/2024,5.55,5.5,')
    ]
    assert fetched("treasury", "--from", "2024", *YEAR_END) == (
        "date,1M,1.5M,30Y\n2024-01-02,5.55,5.5,\n2024-01-03,5.54,,4.05\n"
    )
    server.script = [reply('Date,"5 YR","10 YR"\n01/03/2024,1.76,1.71\n01/02/2024,1.76,1.74')]
    fetched("treasury", "real", "--from", "2024", *YEAR_END, "--force")
    assert "type=daily_treasury_real_yield_curve" in server.paths[-1]
    assert data.read_curves("f.csv").issuers == ("Real", "Real")


@pytest.mark.parametrize("name", [name for name in NAMED if "treasury" not in name])
def test_every_name_gives_a_file_that_needs_no_option(name):
    source = parse_source(name)
    fetched(name, *DECEMBER)
    expected = [made_up(id, dt.date(2024, 12, 31)) for id in source.columns]
    if source.kind == "macro":
        assert data.read_dated_table("f.csv").values[-1].tolist() == expected
    else:
        read = data.read_curves if source.kind == "curves" else data.read_history
        assert np.ravel(100 * read("f.csv").rates[-1]) == pytest.approx(expected)


def test_rates_near_zero_are_not_read_as_decimals(server):
    server.script = [
        reply("DATE,DGS1MO\n2021-06-01,0.01\n2021-06-02,.\n2021-06-03,\n2021-06-04,0.05\n")
    ]
    fetched("fred:DGS1MO", "--from", "2021-06-01", "--to", "2021-06-04")
    assert server.paths == ["/graph/fredgraph.csv?id=DGS1MO&cosd=2021-06-01&coed=2021-06-04"]
    assert data.read_history("f.csv").rates == pytest.approx([0.0001, 0.0005])
    server.script = [reply("DATE,DGS1MO\n2021-06-04,0.05\n2021-06-07,0.04\n")]
    fetched("fred:DGS1MO", "--to", "2021-06-07")
    assert data.read_history("f.csv").rates == pytest.approx([0.0001, 0.0005, 0.0004])


def test_banxicos_gaps_thousands_and_batches(server):
    rows = [("02/12/2024", "1,234,567.5"), ("03/12/2024", "N/E"), ("04/12/2024", "-12")]
    series = {"idSerie": "SF1", "datos": [{"fecha": day, "dato": value} for day, value in rows]}
    server.script = [reply(json.dumps({"bmx": {"series": [series]}}))]
    assert fetched("banxico:sf1", *DECEMBER) == "date,SF1\n2024-12-02,1234567.5\n2024-12-04,-12\n"
    fetched("banxico", *(f"SF{n}" for n in range(25)), *DECEMBER, "--force")
    assert [path.count("SF") for path in server.paths[1:]] == [20, 5]


def test_the_new_york_feds_averages_are_no_rates(server):
    rows = [
        {"effectiveDate": "2024-12-03", "type": "SOFRAI", "average30day": 4.6, "index": 1.17},
        {"effectiveDate": "2024-12-02", "type": "SOFR", "percentRate": 4.64},
    ]
    server.script = [reply(json.dumps({"refRates": rows}))]
    assert fetched("sofr", *DECEMBER) == "date,SOFR\n2024-12-02,4.64\n"


@pytest.mark.parametrize("source", ["treasury", "sofr", "cetes", "fred:DGS2,DGS10"])
def test_an_update_asks_once_for_each_series_and_gives_the_file_of_one_download(source, server):
    whole = fetched(source, "--from", "2021", *YEAR_END)
    fetched(source, "--from", "2022-06-01", "--to", "2024-03-15", "--force")
    server.requests.clear()
    fetched(source, *YEAR_END)
    assert len(server.paths) == 1 + source.count(",")
    assert fetched(source, "--from", "2021", *YEAR_END) == whole


@pytest.mark.slow
def test_the_treasurys_slow_files_are_not_asked_for_again(server):
    server.treasury = feeds.real_treasury()
    whole = fetched("treasury", "--from", "1990", *YEAR_END)
    server.requests.clear()
    assert fetched("treasury", "--from", "1990", *YEAR_END) == whole
    assert [path for path in server.paths if "/2024/" not in path] == []


def test_a_new_series_is_added_and_a_revision_is_counted(server):
    fetched("fred:DGS2", "--from", "2024-12-02", "--to", "2024-12-03")
    revised = made_up("DGS2", dt.date(2024, 12, 3)) + 0.01
    server.script = [reply(f"DATE,DGS2\n2024-12-03,{revised}\n2024-12-04,7.5\n")]
    run = xlrates("fetch", "fred:DGS2,DGS10", "--to", "2024-12-04", "--out", "f.csv")
    assert "New values: 4. Revised: 1." in run.out
    assert run.err == ""  # progress is for a terminal
    assert data.read_curves("f.csv").rates[1, 0] == pytest.approx(revised / 100)


def test_fred_gets_the_librarys_own_user_agent_and_the_others_ours(server):
    fetched("fred:DGS2", *DECEMBER)
    fetched("sofr", *DECEMBER, "--force")
    agents = [headers["User-Agent"].partition("/")[0] for _, headers in server.requests]
    assert agents == ["python-requests", "xlrates"]


@pytest.mark.parametrize(
    ("name", "id", "pair", "value"),
    [
        ("usdmxn", "DEXMXUS", "USDMXN", 20.8557),
        ("eurusd", "DEXUSEU", "EURUSD", 1.0351),
        ("gbpusd", "DEXUSUK", "GBPUSD", 0.0125),  # small enough to be taken for a rate
        ("usdjpy", "DEXJPUS", "USDJPY", 157.37),
        ("fix", "SF43718", "USDMXN", 20.7862),
    ],
)
def test_an_exchange_rate_is_headed_by_its_pair_and_never_scaled(name, id, pair, value, server):
    server.revised[id, server.today] = value
    lines = fetched(name, *DECEMBER).splitlines()
    assert (lines[0], lines[-1]) == (f"date,{pair}", f"2024-12-31,{value}")
    assert dispatch.call("start download", [f"{name} 2024"], "en", 1900) == "macro"
    while len(rows := dispatch.call("poll download", [f"{name} 2024"], "en", 1900)) == 1:
        pass
    assert (rows[0], rows[-1]) == (["date", pair], [45657, value])


def test_an_empty_period_keeps_the_file(server):
    before = fetched("fondeo", "--from", "2024-12-02", "--to", "2024-12-20")
    server.today = dt.date(2020, 1, 1)
    assert fetched("fondeo", *YEAR_END) == before
    assert "no values of TIIE de Fondeo" in refused("fondeo", *DECEMBER, "--force")


@pytest.mark.parametrize("source", ["treasury", "sofr", "cetes", "fred:DGS10"])
@pytest.mark.parametrize(
    ("failure", "reason", "attempts"),
    [
        (reply(""), "was empty", 4),
        (reply(PAGE), "web page", 4),
        (reply("Date,x\n" + "9" * 50, cut=20), "cut short", 4),
        (reply('{"refRates": [{"type": "SO', has_length=False), "cut short", 4),
        (reply(b"\x1f\x8b not gzip", Content_Encoding="gzip"), "cut short", 4),
        (reply('{"bmx": [], "refRates": 3}'), "cut short", 4),
        (reply(PAGE, 503), "status 503", 4),
        (reply(PAGE, 403), "status 403", 1),
        (reply("", 429, Retry_After="3600"), "wait 3600 seconds", 1),
        (lambda request: None, "no connection", 4),
    ],
)
def test_a_failure_never_replaces_good_data(source, failure, reason, attempts, server):
    fetched(source, "--from", "2024-12-02", "--to", "2024-12-13")
    server.script, server.requests = [failure] * 9, []
    assert reason in refused(source, *YEAR_END)
    assert len(server.requests) == attempts


def test_a_file_that_ends_early_is_noticed_without_a_length(server):
    whole = server.treasury_file(2024) + "\n"
    for cut in (len(whole) // 2, whole.index("03/01/2024"), len(whole) - 2):
        server.script = [reply(whole, has_length=False, cut=cut)] * 4
        assert "cut short" in refused("treasury", "--from", "2024", *YEAR_END)


def test_a_failure_in_a_later_request_writes_nothing(server):
    server.script = [None, None, *[reply(PAGE)] * 4]
    assert "web page" in refused("treasury", *YEAR_END)


def test_a_series_whose_history_is_withheld_keeps_it_and_reports_the_gap(server):
    before = fetched("fred:SP500", "--from", "2024-01-02", "--to", "2024-01-31")
    server.script = [reply("DATE,SP500\n2024-12-30,5906.94\n")]
    run = xlrates("fetch", "fred:SP500", *YEAR_END, "--out", "f.csv")
    assert "between 2024-01-31 and 2024-12-30" in run.out
    assert text() == before + "2024-12-30,5906.94\n"


def test_throttling_is_waited_out(server):
    limit = '{"error": {"mensaje": "Límite de consultas superado.", "secondsToReset": 55}}'
    server.script = [reply(limit, 400), reply("", 429, Retry_After="30"), reply("")]
    fetched("udi", *DECEMBER)
    assert [wait for wait in server.waits if wait] == [55, 30, 8]


def test_a_silent_or_endless_server_is_left(server, monkeypatch):
    def drip(request):
        reply(has_length=False)(request)
        while not server.closing.wait(0.01):
            request.wfile.write(b"9")

    monkeypatch.setattr(client, "SILENT_SECONDS", 0.1)
    monkeypatch.setattr(client, "REPLY_SECONDS", 0.1)
    server.script = [lambda _: server.closing.wait(), drip] * 2
    assert "too long" in refused("sofr")


def test_a_replys_size_is_capped_once_unpacked(server):
    server.script = [reply(gzip.compress(b" " * (client.MOST_BYTES + 1)), Content_Encoding="gzip")]
    assert "over 30,000,000 bytes" in refused("sofr")


def test_no_connection(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("XLRATES_NYFED_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        assert "no connection" in refused("sofr")
        assert "no hay conexión" in refused("sofr", "--lang", "es")


def test_the_token_goes_in_a_header_to_banxico_alone(server, caplog):
    caplog.set_level(logging.DEBUG)
    for source in ("cetes", "sofr", "fred:DGS2", "treasury"):
        assert TOKEN not in fetched(source, *DECEMBER, "--force")
    assert [TOKEN in str(request) for request in server.requests] == [True, False, False, False]
    assert server.requests[0][1]["Bmx-Token"] == TOKEN
    assert "SieAPIRest" in caplog.text
    assert TOKEN not in caplog.text


def test_no_redirect_leaves_the_host(server):
    with serving() as other:
        server.script = [reply("", 302, Location=other.url + "/x")] * 2
        assert "did not take the token" in refused("udi")
        assert "elsewhere" in refused("sofr")
        assert not other.requests
    server.script = [reply("", 301, Location="/graph/fredgraph.csv?id=A&cosd=2024-12-31&coed=2025")]
    assert fetched("fred:A").startswith("date,A\n2024-12-31")


def test_a_bad_token_is_never_shown(server, monkeypatch):
    server.script = [reply(json.dumps({"error": {"mensaje": f"Token inválido: {TOKEN}"}}), 400)]
    assert "did not take the token" in refused("udi")
    monkeypatch.setenv("XLRATES_BANXICO_TOKEN", f"{TOKEN}\nmore")
    assert "one word" in refused("udi")
    assert len(server.requests) == 1


def test_the_token_is_saved_for_the_user_alone(monkeypatch):
    monkeypatch.delenv("XLRATES_BANXICO_TOKEN")
    assert "--save-token" in refused("udi")
    monkeypatch.setattr(sys, "stdin", io.StringIO(TOKEN + "\n"))
    assert TOKEN not in xlrates("fetch", "--save-token").out
    assert (
        sys.platform == "win32"
        or (folders.settings() / "banxico-token.txt").stat().st_mode & 0o777 == 0o600
    )
    assert fetched("udi", *DECEMBER).startswith("date,UDI\n")


def test_the_systems_proxy_is_used(server, monkeypatch):
    with serving() as proxy:
        monkeypatch.delenv("no_proxy")
        monkeypatch.setenv("http_proxy", proxy.url)
        fetched("sofr", *DECEMBER)
        assert proxy.paths[0].startswith(server.url)
    assert not server.requests


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_certificate_must_be_trusted(variable, monkeypatch):
    if variable == "SSL_CERT_FILE" and sys.platform != "linux":
        pytest.skip("only on Linux does a variable name the system's store")
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with serving(tls) as secure, authority.cert_pem.tempfile() as path:
        monkeypatch.setenv("XLRATES_BANXICO_URL", secure.url)
        assert "does not trust" in refused("udi")
        assert not secure.requests
        monkeypatch.setenv(variable, path)
        fetched("udi", *DECEMBER)


def test_an_address_is_the_users_and_can_be_switched_off(server, monkeypatch):
    for source in (server.url, f"fred:{server.url}", "banxico:../SF1", "fred:A&id=B", "DGS10", ""):
        assert "is not known" in refused(source)
    monkeypatch.setenv("XLRATES_FRED_URL", server.url.replace("http", "ftp"))
    assert "must begin with https://" in refused("fred:DGS10")
    monkeypatch.setenv("XLRATES_FRED_URL", "off")
    assert "switched off" in refused("fred:DGS10")
    assert not server.requests


@pytest.mark.parametrize(
    "content",
    [
        "id,face,coupon,maturity\nA,100,5%,2030-01-15\n",
        "date,1Y,10Y\n2024-12-02,9.1,10.2\n2024-12-03,9.2,10.3\n",
        "date,1Y,10Y\n2024-12-02,0.043,0.0419\n2024-12-03,0.0427,0.0423\n",
        "note,date,1Y\nchecked,2024-12-02,4.3\n",
    ],
)
def test_another_file_is_replaced_only_by_force(content, tmp_path):
    (tmp_path / "f.csv").write_text(content)
    assert "--force" in refused("treasury", *YEAR_END)
    assert fetched("treasury", *DECEMBER, "--force").startswith("date,1M,2M")


def test_other_refusals(server):
    assert "a date such as" in refused("sofr", "--from", "01/02/2024")
    assert "after the last" in refused("sofr", "--from", "2025", *YEAR_END)
    assert "not a workbook" in xlrates("fetch", "sofr", "--out", "mine.xlsm").err
    assert not server.requests
    server.script = [reply(PAGE, 404)]
    assert "no series NOSUCH" in refused("fred:nosuch")


@pytest.mark.slow
def test_two_commands_give_a_risk_report_from_an_empty_folder(server):
    server.treasury = feeds.real_treasury()
    assert xlrates("fetch", "treasury", *YEAR_END).status == 0
    run = xlrates("workbook", "--curves", "treasury.csv")
    assert sorted(os.listdir()) == ["treasury.csv", "xlrates.xlsm"]
    header, rows = server.treasury
    theirs = [
        header,
        *([day, *(float(c) / 100 if c else None for c in r)] for day, r in rows.items()),
    ]
    window = data.read_curves("treasury.csv").dates.size - 1
    expected = xl.PortfolioVaR(bonds_for(theirs).rows, theirs, 0.99, None, 1, f"window={window}")
    assert f"{expected:,.2f}" in run.out
