"""Each service's requests and replies. Values keep the service's own unit."""

import csv
import datetime as dt
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, TypeAlias

from xlrates.data.cells.tenor_text import parse_heading
from xlrates.errors import InputError
from xlrates.feeds import access
from xlrates.feeds.client import BadReply, Client, Reply, cut_short, status_cause
from xlrates.messages import Message

Observed: TypeAlias = dict[str, dict[dt.date, float]]  # by series

_GAPS = ("", ".", "N/E", "N/A", "NA", "ND")
_TREASURY_FILES = "/resource-center/data-chart-center/interest-rates/daily-treasury-rates.csv"
# Each table's name in a request, and its first year.
_TREASURY_TABLES = {
    "par": ("daily_treasury_yield_curve", 1990),
    "real": ("daily_treasury_real_yield_curve", 2003),
}
_YEAR_EDGE = dt.timedelta(7)  # within which a year has its first quote, and its last
_FRED_RATES = (
    r"(D?GS|DFII|DTB|TB|MORTGAGE|THREEFY|HQMCB)\d\w*|T\d+Y\w+|SOFR(\d+DAYAVG)?|D?(AAA|BAA)|"
    r"DFF|FEDFUNDS|EFFR|OBFR|IORB|DFEDTAR[UL]?|[DM]PRIME|IR(LTLT|3TIB|STCI)01\w+"
)


class Service(NamedTuple):
    title: Message
    read: Callable[[Client, Sequence[str], dt.date, dt.date], Observed]
    ids: str  # the pattern of one
    at_once: int  # how many a request takes
    rates: str  # the pattern of those that are known to be rates in percent


def dates_in(series: Observed) -> list[dt.date]:
    """The dates on which any series has a value, oldest first."""
    return sorted(set().union(*series.values()))


def _treasury(client: Client, ids: Sequence[str], start: dt.date, end: dt.date) -> Observed:
    """By tenor. A year is one file, whose columns are the tenors quoted in it."""
    (table, first_year), series = _TREASURY_TABLES[ids[0].lower()], Observed()
    for year in range(max(start.year, first_year), min(end.year, dt.date.today().year) + 1):
        query = {"type": table, "field_tdr_date_value": year, "_format": "csv"}
        parse = partial(_treasury_year, client, year)
        columns = client.get(str(year), f"{_TREASURY_FILES}/{year}/all", query, parse)
        for tenor, values in columns.items():
            name = f"Real {tenor}" if "real" in table else tenor
            in_span = {date: value for date, value in values.items() if start <= date <= end}
            series.setdefault(name, {}).update(in_span)
    return series


def _treasury_year(client: Client, year: int, reply: Reply) -> Observed:
    is_new = dt.date.today() < dt.date(year, 1, 1) + _YEAR_EDGE
    if is_new and reply.status == 200 and not reply.text.strip():
        return {}
    with _reading(client, reply):
        header, rows = _csv(reply, ("date",))
        dates = [dt.datetime.strptime(row[0], "%m/%d/%Y").date() for row in rows]
        # The newest row comes first, so a cut loses January.
        if not is_new and not min(dates, default=dt.date.max) <= dt.date(year, 1, 1) + _YEAR_EDGE:
            raise cut_short()
        if any(date.year != year for date in dates):
            raise ValueError
        _, *columns = zip(header, *rows, strict=True)
        return {_tenor(name): _values(zip(dates, cells, strict=True)) for name, *cells in columns}


def _tenor(header: str) -> str:
    if (heading := parse_heading(header)) is None or heading.issuer or heading.is_bare:
        raise ValueError
    return tenor_label(heading.tenor)


def tenor_label(years: float) -> str:
    return f"{years:g}Y" if years >= 1 else f"{12 * years:.3g}M"


def _fred(client: Client, ids: Sequence[str], start: dt.date, end: dt.date) -> Observed:
    def parse(reply: Reply) -> Observed:
        if reply.status in (400, 404):
            raise _unknown_series(ids)
        with _reading(client, reply):
            header, rows = _csv(reply, ("date", "observation_date"))
            if [name.upper() for name in header[1:]] != list(ids):
                raise ValueError
            return {ids[0]: _values((dt.date.fromisoformat(day), value) for day, value in rows)}

    query = {"id": ids[0], "cosd": start, "coed": end}
    return client.get(_span(ids, start), "/graph/fredgraph.csv", query, parse)


def _nyfed(client: Client, ids: Sequence[str], start: dt.date, end: dt.date) -> Observed:
    def parse(reply: Reply) -> Observed:
        with _reading(client, reply):
            rows = [row for row in json.loads(reply.text)["refRates"] if row["type"] == ids[0]]
            pairs = ((dt.date.fromisoformat(r["effectiveDate"]), r["percentRate"]) for r in rows)
            return {ids[0]: _values(pairs)}

    market = "unsecured" if ids[0] in ("EFFR", "OBFR") else "secured"
    path = f"/api/rates/{market}/{ids[0].lower()}/search.json"
    return client.get(_span(ids, start), path, {"startDate": start, "endDate": end}, parse)


def _banxico(client: Client, ids: Sequence[str], start: dt.date, end: dt.date) -> Observed:
    def dated_value(row: dict[str, str]) -> tuple[dt.date, str]:
        return dt.datetime.strptime(row["fecha"], "%d/%m/%Y").date(), row["dato"]

    def parse(reply: Reply) -> Observed:
        _check_banxico(reply, ids)
        with _reading(client, reply):
            series = {each["idSerie"]: each for each in json.loads(reply.text)["bmx"]["series"]}
            rows = {id: series[id].get("datos", ()) for id in ids if id in series}
            observed = {id: _values(map(dated_value, rows[id])) for id in rows}
        if lacking := [id for id in ids if id not in observed]:
            raise _unknown_series(lacking)
        return observed

    path = f"/SieAPIRest/service/v1/series/{','.join(ids)}/datos/{start}/{end}"
    headers = {"Bmx-Token": access.token(), "Accept": "application/json"}
    return client.get(_span(ids, start), path, {}, parse, headers)


def _check_banxico(reply: Reply, ids: Sequence[str]) -> None:
    """Throttling and a bad token have the same status."""
    if reply.status == 404:
        raise _unknown_series(ids)
    if reply.status not in (302, 400, 401):
        return
    wait = re.search(r'"secondsToReset"\s*:\s*"?(\d{1,9})', reply.text)
    if wait or re.search(r"(?i)l(i|í|\\u00ed)mite", reply.text):
        raise BadReply(Message("it has had too many requests"), float(wait[1]) if wait else 0.0)
    if reply.status != 400 or "token" in reply.text.lower():
        raise InputError(
            "Banco de México did not take the token. Check XLRATES_BANXICO_TOKEN, or save it again "
            "with xlrates fetch --save-token."
        )


@contextmanager
def _reading(client: Client, reply: Reply) -> Iterator[None]:
    """Whatever is amiss in a reply, none of it is used."""
    if reply.status != 200:
        raise client.refusal(status_cause(reply.status))
    if not reply.text.strip():
        raise BadReply(Message("its reply was empty"))
    if reply.text.lstrip().startswith("<"):
        raise BadReply(Message("it sent a web page in place of data"))
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, csv.Error):
        raise cut_short() from None


def _csv(reply: Reply, corners: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    header, *rows = filter(None, csv.reader(reply.text.splitlines(), strict=True))
    is_whole = reply.is_delimited or reply.text.endswith("\n")
    if not is_whole or header[0].lower() not in corners or {*map(len, rows)} - {len(header)}:
        raise ValueError
    return header, rows


def _values(pairs: Iterable[tuple[dt.date, object]]) -> dict[dt.date, float]:
    texts = ((date, str(value).strip()) for date, value in pairs)
    return {date: _number(text) for date, text in texts if text not in _GAPS}


def _number(text: str) -> float:
    is_grouped = re.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d*)?", text)
    if not math.isfinite(number := float(text.replace(",", "") if is_grouped else text)):
        raise ValueError
    return number


def _span(ids: Sequence[str], start: dt.date) -> Message:
    return Message("{series} from {date}", series=", ".join(ids), date=str(start))


def _unknown_series(ids: Sequence[str]) -> InputError:
    return InputError("The service has no series {ids}. Check the id.", ids=", ".join(ids))


SERVICES = {
    "treasury": Service(Message("the US Treasury"), _treasury, "PAR|REAL", 1, ".*"),
    "fred": Service(Message("FRED"), _fred, r"[A-Z0-9_]{1,60}", 1, _FRED_RATES),
    "nyfed": Service(Message("the New York Fed"), _nyfed, "SOFR|TGCR|BGCR|EFFR|OBFR", 1, ".*"),
    "banxico": Service(Message("Banco de México"), _banxico, r"S[A-Z]\d{1,9}", 20, ""),
}
