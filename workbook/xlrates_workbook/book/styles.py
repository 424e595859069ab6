"""The workbook's look. Styles combine with `|`."""

from typing import Any

NAVY, TEAL, AMBER, RED, GREEN = "#1F3A5F", "#1B998B", "#E9A23B", "#C0392B", "#1E7B45"
GREY, RULE, MIST, SKY, BLUE = "#667085", "#DDE2E9", "#EEF2F7", "#C5D7EC", "#7FA6D3"
SERIES = (NAVY, TEAL, AMBER, RED, BLUE, GREY)

COLUMN_WIDTH = 14.0
ROW_HEIGHT = 15.0

_Style = dict[str, Any]

BASE: _Style = {"font_size": 10, "valign": "vcenter"}
TITLE: _Style = {"font_size": 20, "bold": True, "font_color": NAVY}
SUBTITLE: _Style = {"font_size": 11, "font_color": GREY}
BAR: _Style = {"bold": True, "font_size": 11, "font_color": "#FFFFFF", "bg_color": NAVY}
BAR_LABEL: _Style = BAR | {"bold": False, "font_size": 9, "align": "right"}
HEADER: _Style = {"bold": True, "font_color": NAVY, "bg_color": MIST}
RESULT_HEADER: _Style = HEADER | {"num_format": "General", "shrink": True}
CAPTION: _Style = {"bold": True, "font_color": NAVY}
LINED: _Style = {"bottom": 1, "bottom_color": RULE}
WRAPPED: _Style = {"text_wrap": True, "valign": "top"}
NOTE: _Style = {"font_size": 9, "font_color": GREY}
ALERT: _Style = {"font_size": 9, "font_color": "#8A5A00", "text_wrap": True}
LINK: _Style = {"font_color": NAVY, "underline": 1, "bold": True}
INPUT: _Style = {
    "font_size": 10,
    "bold": False,
    "font_color": "#0033CC",
    "bg_color": "#FFF9E0",
    "border": 1,
    "border_color": "#E5D9A8",
}
TILE_LABEL: _Style = {"font_size": 9, "font_color": GREY, "bg_color": MIST, "align": "center"}
TILE: _Style = TILE_LABEL | {"font_size": 16, "bold": True, "font_color": NAVY, "shrink": True}

# For conditional formats.
GOOD: _Style = {"font_color": GREEN, "bg_color": "#E3F4E9"}
CAUTION: _Style = {"font_color": "#8A5A00", "bg_color": "#FFF1CC"}
BAD: _Style = {"font_color": RED, "bg_color": "#FBE5E1"}
TOTAL: _Style = {"bold": True, "bg_color": MIST}

LEFT: _Style = {"align": "left"}
RIGHT: _Style = {"align": "right"}
CENTRE: _Style = {"align": "center"}


def shown_as(number_format: str) -> _Style:
    return RIGHT | {"num_format": number_format}


GENERAL = shown_as("General")
WHOLE = shown_as("#,##0")
MONEY = shown_as("#,##0")
# Not in millions by a condition: LibreOffice then drops the sign of the smaller negative amounts.
MONEY_AXIS = "#,##0"
TWO_PLACES = shown_as("#,##0.00")
FOUR_PLACES = shown_as("#,##0.0000")
SIX_PLACES = shown_as("#,##0.000000")
SCIENTIFIC = shown_as("0.0E+00")
RATE = shown_as("0.000%")
SHARE = shown_as("0.00%")
DATE = shown_as("yyyy-mm-dd")
LINED_MONEY = MONEY | LINED | {"shrink": True}
# Of a result with a label and a figure in each row.
BLOCK = LEFT | {"shrink": True}, GENERAL
