"""Native charts in one look."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from xlrates.messages import Message, translate
from xlrates_workbook.areas import Area
from xlrates_workbook.book import styles

_FONT = {"name": "Calibri", "size": 9, "color": styles.GREY}
# A history with no dates has row numbers in their place, smaller than any date since 1927.
EARLIEST_DATE = 10_000
_MONTHS = f"[<{EARLIEST_DATE}]0;yyyy\\-mm"
_AXIS = {"num_font": _FONT, "major_tick_mark": "none", "label_position": "low"}
_TYPES = {
    "line": {"type": "scatter", "subtype": "straight"},
    "dots": {"type": "scatter", "subtype": "straight"},
    "bars": {"type": "column"},
    "stacked bars": {"type": "column", "subtype": "stacked"},
    "band": {"type": "area", "subtype": "stacked"},
    "trace": {"type": "line"},
}


# A trace is a line over the categories of bars or bands.
Kind = Literal["line", "dots", "bars", "stacked bars", "band", "trace"]


class Series(NamedTuple):
    name: str | Area
    x: Area
    y: Area
    colour: str | None  # None for the unseen base of a stack
    kind: Kind = "line"
    in_legend: bool = True


class Chart(NamedTuple):
    place: Area
    title: str
    series: Sequence[Series]
    x_title: str = ""
    x_format: str = "General"
    y_format: str = "0.0%"
    y_min: float | None = None
    x_max: float | None = None  # the axis then runs from zero, in five equal steps
    # The series share their x, which are dates. LibreOffice needs those cells formatted as dates.
    x_dates: bool = False
    x_months: int = 0  # between the labels of those dates; 0 leaves it to the host


def table_series(table: Area, colours: Mapping[int, str], kind: Kind = "line") -> list[Series]:
    """Plots some columns of a table, by their position, against its first. Headers name them."""
    x, body = table.body().column(0), table.body()
    return [Series(table.cell(0, n), x, body.column(n), colours[n], kind) for n in colours]


def fan_series(x: Area, base: Area, bands: Area) -> list[Series]:
    """Stacks the widths in the first three columns of `bands` on an unseen base."""
    outer, inner = Message("90% of paths"), Message("50% of paths")
    return [
        Series("", x, base, None, "band", in_legend=False),
        Series(outer, x, bands.column(0), styles.SKY, "band"),
        Series(inner, x, bands.column(1), styles.BLUE, "band"),
        Series(outer, x, bands.column(2), styles.SKY, "band", in_legend=False),
    ]


def build_chart(book: Any, chart: Chart, language: str) -> Any:
    """The XlsxWriter chart, less its size."""
    first = _TYPES[chart.series[0].kind]
    # A scatter chart has no date axis: Excel would space its ticks in days, and start it in 1900.
    is_scatter = first["type"] == "scatter"
    drawn = book.add_chart(_TYPES["trace"] if chart.x_dates and is_scatter else first)
    traces = drawn
    for series in chart.series:
        if series.kind == "trace" and traces is drawn:
            traces = book.add_chart(_TYPES["trace"])
            drawn.combine(traces)
        (traces if series.kind == "trace" else drawn).add_series(_series(series, language))
    title_font = _FONT | {"size": 11, "bold": True, "color": styles.NAVY}
    drawn.set_title({"name": translate(chart.title, language), "name_font": title_font})
    x_axis: dict[str, Any] = {**_AXIS, "num_format": chart.x_format}
    x_axis |= {"line": {"color": styles.GREY}, "major_gridlines": {"visible": False}}
    if chart.x_title:
        x_axis |= {"name": translate(chart.x_title, language), "name_font": _FONT | {"bold": False}}
    if chart.series[0].kind == "band" or chart.x_dates:
        x_axis |= {"position_axis": "on_tick"}
    if chart.x_dates:
        x_axis |= {"date_axis": True, "num_font": _FONT | {"rotation": 0}}
        x_axis["num_format"] = _MONTHS if chart.x_format == "General" else chart.x_format
    if chart.x_months:
        x_axis |= {"major_unit": chart.x_months, "major_unit_type": "months"}
    if chart.x_max:
        x_axis |= {"min": 0, "max": chart.x_max, "major_unit": chart.x_max / 5}
    drawn.set_x_axis(x_axis)
    gridlines = {"visible": True, "line": {"color": styles.RULE, "width": 0.5}}
    y_axis = {"num_format": chart.y_format, "line": {"none": True}, "major_gridlines": gridlines}
    drawn.set_y_axis({**_AXIS, **y_axis, "min": chart.y_min})
    unlisted = [position for position, s in enumerate(chart.series) if not s.in_legend]
    legend = {"position": "bottom", "font": _FONT, "delete_series": unlisted}
    drawn.set_legend(legend if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": styles.RULE}})
    return drawn


def _series(series: Series, language: str) -> dict[str, Any]:
    name = series.name
    colour = {"color": series.colour} if series.colour else {"none": True}
    marker = {"type": "circle", "size": 5, "fill": colour, "border": colour}
    looks: dict[str, dict[str, Any]] = {
        "line": {"line": colour | {"width": 1.5}},
        "trace": {"line": colour | {"width": 2}},
        "dots": {"line": {"none": True}, "marker": marker},
    }
    return {
        "name": f"={name}" if isinstance(name, Area) else translate(name, language),
        "categories": f"={series.x}",
        "values": f"={series.y}",
        **looks.get(series.kind, {"fill": colour, "border": {"none": True}, "gap": 30}),
    }
