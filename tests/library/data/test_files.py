"""However a file was saved, it reads as the clean one does, or is refused with the way out."""

import contextlib
import datetime as dt
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import xlrates
from xlrates import InputError, data
from xlrates.data.cells.date_text import parse_date_text
from xlrates.data.cells.number_text import parse_numeral
from xlrates.data.cells.tenor_text import parse_heading
from xlrates.data.tables.detect_kind import read_any_table

DAYS = [dt.date(1999, 11, 29) + dt.timedelta(9 * step) for step in range(12)]
RATES = [round(17.25 - 0.37 * step, 2) for step in range(12)]
MESES = "ene feb mar abr may jun jul ago sep oct nov dic".split()  # noqa: SIM905
DATE_STYLES = [
    *(f"{{:{style}}}".format for style in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y")),
    *(f"{{:{style}}}".format for style in ("%Y%m%d", "%d-%b-%Y", "%B %d %Y", "%Y-%m-%dT00:00:00Z")),
    lambda day: f"{day.day} de {MESES[day.month - 1]}. de {day.year}",
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "rates.csv"


@settings(max_examples=400)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman"]),
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    style=st.sampled_from(DATE_STYLES),
    number=st.sampled_from(["{}", "{}%", " {} ", "{:.6f}"]),
    changes=st.sets(st.sampled_from(["comma", "title", "footer", "blanks", "newest", "no header"])),
)
def test_any_ordinary_file_reads_as_the_clean_one(
    path, encoding, separator, ending, style, number, changes
):
    def field(rate):
        text = number.format(rate)
        return f'"{text.replace(".", ",")}"' if "comma" in changes else text

    lines = [f"{style(day)}{separator}{field(rate)}" for day, rate in zip(DAYS, RATES, strict=True)]
    lines = lines[:: -1 if "newest" in changes else 1]
    lines[5:5] = ["", separator] * ("blanks" in changes)
    lines[:0] = [f"Fecha{separator}Interés"] * ("no header" not in changes)
    lines[:0] = ["Banco de México", "Consulta: 15/01/2024", ""] * ("title" in changes)
    lines += ["", "Fuente: cifras de 2024", f"Promedio{separator}15.2"] * ("footer" in changes)
    path.write_bytes(ending.join(lines).encode(encoding))
    history = data.read_history(path)
    assert history.dates.tolist() == DAYS
    assert 100 * history.rates == pytest.approx(RATES)


@pytest.mark.parametrize(
    "month", ["2020-03", "03/2020", "Mar 2020", "marzo 2020", "2020M03", "202003"]
)
def test_a_month_alone_is_its_first_day(path, month):
    path.write_text(f"date,rate\n{month},5.5\n{month.replace('2020', '2021')},6.5\n")
    assert data.read_history(path).dates.tolist() == [dt.date(2020, 3, 1), dt.date(2021, 3, 1)]


@pytest.mark.parametrize(
    ("text", "words", "flags"),
    [
        ("date,r\n01/02/2024,5\n03/04/2024,6", "--date-order dmy or", ["--date-order", "dmy"]),
        (
            'date,x\n2024-02-01,"1,234"\n2024-04-03,"1,567"',
            "--decimal point",
            ["--decimal", "point"],
        ),
        ("date,r\n2024-02-01,5\n2024-04-03,ZZ", "--missing ZZ", ["--missing", "ZZ"]),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(path, text, words, flags):
    path.write_text(text)
    refused = xlrates("read", path)
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err
    assert xlrates("read", path, *flags).out.splitlines()[2].startswith("2024-04-03")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"date,r\n2024-01-02,5\n2024-01-02,6", "twice"),
        (b"date,r\n2024-01-02,7,25\n2024-01-03,7,30", "separator"),
        (b"date,r\n2024-01-30,5\n2024-02-30,6\n2024-03-30,7", "row 3"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "rates.csv"),
        (b"date,r", "no numbers"),
        (b"", "empty"),
    ],
)
def test_a_faulty_file_is_refused(path, content, words):
    path.write_bytes(content)
    with pytest.raises(InputError, match=words):
        data.read_history(path)


@pytest.mark.parametrize("is_1904", [False, True])
def test_the_sheet_with_the_data_is_found_or_named(tmp_path, is_1904):
    def write(*sheets):
        with xlsxwriter.Workbook(tmp_path / "b.xlsx", {"date_1904": is_1904}) as book:
            book.add_worksheet("Notes").write_column("A1", ["Downloaded", "2024-01-15"])
            for shift, name in enumerate(sheets):
                sheet = book.add_worksheet(name)
                sheet.write_column("B3", DAYS, book.add_format({"num_format": "dd/mm/yy"}))
                sheet.write_column("C3", [rate + shift for rate in RATES])
        return tmp_path / "b.xlsx"

    assert data.read_history(write("Datos")).dates.tolist() == DAYS
    with pytest.raises(InputError, match="sheet=Datos"):
        data.read_history(write("Datos", "Más"))
    assert data.read_history(write("Datos", "Más"), sheet="mas").rates[0] == 0.1825


def test_a_small_file_that_unpacks_past_the_limit_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(260):
            part.write(b" " * 1_000_000)
    with pytest.raises(InputError, match="unpacked bytes"):
        data.read_history(tmp_path / "b.xlsx")


def test_text_that_a_spreadsheet_would_run_is_printed_inert(path):
    path.write_text("id,face,coupon,maturity\n=1+1,100,5%,2030-01-15\n@x,-100,5%,2030-01-15")
    rows = [line.split(",")[:3] for line in xlrates("read", path).out.splitlines()[1:]]
    assert rows == [["'=1+1", "", "100"], ["'@x", "", "-100"]]


PIECES = st.sampled_from([
    *',;\t "\n\n%-./()e=', "2024", "01", "13", "5", "1,5", "1e999", "ene", "Y", "M", "N/E", "date",
    "\x00", "é", "٣", "²", "2024-01-15,", "face,coupon,maturity\n", "#REF!", "Total", "año,mes,",
])  # fmt: skip
TEXTS = st.lists(PIECES, max_size=40).map("".join)


@pytest.mark.slow
@settings(max_examples=1500)
@given(TEXTS)
def test_fuzzed_files_are_read_or_refused(path, text):
    path.write_text(text, encoding="utf-8")
    for read in (data.read_history, data.read_curves, lambda p: read_any_table(p, {})):
        with contextlib.suppress(InputError):
            assert "inf" not in repr(read(path))


@settings(max_examples=2000)
@given(st.lists(PIECES, max_size=6).map("".join) | st.text(max_size=12))
def test_fuzzed_fields_are_parsed_or_passed_over(text):
    numeral, heading, date = parse_numeral(text), parse_heading(text), parse_date_text(text)
    assert numeral is None or abs(numeral.value) < float("inf")
    assert heading is None or 0 <= heading.tenor < float("inf")
    assert date is None or max(date[:3]) < 10_000


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_thousands_marks(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_numeral(text).value == cents / 100
