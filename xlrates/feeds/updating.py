"""A download, joined to an earlier one: it adds dates, fills holes and takes revisions."""

import contextlib
import datetime as dt
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from xlrates import data
from xlrates.data.cells.one_cell import to_date
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.feeds import gaps
from xlrates.feeds.client import Client
from xlrates.feeds.services import SERVICES, Observed, dates_in
from xlrates.feeds.sources import Source, parse_source
from xlrates.feeds.storing import StoredFile, as_csv, as_table, other_data_error
from xlrates.messages import Message
from xlrates.results import Result
from xlrates.tables import Table

Values: TypeAlias = dict[dt.date, float]
Span: TypeAlias = tuple[dt.date, dt.date]  # the first date and the last

_YEARS_BACK = 4  # enough for a filtered VaR's window, and two years of its backtest
_UDI_AHEAD = dt.timedelta(16)  # it is published twice a month, for the days to come
# So many stored dates are always asked for again, and their revisions are taken.
_OVERLAP = 30
# Most stored quotes are the service's to within rounding, or the file is of another series. A few
# dates cannot show that, so they need only be near. An index is revised as a whole.
_FEW_DATES = 5
_TOLERANCES_IN_POINTS = 0.0051, 0.25  # of a rate: for rounding, and for being near
_TOLERANCES_AS_SHARES = 0.0003, 0.02  # of any other series
_MOST_LISTED = 10


class Revision(NamedTuple):
    series: str
    date: dt.date
    stored: float
    served: float


@dataclass(frozen=True, eq=False)
class Update(Result):
    """A download, joined to the earlier file if there was one.

    Attributes
    ----------
    source : Source
        What was asked for. Its `name` is the source's usual spelling.
    table : DatedTable
        The old rows and the new, in the service's units: rates are in percent.
    added, revised : int
        How many values are new, and how many stored ones the service has revised.
    revisions : tuple
        Each revision that was taken, as (series, date, stored, served).
    declined : int
        How many older values differ from the service's, and were kept.
    notes : tuple of str
        On gaps, and on stored values that the service does not confirm.
    content : bytes
        The earlier file brought up to date, with its notes and its layout.
    overwrites : bool
        Whether `content` changes a cell of that file that was not blank.
    """

    source: Source
    table: "data.DatedTable"
    added: int
    revised: int
    revisions: tuple[Revision, ...] = ()
    declined: int = 0
    notes: tuple[Message, ...] = ()
    content: bytes = b""
    overwrites: bool = False

    def as_table(self) -> Table:
        """A row for each date and a column for each series, in the service's units."""
        return self.table.as_table()

    def _warnings(self) -> list[str]:
        return list(map(str, self.notes))

    def csv(self) -> str:
        """The table as the text of a CSV file, without the earlier file's notes."""
        return as_csv(self.table, self.source)

    def report(self) -> Iterator[Message]:
        """The latest revisions, and then the notes."""
        revisions = sorted(self.revisions, key=lambda revision: revision.date, reverse=True)
        for revision in revisions[:_MOST_LISTED]:
            yield Message(
                "{series} on {date} was revised from {stored:.15g} to {served:.15g}.",
                **revision._asdict(),
            )
        if len(revisions) > _MOST_LISTED:
            yield Message("Other revisions: {count:,}.", count=len(revisions) - _MOST_LISTED)
        yield from self.notes


@entry_point
def fetch(
    source: str,
    earlier: str | Path | None = None,
    *,
    start: dt.date | None = None,
    end: dt.date | None = None,
    progress: Callable[[Message], None] = lambda _: None,
    force: bool = False,
) -> Update:
    """Downloads market data from a public service, and joins it to an earlier download.

    It writes nothing: save the result's `content` to bring the file up to date.
    docs/market-data.md lists the sources, and says how revisions are treated.

    Parameters
    ----------
    source : str
        A name such as "treasury", "sofr" or "cetes", or a service and its ids, as in
        "fred:DGS2,DGS10".
    earlier : path, optional
        The CSV file of an earlier download. It need not exist.
    start : date, optional
        The first date. By default it is the file's first date, or for a first download,
        1 January four years earlier.
    end : date, optional
        The last date, by default today.
    progress : callable
        It is called with a sentence before each request and each wait.
    force : bool
        Whether the service's values replace all that differ. It also drops the dates outside a
        given `start` or `end`, and the content of a file that holds other data.

    Returns
    -------
    Update
        Its `to_frame()` has a row for each date, in the service's units.
    """
    wanted, path = parse_source(source), Path(earlier or "")
    start = None if start is None else to_date("start", start)
    end = None if end is None else to_date("end", end)
    today = dt.date.today() + (_UDI_AHEAD if wanted.name == "udi" else dt.timedelta())
    last = end or today
    if start and start > last:
        raise InputError("The first date is after the last. Correct --from or --to.")
    stored, oldest = _earlier_file(path, wanted, force)
    if force:
        stored.keep_only(start, end)
    known = stored.values()
    first = start or (oldest if oldest <= last else dt.date(max(last.year - _YEARS_BACK, 1), 1, 1))
    # Dates between the file's last and `start` are taken too, or they would be a hole.
    asked = _with_overlap(known, first, last)
    service = SERVICES[wanted.service]
    with contextlib.closing(Client(wanted.service, service.title, progress)) as client:
        served = _served(client, wanted, {} if force else known, asked)
    if not all(_agree(known.get(name, {}), new, name, wanted) for name, new in served.items()):
        if not force:
            raise other_data_error(path, wanted)
        stored, known = StoredFile(wanted), {}
    series, revisions, declined = _joined(known, served, wanted, end, force)
    _refuse_empty(served if force else series, wanted, first, last)
    stored.store(series)
    notes = [*_notes_on_declined(declined), *_notes_on_unconfirmed(known, served, asked[1], today)]
    notes += _notes_on_gaps(series)
    if others := ", ".join(stored.other_series):
        notes.append(Message("These columns were kept, but not updated: {names}.", names=others))
    return Update(
        wanted,
        as_table(series, wanted),
        added=sum(map(len, series.values())) - sum(map(len, known.values())),
        revised=len(revisions),
        revisions=tuple(revisions),
        declined=len(declined),
        notes=tuple(notes),
        content=stored.text().encode(stored.encoding),
        overwrites=stored.overwrites,
    )


def _earlier_file(path: Path, source: Source, force: bool) -> tuple[StoredFile, dt.date]:
    """The stored file and its first date, which is `date.max` if it has no dates."""
    try:
        stored = StoredFile.read(path, source)
    except InputError:
        if not force:
            raise
        with contextlib.suppress(InputError):
            return StoredFile(source), data.read_dated_table(path).dates.tolist()[0]
        return StoredFile(source), dt.date.max
    return stored, min(dates_in(stored.values()), default=dt.date.max)


def _with_overlap(known: Observed, first: dt.date, last: dt.date) -> Span:
    """The span, widened to take in stored dates, which show that the file is of this series."""
    dates = dates_in(known)
    if earlier := [date for date in dates if date <= last]:
        return min(first, earlier[-_OVERLAP:][0]), last
    return first, dates[:_OVERLAP][-1] if dates else last


def _served(client: Client, source: Source, known: Observed, span: Span) -> Observed:
    """Asks for the whole span, stored dates included, since that is one small request."""
    service, ids, served = SERVICES[source.service], list(source.columns), Observed()
    if source.is_table:
        return _served_by_year(client, ids, known, span)
    for offset in range(0, len(ids), service.at_once):
        batch = ids[offset : offset + service.at_once]
        for id, values in service.read(client, batch, *span).items():
            served[source.columns[id]] = {d: v for d, v in values.items() if d >= span[0]}
    return served


def _served_by_year(client: Client, ids: list[str], known: Observed, span: Span) -> Observed:
    """The Treasury has a slow file for each year, so a year that is whole is not asked for."""
    first, last = span[0], min(span[1], dt.date.today())
    dates = [date for date in dates_in(known) if first <= date <= last]
    years = {date.year for date in dates[-_OVERLAP:]}
    years |= gaps.incomplete_treasury_years(known, first, last)
    served: Observed = {}
    for year in range(last.year, first.year - 1, -1):
        if year not in years:
            continue
        in_year = max(first, dt.date(year, 1, 1)), min(last, dt.date(year, 12, 31))
        for tenor, values in SERVICES["treasury"].read(client, ids, *in_year).items():
            served.setdefault(tenor, {}).update(values)
            # A revision, or a tenor that the file lacks, may go back into the year before.
            opening = min(values, default=None)
            stored = known.get(tenor, {})
            if opening and opening.month == 1 and stored.get(opening) != values[opening]:
                years.add(year - 1)
    return served


def _agree(old: Values, new: Values, name: str, source: Source) -> bool:
    """Whether they are one series, of which some values may have been revised."""
    common = old.keys() & new.keys()
    is_strict = source.is_quote(name) and len(common) >= _FEW_DATES
    is_rate = source.is_rate(name)
    rounding, near = _TOLERANCES_IN_POINTS if is_rate else _TOLERANCES_AS_SHARES
    most = rounding if is_strict else near
    excesses = [abs(new[d] - old[d]) - most * (1 if is_rate else abs(old[d])) for d in common]
    return not excesses or statistics.median_low(excesses) <= 0


def _joined(
    known: Observed, served: Observed, source: Source, end: dt.date | None, force: bool
) -> tuple[Observed, list[Revision], list[Revision]]:
    """The series, the revisions that were taken, and those that were not.

    A market's quote is revised within days. An older one that differs is more likely the user's
    own correction, so it stays.
    """
    series = {name: dict(values) for name, values in known.items()}
    taken: list[Revision] = []
    declined: list[Revision] = []
    for name, new in served.items():
        values = series.setdefault(name, {})
        common = sorted(values.keys() & new.keys())
        recent = set(common if force or not source.is_quote(name) else common[-_OVERLAP:])
        changed = [date for date in common if f"{values[date]:.15g}" != f"{new[date]:.15g}"]
        for date in changed:
            revisions = taken if date in recent else declined
            revisions.append(Revision(name, date, values[date], new[date]))
        values |= {date: new[date] for date in changed if date in recent}
        values |= {d: v for d, v in new.items() if d not in values and (not end or d <= end)}
    return series, taken, declined


def _refuse_empty(series: Observed, source: Source, first: dt.date, last: dt.date) -> None:
    names = [name for name in source.columns.values() if not series.get(name)]
    if source.is_table:
        names = [] if any(series.values()) else [source.name]
    if names:
        raise InputError(
            "There are no values of {series} from {first} to {last}. Choose other dates.",
            series=", ".join(names),
            first=str(first),
            last=str(last),
        )


def _notes_on_declined(declined: list[Revision]) -> Iterator[Message]:
    if declined:
        yield Message(
            "Older values that differ from the service's, and were kept: {count:,}. For example, "
            "{series} on {date} is {stored:.15g}, and the service has {served:.15g}. --force takes "
            "the service's.",
            count=len(declined),
            **declined[-1]._asdict(),
        )


def _notes_on_unconfirmed(
    known: Observed, served: Observed, last: dt.date, today: dt.date
) -> Iterator[Message]:
    """On a quote that was typed in before it was published, or a date in the future."""
    newest = max(dates_in(served), default=last)
    if later := [d for d in dates_in(known) if newest < d <= last or d > max(today, newest)]:
        yield Message(
            "Dates in the file that are after the service's last, and were kept: {count:,}. The "
            "latest is {date}. Formulas take the last date as today's, so check it.",
            count=len(later),
            date=str(later[-1]),
        )


def _notes_on_gaps(series: Observed) -> Iterator[Message]:
    series_by_gap: dict[Span, list[str]] = {}
    for name, values in series.items():
        for gap in gaps.long_gaps(values):
            series_by_gap.setdefault(gap, []).append(name)
    if series_by_gap:
        sooner, later = max(series_by_gap, key=lambda gap: gap[1] - gap[0])
        yield Message(
            "Gaps that the service did not fill: {count:,}. The longest is in {series}, between "
            "{first} and {last}.",
            count=len(series_by_gap),
            series=", ".join(series_by_gap[sooner, later]),
            first=str(sooner),
            last=str(later),
        )
