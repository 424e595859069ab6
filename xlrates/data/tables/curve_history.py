"""Tables of curves: dates down the side, tenors across the header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from xlrates.arrays import Floats
from xlrates.data.cells.addressed_sheet import Sheet, words_of
from xlrates.data.cells.number_columns import NumberColumn, is_number, scan_numbers
from xlrates.data.cells.one_cell import Cell, as_text, refuse_error_cell
from xlrates.data.cells.rate_sizes import are_simple_rates
from xlrates.data.cells.rate_units import to_decimals
from xlrates.data.cells.table_words import heads_tenors
from xlrates.data.cells.tenor_text import NOT_YIELDS, PER_YEAR, UNIT_WORDS, Heading, parse_heading
from xlrates.data.files.frames import FrameSheet
from xlrates.data.files.sources import Source, open_sheet
from xlrates.data.settings import Settings, checked
from xlrates.data.tables.factor_columns import FactorHeading, parse_factor, read_factors
from xlrates.data.tables.layout import Layout, find_dated_layout, no_numbers_error
from xlrates.data.tables.observations import Columns, Observations, observe, value_columns
from xlrates.data.tables.publishers_codes import euro_reference_rates, likely_name
from xlrates.data.tables.rate_series import hold_same_series, holds_series
from xlrates.data.tables.results import CurveHistory
from xlrates.data.tables.series_choice import Names, choose_columns, shortest_choice
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.messages import Message
from xlrates.names import fold, quote

_LONGEST_TENOR = 200
_REAL = re.compile(r"\b(indexed|index linked|inflation (linked|protected)|real|indexados?)\b")


@entry_point
def read_curves(
    source: Source | CurveHistory, *, argument: str = "curves", **settings: Unpack[Settings]
) -> CurveHistory:
    """Reads a history of curves, with any exchange rates and credit spreads that stand beside them.

    Where the data can be read in two ways, it raises `InputError` and names the keyword that
    decides. docs/data.md describes the layouts and the formats of files.

    Parameters
    ----------
    source : path, DataFrame, Series, dict of columns, array or list of rows
        Dates in the index or in a column, in any order, and a column for each tenor, headed as
        0.25, "3M", "10 Yr" or "MH 1Y", or by a MultiIndex of issuer and tenor. A table in long
        form, with a row for each date and tenor, is read too.
    argument : str
        The name that messages give to the table.
    **settings
        The keywords of every reader. One that is left out is inferred from the data.

        - `units`: "decimal", "percent" or "bp".
        - `tenor_units`: "years", "months" or "days", for headers that are bare numbers.
        - `columns`: the series to keep, as ["2Y", "10Y"] or "DGS*", or to rename, as
          {"LONG": "30Y"}. `column` chooses the series where only one is read.
        - `date_order`: "dmy", "mdy" or "ymd", for text such as 01/02/2024.
        - `decimal`: "point" or "comma", for text such as 1,234.
        - `missing`: a further mark of a missing value, such as -999.
        - `date_system`: 1900 or 1904, the first year of a spreadsheet's serial numbers.
        - `sheet`, `encoding` and `separator`: how to open a file.

    Returns
    -------
    CurveHistory
        The rates as decimals, oldest first. Dates and tenors that have no rate at all are left
        out, and other gaps are NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> from xlrates import data
    >>> days = pd.to_datetime(["2025-03-11", "2025-03-10"])
    >>> quotes = pd.DataFrame({"10Y": [4.28, 4.22], "3M": [4.34, 4.33]}, days)
    >>> history = data.read_curves(quotes, units="percent")
    >>> history.tenors.tolist()
    [0.25, 10.0]
    >>> history.to_frame()
                    3M     10Y
    date
    2025-03-10  0.0433  0.0422
    2025-03-11  0.0434  0.0428
    """
    given = checked(settings)
    if isinstance(source, CurveHistory):
        source.refuse_other_reading(given, ("units", "tenor_units", "columns", "missing"))
        return source
    layout = open_layout(source, argument, settings)
    history = history_in(layout, as_text(layout.sheet.settings.get("columns")))
    if not history.tenors.size:
        raise no_rates_error(argument)
    return replace(history, _read_with=given)


def open_layout(source: Source, argument: str, settings: Settings) -> Layout:
    sheet = open_sheet(source, argument, settings, _holds_curves, hold_same_series)
    return _with_tenor_levels(find_dated_layout(sheet))


def _with_tenor_levels(layout: Layout) -> Layout:
    """Gives its unit to the number in a DataFrame's column label such as ("MH", 10)."""
    if not isinstance(layout.sheet, FrameSheet):
        return layout
    tenors: dict[int, tuple[str, float]] = {}
    for column in range(layout.sheet.width):
        parts = layout.sheet.levels.get(layout.label(column), [])
        numbers = [h.tenor for h in map(parse_heading, parts) if h and h.is_bare]
        if len(numbers) == 1 and len(parts) > 1 and not _names_tenor(layout.label(column)):
            tenors[column] = " ".join(part for part in parts if not is_number(part)), numbers[0]
    if not tenors:
        return layout
    unit = _bare_unit(layout, 0, [number for _, number in tenors.values()])[0].upper()
    names = {column: f"{name} {number:.10g}{unit}" for column, (name, number) in tenors.items()}
    return replace(layout, names=layout.names | names)


def no_rates_error(argument: str) -> InputError:
    return InputError(
        "{argument} has exchange rates or spreads, but no interest rate. Add columns such as 1Y "
        "and 10Y, or join it to a table of curves with JoinHistories.",
        argument=argument,
    )


def history_in(layout: Layout, choice: str) -> CurveHistory:
    """The series that `choice`, the setting `columns`, keeps. They may include no interest rate."""
    series = value_columns(layout)
    chosen, renamed = choose_columns(layout, series, choice)
    if pairs := euro_reference_rates([layout.label(column.column) for column in series]):
        named = {c.column: pairs.get(layout.label(c.column), "") for c in chosen} | renamed
        renamed = {column: name for column, name in named.items() if name}
        chosen = [column for column in chosen if column.column in renamed]
    factors = _factor_headings(layout, chosen, renamed)
    if renamed and len(factors) == len(chosen):
        # Naming an exchange rate or a spread does not put the table's curves aside.
        others = [column for column in series if column not in chosen]
        factors |= _factor_headings(layout, others, {})
        chosen += [c for c in others if c.column in factors or _names_tenor(layout.label(c.column))]
    columns = [column for column in chosen if column.has_numbers or column.bad]
    if not columns:
        raise no_numbers_error(layout.sheet)
    if rates := [column for column in columns if column.column not in factors]:
        history = _curves(layout, rates, renamed, is_whole=len(chosen) == len(series))
    else:
        history = CurveHistory(np.empty(0, "datetime64[D]"), np.empty(0), np.empty((0, 0)), (), ())
    units = history.units if rates else layout.sheet.settings.get("units")
    return replace(history, factors=read_factors(layout, columns, factors, units))


def _factor_headings(layout: Layout, columns: Columns, renamed: Names) -> dict[int, FactorHeading]:
    headers = {c.column: renamed.get(c.column, layout.label(c.column)) for c in columns}
    return {column: factor for column, text in headers.items() if (factor := parse_factor(text))}


def _curves(layout: Layout, columns: Columns, renamed: Names, is_whole: bool) -> CurveHistory:
    row, cells = _tenor_cells(layout, columns, renamed)
    if is_whole:
        _refuse_tenors_of_text(layout, columns, row)
    headings = _headings(layout, columns, row, cells)
    issuers = list(dict.fromkeys(heading.issuer for heading in headings))
    keys = [(issuers.index(heading.issuer), heading.tenor) for heading in headings]
    order = sorted(range(len(columns)), key=keys.__getitem__)
    observed = observe(layout, columns, [columns[i] for i in order], "small")
    names = tuple(headings[i].issuer for i in order)
    quotes, tenors = observed.quotes(), np.array([headings[i].tenor for i in order])
    if len(issuers) == 1 and not quotes.settings.get("units") and _are_simple(tenors, observed):
        quotes = quotes._replace(settings={**quotes.settings, "units": "decimal"})
    rates, units = to_decimals(quotes._replace(issuers=names))
    is_quoted = ~np.isnan(rates).all(axis=1)
    assert observed.dates is not None
    labels = tuple(_label(cells[i], headings[i]) for i in order)
    return CurveHistory(observed.dates[is_quoted], tenors, rates[is_quoted], names, labels, units)


def _are_simple(tenors: Floats, observed: Observations) -> bool:
    """Whether they are a price vendor's zero rates at simple interest, whose tenors are days.

    Those rise too steeply to pass for yields in any unit.
    """
    days = tenors * PER_YEAR["days"]
    is_by_days = np.allclose(days, np.round(days)) and not np.allclose(tenors[-1] % 1, 0)
    is_bare = not observed.is_percent.any() and np.nanmax(observed.values, initial=0) < 1
    return bool(is_by_days and is_bare and are_simple_rates(tenors, observed.values[-1]))


def _holds_curves(sheet: Sheet) -> bool:
    has_tenors = any(sum(map(_names_tenor, row)) > 1 for row in sheet.rows[:20])
    return (has_tenors or sheet.width > 2) and holds_series(sheet)


def _names_tenor(cell: object) -> bool:
    return isinstance(cell, str) and parse_heading(cell) is not None


def _tenor_cells(layout: Layout, columns: Columns, renamed: Names) -> tuple[int, list[Cell]]:
    """The header, or else a row of descriptions that gives each series its tenor."""
    sheet = layout.sheet
    if layout.header is None:
        raise InputError(
            "{argument} has no header. Include the row of tenors, such as 3M, 1Y and 10Y.",
            argument=sheet.argument,
        )
    rows = layout.header, *layout.rows_above
    lines = [(row, [sheet.rows[row][c.column] for c in columns]) for row in rows]
    lines.insert(1, (layout.header, [layout.label(column.column) for column in columns]))
    readings = []
    for row, written in lines:
        cells = [renamed.get(c.column, cell) for c, cell in zip(columns, written, strict=True)]
        # A row of numbers other than the header may be "Multiplier: 1".
        may_be_bare = row == layout.header or heads_tenors(sheet.rows[row][layout.date_column or 0])
        parsed = map(parse_heading, cells)
        headings = [h if h and (may_be_bare or not h.is_bare) else None for h in parsed]
        if all(headings):
            return row, cells
        readings.append((row, cells, headings))
    row, cells, headings = min(readings, key=lambda reading: reading[2].count(None))
    unknown = headings.index(None)
    place = sheet.place(row, columns[unknown].column)
    refuse_error_cell(place, cells[unknown])
    raise InputError(
        "{argument} is {value}, but must name a tenor, such as 0.25, 3M, 10 Yr or MH 1Y. {remedy}",
        argument=place,
        value=quote(as_text(cells[unknown])),
        remedy=_remedy(layout, columns, headings),
    )


def _remedy(layout: Layout, columns: Columns, headings: Sequence[Heading | None]) -> Message:
    """Advice for headers that name no tenor. It never guesses one, but leaves TENOR to fill in."""
    unknown = [column for column, heading in zip(columns, headings, strict=True) if not heading]
    codes = [layout.label(column.column) for column in unknown]
    if all(names := list(map(likely_name, codes))):
        pairs = ", ".join(f"{code}:{name}" for code, name in zip(codes, names, strict=True))
        return Message(
            "It is the code of a credit spread or an exchange rate. To name it so, add {advice}.",
            advice=layout.sheet.advice("columns", pairs),
        )
    series = value_columns(layout)
    name = shortest_choice(layout, series, [c for c in series if c.column == unknown[0].column])
    naming = Message(
        'To say what it is, list it as {name}:TENOR for a rate, as "{name}:spread RATING" for a '
        "credit spread, or under a pair of currencies, such as USDMXN, for an exchange rate.",
        name=name,
    )
    if len(usable := _curve_to_suggest(columns, headings)) >= min(2, len(unknown)):
        advice = _advice(layout, usable)
        return Message(
            "To keep the series that name one, add {advice}. {naming}", advice=advice, naming=naming
        )
    advice = layout.sheet.advice("columns", f"{name}:TENOR")
    return Message("Correct the header, or add {advice}. {naming}", advice=advice, naming=naming)


def _curve_to_suggest(columns: Columns, headings: Sequence[Heading | None]) -> Columns:
    """One curve to suggest: the fullest family of series, and never the forward rates."""
    families: dict[str, dict[float, NumberColumn]] = {}
    for column, heading in zip(columns, headings, strict=True):
        if heading:
            families.setdefault(heading.issuer, {}).setdefault(heading.tenor, column)
    ranked = sorted(families, key=lambda name: (name in NOT_YIELDS, -len(families[name])))
    return list(families[ranked[0]].values()) if ranked else []


def _advice(layout: Layout, wanted: Columns) -> Message:
    series = value_columns(layout)
    same = [column for column in series if column.column in {each.column for each in wanted}]
    return layout.sheet.advice("columns", shortest_choice(layout, series, same))


def _refuse_tenors_of_text(layout: Layout, columns: Columns, row: int) -> None:
    """A column headed by a tenor is never a column of remarks."""
    used = {layout.date_column, *(column.column for column in columns)}
    for position, cell in enumerate(layout.sheet.rows[row]):
        if position not in used and (heading := parse_heading(cell)) and not heading.issuer:
            scan_numbers(layout.sheet, position, layout.rows).refuse_bad_cells()


def _headings(layout: Layout, columns: Columns, row: int, cells: list[Cell]) -> list[Heading]:
    sheet = layout.sheet
    written = [parse_heading(cell) or Heading(0) for cell in cells]
    per_year = PER_YEAR[_bare_unit(layout, row, [h.tenor for h in written if h.is_bare])]
    headings = [Heading(h.tenor / per_year if h.is_bare else h.tenor, h.issuer) for h in written]
    if {"GB", "GT"} <= {h.issuer for h in headings}:
        # A terminal's generic bills and notes are the two ends of one curve.
        headings = [h._replace(issuer="GT") if h.issuer == "GB" else h for h in headings]
    if len(set(headings)) < len(headings):
        for position, cell in enumerate(cells):
            if _REAL.search(words_of(cell)) and not headings[position].issuer:
                headings[position] = headings[position]._replace(issuer="real")
    if _has_issuers_above(layout, row, headings):
        above = [_issuer_above(sheet, row, column.column) for column in columns]
        named = [h._replace(issuer=issuer) for h, issuer in zip(headings, above, strict=True)]
        # A title of its own for each series names no issuer, unless all have the one tenor.
        are_titles = len(set(above)) == len(above) and len(set(headings)) > 1
        headings = headings if are_titles else named
    spellings: dict[str, str] = {}
    seen: dict[tuple[str, float], int] = {}
    for position, (column, heading) in enumerate(zip(columns, headings, strict=True)):
        issuer = spellings.setdefault(fold(heading.issuer), heading.issuer)
        headings[position] = heading._replace(issuer=issuer)
        earlier = seen.setdefault((issuer, round(heading.tenor, 9)), column.column)
        if earlier != column.column:
            raise InputError(
                "{first} and {second} name the same tenor. Name the issuers, as in MH 1Y and BCRD "
                "1Y, or keep one, as with {advice}.",
                advice=_advice(layout, _curve_to_suggest(columns, headings)),
                first=sheet.place(row, earlier),
                second=sheet.place(row, column.column),
            )
    return headings


def _has_issuers_above(layout: Layout, row: int, headings: list[Heading]) -> bool:
    if row == 0 or any(heading.issuer for heading in headings):
        return False
    return len(set(headings)) < len(headings) or (row == layout.header and bool(layout.names))


def _issuer_above(sheet: Sheet, row: int, column: int) -> str:
    """Issuers may have a row of their own, where a merged cell names several columns."""
    texts = (as_text(cell) for cell in sheet.rows[row - 1][column::-1] if not is_number(cell))
    return next(filter(None, texts), "")


def _bare_unit(layout: Layout, row: int, numbers: list[float]) -> str:
    """The unit of the tenors that are bare numbers: years, unless they cannot be."""
    sheet = layout.sheet
    # The corner may say "Maturity (months):". "Month" and "Day" in the singular head the dates.
    words = words_of(sheet.rows[row][layout.date_column or 0]).split()
    stated = (UNIT_WORDS[w] for w in words if w in UNIT_WORDS and w.endswith("s") and w != "mes")
    unit = sheet.settings.get("tenor_units") or next(stated, None)
    if not numbers or (unit and max(numbers) / PER_YEAR[unit] <= _LONGEST_TENOR):
        return unit or "years"
    if not unit and max(numbers) / PER_YEAR["months"] > _LONGEST_TENOR >= max(numbers) / 365:
        return "days"
    are_whole = all(number.is_integer() for number in numbers)
    are_months = {6, 12} <= set(numbers) and all(n <= 3 or n % 3 == 0 for n in numbers)
    are_long = max(numbers) > 50 and not {5, 10} <= set(numbers)
    if max(numbers) > 100 or (are_whole and (are_months or are_long)):
        raise InputError(
            "The tenors of {argument} run from {low:g} to {high:g}, which do not look like years. "
            "Write them as 3M or 28d, or add {advice}.",
            argument=sheet.argument,
            low=min(numbers),
            high=max(numbers),
            advice=sheet.advice("tenor_units", *_likely_units(numbers)),
        )
    return "years"


def _likely_units(numbers: list[float]) -> list[str]:
    """Those under which no tenor is beyond any bond's, the likeliest first."""
    are_days = bool({28, 91, 182, 364, 365} & set(numbers)) or min(numbers) >= 7
    units = ("days", "months", "years") if are_days else ("months", "days", "years")
    return [unit for unit in units if max(numbers) / PER_YEAR[unit] <= _LONGEST_TENOR] or ["days"]


def _label(cell: Cell, heading: Heading) -> str:
    """The header as written, unless reading it again would give another tenor or issuer."""
    label, spelled_out = as_text(cell), f"{heading.issuer} {heading.tenor:.10g}Y"
    written = parse_heading(label) or heading
    if written.is_bare and written.issuer:
        return label if written.tenor == heading.tenor else spelled_out
    if written.is_bare and (written.tenor != heading.tenor or heading.issuer):
        per_year = written.tenor / heading.tenor if heading.tenor else 1
        label += min(PER_YEAR, key=lambda unit: abs(PER_YEAR[unit] - per_year))[0].upper()
    if heading.issuer and not written.issuer:
        label = f"{heading.issuer} {label}"
    reads_back = fold((parse_heading(label) or heading).issuer) == fold(heading.issuer)
    return label if reads_back else spelled_out
