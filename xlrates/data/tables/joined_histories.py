"""One table of curves, exchange rates and spreads from several publishers' tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from xlrates.arrays import Dates, Floats
from xlrates.data.cells.currency_text import currency_in
from xlrates.data.cells.one_cell import as_text
from xlrates.data.files.sources import Source
from xlrates.data.settings import Settings, checked
from xlrates.data.tables.curve_history import history_in, no_rates_error, open_layout
from xlrates.data.tables.factor_columns import refuse_repeated
from xlrates.data.tables.results import CurveHistory, on_dates
from xlrates.data.tables.series_choice import choices_by_table
from xlrates.entry_points import entry_point
from xlrates.errors import InputError
from xlrates.names import fold, quote


@entry_point
def join_histories(
    sources: Sequence[Source] | Mapping[str, Source], **settings: Unpack[Settings]
) -> CurveHistory:
    """Reads several dated tables, each in its own unit, and sets them side by side.

    Parameters
    ----------
    sources : list or dict of tables
        Each is anything that `read_curves` takes, and may hold only exchange rates or spreads.
        The keys of a dict name the tables in messages.
    **settings
        The keywords of `read_curves`, which apply to every table. A table that has none of the
        series named in `columns` is read whole.

    Returns
    -------
    CurveHistory
        On the dates of the first table. A series with no value on one of them has a gap there,
        since no value is carried forward.
    """
    if isinstance(sources, str) or not isinstance(sources, Iterable) or hasattr(sources, "iloc"):
        raise InputError("`sources` must be a list of tables, or a dict of them by name.")
    if not isinstance(sources, Mapping):
        sources = {f"curves {number}": source for number, source in enumerate(sources, 1)}
    layouts = [open_layout(source, name, settings) for name, source in sources.items()]
    choices = choices_by_table(layouts, as_text(checked(settings).get("columns")))
    tables = [history_in(layout, choice) for layout, choice in zip(layouts, choices, strict=True)]
    all_names = ", ".join(map(str, sources))
    with_rates = _apart_by_currency([table for table in tables if table.tenors.size])
    if not with_rates:
        raise no_rates_error(all_names)
    dates = tables[0].all_dates
    for name, table in zip(sources, tables, strict=True):
        if not np.isin(table.all_dates, dates).any():
            raise InputError(
                "{argument} has none of the dates of {first}, which run from {start} to {end}. "
                "Give histories of the same period.",
                argument=name,
                first=next(iter(sources)),
                start=str(dates[0]),
                end=str(dates[-1]),
            )
    factors = [each.on(dates) for table in tables for each in table.factors]
    refuse_repeated(factors, all_names)
    history = _side_by_side(with_rates, dates)
    return replace(history, factors=tuple(factors), _read_with=checked(settings))


def _apart_by_currency(tables: list[CurveHistory]) -> list[CurveHistory]:
    """Names the ECB's curve EUR beside others, since only a long description gives its currency."""
    codes = ["" if any(table.issuers) else currency_in(" ".join(table.labels)) for table in tables]
    if len(set(codes)) < 2:
        return tables
    return [_in_euros(t) if code == "EUR" else t for t, code in zip(tables, codes, strict=True)]


def _in_euros(table: CurveHistory) -> CurveHistory:
    labels = tuple(f"EUR {tenor:.10g}Y" for tenor in table.tenors.tolist())
    return replace(table, issuers=("EUR",) * len(labels), labels=labels)


def _side_by_side(tables: Sequence[CurveHistory], dates: Dates) -> CurveHistory:
    spellings: dict[str, str] = {}
    columns: dict[tuple[str, float], tuple[str, Floats]] = {}
    for table in tables:
        rates = on_dates(dates, table.dates, table.rates)
        quoted = zip(table.issuers, table.tenors.tolist(), table.labels, rates.T, strict=True)
        for name, tenor, label, values in quoted:
            key = spellings.setdefault(fold(name), name), tenor
            if key in columns:
                raise InputError(
                    "Two tables give the rate {name}. Keep one, or name their curves with the "
                    'option `columns`, as in "{label}:NAME {tenor:g}Y".',
                    name=quote(label),
                    label=label if len(label) <= 40 else f"*{label[-12:].rpartition(',')[2]}",
                    tenor=tenor,
                )
            columns[key] = label, values
    issuers = list(spellings.values())
    order = sorted(columns, key=lambda key: (issuers.index(key[0]), key[1]))
    names, tenors = zip(*order, strict=True)
    labels, series = zip(*(columns[key] for key in order), strict=True)
    rates, units = np.column_stack(series), ", ".join(dict.fromkeys(t.units for t in tables))
    is_quoted = ~np.isnan(rates).all(axis=1)
    return CurveHistory(dates[is_quoted], np.array(tenors), rates[is_quoted], names, labels, units)
