"""The report's charts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from reportlab.graphics import shapes
from reportlab.graphics.charts.barcharts import VerticalBarChart
from reportlab.graphics.charts.legends import Legend
from reportlab.graphics.charts.lineplots import LinePlot

from xlrates import risk
from xlrates.messages import Message
from xlrates.report.layout import BLUE, GREY, HALF, NAVY, RED, RULE, WIDTH, Layout
from xlrates.risk.backtests.coverage import YEAR

_AXIS_ROOM = 46  # points
_MOST_LABELS = 14


def backtest_chart(test: "risk.Backtest", layout: Layout) -> Any:
    year = slice(-YEAR, None)
    dates, var, losses = test.dates[year], test.var[year], test.losses[year]
    is_beyond = test.is_exception[year]
    places = np.arange(dates.size)
    lines = [
        (Message("Within the VaR"), BLUE, 2.5, places[~is_beyond], losses[~is_beyond]),
        ("VaR", NAVY, 0, places, var),
        (Message("Beyond the VaR"), RED, 4.5, places[is_beyond], losses[is_beyond]),
    ]
    drawn, plot = [line for line in lines if line[3].size], LinePlot()
    plot.data = [list(zip(x.tolist(), y.tolist(), strict=True)) for *_, x, y in drawn]
    for position, (_, colour, dot, _, _) in enumerate(drawn):
        line = plot.lines[position]
        line.strokeColor, line.strokeWidth = None if dot else colour, 1.2
        if dot:
            line.symbol = _dot(dot, colour)
    across = plot.xValueAxis
    across.valueMin, across.valueMax, across.joinAxisMode = -1, dates.size, "bottom"
    across.valueSteps = np.unique(np.linspace(0, dates.size - 1, 6).astype(int)).tolist()
    across.labelTextFormat = lambda place: str(dates[int(place)])
    drawing = _drawing(plot, WIDTH, 170, across, plot.yValueAxis, np.r_[var, losses])
    plot.width -= 16
    legend = Legend()
    legend.colorNamePairs = [(colour, layout.say(name)) for name, colour, *_ in lines]
    legend.x, legend.y, legend.columnMaximum, legend.alignment = _AXIS_ROOM, 180, 1, "right"
    legend.dx = legend.dy = 6
    legend.fontName, legend.fontSize, legend.strokeColor = "Helvetica", 7.5, None
    drawing.add(legend)
    drawing.height += 12
    return drawing


def bar_chart(labels: Sequence[str], amounts: Sequence[float]) -> Any:
    chart, step = VerticalBarChart(), -(-len(labels) // _MOST_LABELS)
    chart.data = [list(amounts)]
    chart.bars.strokeColor, chart.bars[0].fillColor = None, NAVY
    across = chart.categoryAxis
    across.categoryNames = ["" if index % step else label for index, label in enumerate(labels)]
    across.labelAxisMode, across.visibleTicks, chart.valueAxis.forceZero = "low", False, True
    drawing = _drawing(chart, HALF, 140, across, chart.valueAxis, np.array(amounts))
    across.labels.fontSize = 6
    return drawing


def signed_bars(amounts: Sequence[float], row_height: float) -> Any:
    """A bar beside each row of a table under its header: gains to the right, losses in red."""
    drawing = shapes.Drawing(HALF, row_height * (len(amounts) + 1))
    low, high = min(0.0, *amounts), max(0.0, *amounts)
    scale = (HALF - 10) / ((high - low) or 1)
    zero = 5 - low * scale
    for row, amount in enumerate(reversed(amounts)):
        place = zero + min(amount, 0) * scale, (row + 0.2) * row_height
        size, colour = (abs(amount) * scale, 0.6 * row_height), RED if amount < 0 else NAVY
        drawing.add(shapes.Rect(*place, *size, fillColor=colour, strokeColor=None))
    top = row_height * len(amounts)
    drawing.add(shapes.Line(zero, 0, zero, top, strokeColor=GREY, strokeWidth=0.5))
    return drawing


def _dot(size: float, colour: Any) -> Callable[..., Any]:
    """Quicker than reportlab's markers, of which it makes a deep copy for every point."""
    return lambda x, y, *_: shapes.Circle(x, y, size / 2, fillColor=colour, strokeColor=None)


def _drawing(chart: Any, width: int, height: int, across: Any, up: Any, amounts: Any) -> Any:
    chart.x, chart.y, chart.width, chart.height = _AXIS_ROOM, 18, width - _AXIS_ROOM, height - 26
    for axis in (across, up):
        axis.labels.fontName, axis.labels.fontSize, axis.labels.fillColor = "Helvetica", 7, GREY
        axis.strokeColor, axis.strokeWidth = GREY, 0.5
    up.visibleAxis, up.visibleTicks, up.visibleGrid = False, False, True
    up.gridStrokeColor, up.rangeRound = RULE, "both"
    scale, unit = (1e6, " M") if np.abs(amounts).max() >= 1e7 else (1, "")
    up.labelTextFormat = lambda amount: f"{round(amount / scale, 9) + 0.0:,.10g}{unit}"
    return shapes.Drawing(width, height, chart)
