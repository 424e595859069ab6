"""A downloaded file through revisions, failing replies and its user's edits. Nothing is lost."""

import contextlib
import csv
import datetime as dt
import io
import math
import os
import random
import re
from pathlib import Path

import pytest

from support import feeds
from support.commands import xlrates
from support.feeds import made_up, reply
from xlrates import data

FILE = Path("f.csv")
MARK = "feriado"  # of a missing value. The service's value takes its place
NOVEMBER_END, YEAR_END = dt.date(2024, 11, 29), dt.date(2024, 12, 31)
# A source, the id of one of its series at the service, and that series' header.
SERIES = [
    ("treasury", "10 Yr", "10Y"),
    ("sofr", "SOFR", "SOFR"),
    ("cetes", "SF45471", "Cetes 91d"),
    ("fred:DGS2,DGS10", "DGS10", "DGS10"),
]
SOURCES = [source for source, _, _ in SERIES]


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path, tmp_path_factory):
    with feeds.fetching(monkeypatch, tmp_path, tmp_path_factory.mktemp("home")) as server:
        server.today = NOVEMBER_END
        yield server


def run(source, *flags):
    return xlrates("fetch", source, "--out", FILE, *flags)


def fetch(source, *flags):
    """What it printed. The server has no Treasury files after 2024."""
    done = run(source, *flags, *(("--to", "2024") if source == "treasury" else ()))
    assert done.status == 0, done.err
    return done.out


def lines():
    return FILE.read_text(encoding="utf-8").splitlines()


def save(rows):
    FILE.write_text("\n".join(rows) + "\n", encoding="utf-8")


def stored(header, day):
    table = data.read_dated_table(FILE, keep_percent=True)
    return table.values[table.dates.tolist().index(day), table.names.index(header)]


def complete(source, server, first="2023"):
    """The lines of one download to the end of the year. The file then ends in November."""
    server.today = YEAR_END
    fetch(source, "--from", first)
    whole = lines()
    save([line for line in whole if not line.startswith("2024-12")])
    return whole


@pytest.mark.parametrize(("source", "id", "header"), SERIES)
def test_a_revision_is_taken_and_reported_and_the_old_file_kept(source, id, header, server):
    fetch(source, "--from", "2024")
    before, old = FILE.read_bytes(), made_up(id, NOVEMBER_END)
    server.revised[id, NOVEMBER_END], server.today = round(old + 0.06, 2), YEAR_END
    said = fetch(source)
    assert f"{header} on 2024-11-29 was revised from {old:g} to {old + 0.06:g}." in said
    assert stored(header, NOVEMBER_END) == pytest.approx(old + 0.06)
    assert "f.csv.1.bak" in said
    assert Path("f.csv.1.bak").read_bytes() == before
    assert "Revised: 0" in fetch(source)
    assert sorted(os.listdir()) == ["f.csv", "f.csv.1.bak"]


def test_a_near_series_under_the_same_header_is_no_revision(server):
    fetch("usdmxn", "--from", "2024")
    before = FILE.read_bytes()
    days = data.read_dated_table(FILE).dates.tolist()
    server.revised = {("SF43718", day): made_up("DEXMXUS", day) + 0.02 for day in days}
    assert "holds other data" in run("fix").err
    assert FILE.read_bytes() == before


def test_a_users_correction_of_an_old_quote_stays_until_forced():
    fetch("sofr", "--from", "2024")
    save(["2024-03-05,9.99" if line.startswith("2024-03-05") else line for line in lines()])
    assert "SOFR on 2024-03-05 is 9.99" in fetch("sofr")
    assert stored("SOFR", dt.date(2024, 3, 5)) == 9.99
    assert "was revised from 9.99" in fetch("sofr", "--force")


@pytest.mark.parametrize("source", SOURCES)
def test_force_keeps_the_first_date_and_what_the_service_no_longer_has(source, server):
    fetch(source, "--from", "2018")
    before = lines()
    server.withheld = {dt.date(2019, 6, day) for day in range(1, 31)}
    fetch(source, "--force")
    assert lines() == before


def test_force_on_other_data_keeps_their_first_date_and_each_earlier_file():
    for number in (1, 2):
        content = f"date,EFFR\n2018-01-02,1.4{number}\n2018-01-03,1.42\n"
        FILE.write_text(content)
        assert f"f.csv.{number}.bak" in fetch("sofr", "--force")
        assert lines()[1].startswith("2018-01-02,7.")
    assert ["1.41" in Path(f"f.csv.{n}.bak").read_text() for n in (1, 2)] == [True, False]


@pytest.mark.parametrize("source", SOURCES)
def test_days_that_a_reply_lacks_are_reported_and_later_filled(source, server):
    server.withheld = {dt.date(2023, 5, 1) + dt.timedelta(day) for day in range(60)}
    assert "between 2023-04-28 and 2023-06-30" in fetch(source, "--from", "2023")
    server.withheld = set()
    assert "Gaps" not in fetch(source)
    filled = lines()
    FILE.unlink()
    fetch(source, "--from", "2023")
    assert filled == lines()


@pytest.mark.slow
@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("deleted", ["2023-03-07", "2023-08", "2024-11-2"])
def test_deleted_rows_come_back(source, deleted, server):
    whole = complete(source, server)
    save([line for line in lines() if not line.startswith(deleted)])
    fetch(source)
    assert lines() == whole


def test_a_deleted_cell_or_tenor_comes_back(server):
    whole = complete("treasury", server, "2021")
    save([re.sub(r"^(2021-06-01,)[\d.]+", r"\1", line) for line in lines()])
    assert math.isnan(stored("1M", dt.date(2021, 6, 1)))
    fetch("treasury")
    assert lines() == whole
    save([line.rpartition(",")[0] for line in lines()])
    fetch("treasury")
    assert lines() == whole


@pytest.mark.parametrize("day", [YEAR_END, dt.date(2024, 12, 30), dt.date(2204, 1, 5)])
def test_a_typed_quote_or_a_future_date_leaves_no_hole(day, server):
    fetch("sofr", "--from", "2024")
    save([*lines(), f"{day},7.123"])
    server.today = dt.date(2024, 12, 30)
    said = fetch("sofr")
    assert stored("SOFR", dt.date(2024, 12, 16)) == made_up("SOFR", dt.date(2024, 12, 16))
    if day == server.today:
        assert "was revised from 7.123" in said
    else:
        assert f"The latest is {day}." in said
        assert stored("SOFR", day) == 7.123


def test_titles_comments_notes_and_a_footer_are_kept(server):
    header, *whole = complete("fred:DGS2,DGS10", server, "2024")
    titles, footer = ["Rates for the desk, by Ana", ""], ["", "Source: FRED", '"As is", they say']
    whole[3] += ',"revisado por José, ""dos veces"""'
    whole[9:9] = ["# the Fed met", "March 2024,,"]
    save([*titles, header, *(line for line in whole if not line.startswith("2024-12")), *footer])
    fetch("fred:DGS2,DGS10")
    assert lines() == [*titles, header, *whole, *footer]


@pytest.mark.parametrize("footer", ["06600", "12345,,Ana's account", "55123456"])
def test_a_number_in_a_footer_is_not_taken_for_a_date(footer, server):
    whole = complete("sofr", server, "2024")
    save([*lines(), footer])
    fetch("sofr")
    assert lines() == [*whole, footer]


@pytest.mark.parametrize("row", ["2024-12-02,feriado", "2024-12-02 16:30,", "45628,7.28"])
def test_a_cell_that_is_written_anew_stays_in_a_copy(row, server):
    whole = complete("sofr", server, "2024")
    save([*lines(), row])
    before = FILE.read_bytes()
    assert "f.csv.1.bak" in fetch("sofr")
    assert (lines(), Path("f.csv.1.bak").read_bytes()) == (whole, before)


def test_a_new_series_goes_before_the_users_own_columns():
    save(["date,DGS2,mine", f"2024-11-29,{made_up('DGS2', NOVEMBER_END)},1.5,a note"])
    assert "kept, but not updated: mine" in fetch("fred:DGS2,DGS10")
    assert lines()[0] == "date,DGS2,DGS10,mine"
    assert lines()[1].endswith(f",{made_up('DGS10', NOVEMBER_END)},1.5,a note")


def resaved(rows, separator=",", dates="%Y-%m-%d", mark=".", sign="", more=(), **dialect):
    """As a spreadsheet writes the table again."""
    (_, *names), *body = (row.split(",") for row in rows)
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, **dialect)
    writer.writerow(["Date", *names, *more])
    for day, *cells in body:
        shown = (cell.replace(".", mark) + sign * bool(cell) for cell in cells)
        writer.writerow([f"{dt.date.fromisoformat(day):{dates}}", *shown, *more])
    return file.getvalue()


@pytest.mark.parametrize("source", ["treasury", "cetes"])
@pytest.mark.parametrize(
    ("form", "encoding"),
    [
        ({}, "utf-8-sig"),
        ({"quoting": csv.QUOTE_ALL}, "utf-8"),
        ({"separator": "\t"}, "utf-16"),
        ({"more": ("", "")}, "utf-8"),
        ({"separator": ";", "dates": "%d/%m/%Y", "mark": ","}, "cp1252"),
        ({"dates": "%m/%d/%y", "sign": "%"}, "utf-8"),
        ({"dates": "%d-%b-%Y", "mark": ","}, "utf-8"),
    ],
)
def test_a_file_that_a_spreadsheet_saved_is_updated_in_its_form(source, form, encoding, server):
    whole = complete(source, server, "2024")
    FILE.write_bytes((resaved(lines(), **form) + "Año 2024\r\n").encode(encoding))
    assert "Revised: 0" in fetch(source)
    kept = {key: value for key, value in form.items() if key not in ("dates", "quoting")}
    assert FILE.read_bytes() == (resaved(whole, **kept) + "Año 2024\r\n").encode(encoding)


def test_a_file_with_the_newest_date_first_stays_so(server):
    header, *whole = complete("sofr", server)
    save([header, *lines()[:0:-1]])
    fetch("sofr")
    assert lines() == [header, *whole[::-1]]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2024-11-30,closed for the day", "not a number"),
        ("2024-11-29,9", "two values"),
        ("2024-02-30,7", "do not exist"),
        ('2024-11-30,7,"a note\n2024-12-01,7', "quotation mark"),
    ],
)
def test_what_cannot_be_kept_is_refused_untouched(row, reason):
    fetch("sofr", "--from", "2024")
    save([*lines(), row])
    before, refused = FILE.read_bytes(), run("sofr")
    assert (refused.status, reason in refused.err) == (2, True)
    assert (FILE.read_bytes(), os.listdir()) == (before, ["f.csv"])


def test_a_file_that_is_saved_during_the_download_is_left(server):
    def save_and_answer(request):
        save([*lines(), "my note"])
        server.usual(request.path, request.headers)(request)

    fetch("sofr", "--from", "2024")
    server.script, server.today = [save_and_answer], YEAR_END
    assert "saved by another program" in run("sofr").err
    assert lines()[-1] == "my note"


class Desk:
    """A user who edits the file, and a service that revises it or fails, all at random."""

    FAILURES = (reply(""), reply("<html>"), reply("", 503), reply("Date,x\n" + "9" * 50, cut=20))

    def __init__(self, seed, server):
        self.random, self.server = random.Random(seed), server
        self.source, self.id, _ = SERIES[seed % len(SERIES)]
        self.count = 0

    def words(self):
        self.count += 1
        return f"nota{self.count}" + self.random.choice(["", " año", ", y más", '; "sic"', " =1+1"])

    def comment(self):
        return self.random.choice([self.words(), f"{12_000 + self.count}"])

    def day(self, within):
        return self.server.today - dt.timedelta(self.random.randrange(within))

    def edit(self):
        rows = list(csv.reader(lines()))
        width = sum(map(bool, rows[0]))
        at = self.random.choice([at for at, row in enumerate(rows) if is_dated(row)])
        match self.random.randrange(7):
            case 0 if len(rows) > 40:
                del rows[at : at + self.random.randint(1, 15)]
            case 1:
                rows.insert(self.random.choice([at, len(rows)]), [self.comment()])
            case 2:
                rows[at] += [""] * (width - len(rows[at])) + [self.words()]
            case 3:
                rows[at][self.random.randrange(1, width)] = self.random.choice(["", "6.54", MARK])
            case 4:
                ahead = self.server.today + dt.timedelta(self.random.choice([1, 3, 90_000]))
                rows.append([str(ahead), "7.77"])
            case 5 if self.random.random() < 0.2:
                rows[at][1] = self.words()
            case 6:
                rows[0][0] = self.random.choice(["Date", "Fecha"])
        quoting = self.random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        with FILE.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=quoting).writerows(rows)

    def upset_the_service(self):
        server = self.server
        server.today = min(server.today + dt.timedelta(self.random.randrange(12)), YEAR_END)
        for _ in range(self.random.randrange(3)):
            server.revised[self.id, self.day(90)] = round(self.random.uniform(6, 9), 2)
        first = self.day(80)
        server.withheld = {first + dt.timedelta(n) for n in range(self.random.choice([0, 0, 20]))}
        server.script = self.random.choices(self.FAILURES, k=self.random.choice([0, 0, 2, 4]))


def is_dated(row):
    return bool(row) and bool(re.match(r"\d{4}-", row[0]))


def contents(path):
    """The values by series and date, and the user's texts. Only the csv module reads them."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    values = set()
    for row in filter(is_dated, rows):
        for name, cell in zip(header[1:], row[1:], strict=False):
            with contextlib.suppress(ValueError):
                values.add((name, row[0], float(cell)))
    texts = {(row[0], cell) for row in rows for cell in row if cell.startswith(("nota", MARK))}
    texts |= {(row[0], row[0]) for row in rows if not is_dated(row)}
    return values, texts


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_no_stored_value_or_text_is_ever_lost(seed, server):
    desk = Desk(seed, server)
    server.today = dt.date(2024, 10, 1)
    fetch(desk.source, "--from", "2024-06-03")
    for _ in range(8):
        for _ in range(desk.random.randrange(3)):
            desk.edit()
        desk.upset_the_service()
        before, (values, texts), copies = FILE.read_bytes(), contents(FILE), set(os.listdir())
        is_forced = desk.random.random() < 0.15
        flags = ["--to", "2024"] * (desk.source == "treasury") + ["--force"] * is_forced
        done = run(desk.source, *flags)
        added = [Path(name).read_bytes() for name in set(os.listdir()) - copies]
        if done.status:
            assert (done.status, FILE.read_bytes(), added) == (2, before, [])
            continue
        values_now, texts_now = contents(FILE)
        if values - values_now or texts - texts_now:
            assert added == [before]
        if not is_forced:
            assert {text for _, text in texts - texts_now} <= {MARK}
            assert {each[:2] for each in values} <= {each[:2] for each in values_now}
            assert f"Revised: {len(values - values_now)}." in done.out
