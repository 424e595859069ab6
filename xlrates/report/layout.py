"""The report's look: text, tables and pages, in one language."""

import functools
import io
from collections.abc import Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics, ttfonts

from xlrates.messages import Message, translate

NAVY, BLUE, RED, GREY = map(HexColor, ("#1F3A5F", "#7FA6D3", "#C0392B", "#667085"))
RULE, MIST, SAND, ROSE = map(HexColor, ("#DDE2E9", "#EEF2F7", "#FFF1CC", "#FADBD8"))
WIDTH = 505  # points
HALF = 243

# As wide as A4 and as tall as Letter, so that it prints whole on either.
_PAGE = 595, 792
_MARGIN = 39
_BOLD = {"fontName": "Helvetica-Bold", "textColor": NAVY}
_STYLES: dict[str, dict[str, Any]] = {
    "title": _BOLD | {"fontSize": 20},
    "subtitle": {"fontSize": 10, "textColor": GREY, "spaceAfter": 8},
    "heading": _BOLD | {"fontSize": 11, "spaceBefore": 12, "spaceAfter": 3, "keepWithNext": True},
    "body": {"fontSize": 8.5},
    "header": _BOLD | {"fontSize": 8},
    "note": {"fontSize": 7.5, "textColor": GREY, "spaceBefore": 2, "spaceAfter": 2},
    "label": {"fontSize": 8, "textColor": GREY, "alignment": TA_CENTER},
    "figure": _BOLD | {"fontSize": 12, "alignment": TA_CENTER},
    "alert": {"fontSize": 8.5, "backColor": SAND, "borderPadding": 3, "spaceBefore": 9},
}
_WIDER_FONTS = ("arial.ttf", "Arial.ttf", "DejaVuSans.ttf")


class Layout:
    def __init__(self, language: str) -> None:
        self.language = language

    def say(self, text: str) -> str:
        return translate(text, self.language)

    def text(self, text: str, style: str = "body", **changes: Any) -> Any:
        look = _STYLES[style] | changes
        shown = ParagraphStyle(style, leading=1.25 * look["fontSize"], **look)
        return platypus.Paragraph("".join(map(_marked_up, self.say(text))), shown)

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        widths: Sequence[float] = (),
        text_columns: int = 1,
        shades: Mapping[int, Any] | None = None,
    ) -> Any:
        """With no `widths`, equal columns fill the page. `shades` colours rows, by their number."""

        def line(cells: Sequence[str], style: str) -> list[Any]:
            sides = [TA_LEFT] * text_columns + [TA_RIGHT] * (len(cells) - text_columns)
            return [self.text(c, style, alignment=s) for c, s in zip(cells, sides, strict=True)]

        look = [("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE), *_padded(2, 3)]
        look += [("BACKGROUND", (0, 0), (-1, 0), MIST)] if header else []
        for row, colour in (shades or {}).items():
            look.append(("BACKGROUND", (0, row + bool(header)), (-1, row + bool(header)), colour))
        widths = widths or [WIDTH / len(header)] * len(header)
        lines = [line(header, "header")] if header else []
        lines += [line(row, "body") for row in rows]
        return platypus.Table(lines, widths, style=look, repeatRows=bool(header), splitInRow=1)

    def tiles(self, figures: Sequence[tuple[Message, str]]) -> Any:
        labels = [self.text(label, "label") for label, _ in figures]
        size = min(12, 170 / max(len(figure) for _, figure in figures))
        values = [self.text(figure, "figure", fontSize=size) for _, figure in figures]
        look = [("BACKGROUND", (0, 0), (-1, -1), MIST), *_padded(4, 1)]
        look += [("LINEAFTER", (0, 0), (-2, -1), 3, "white")]
        return platypus.Table([labels, values], WIDTH / len(figures), style=look)

    def side_by_side(self, left: Any, right: Any) -> Any:
        widths = HALF, WIDTH - 2 * HALF, HALF
        return platypus.Table([[left, "", right]], widths, style=_padded(0, 0))

    def section(self, title: Message, *parts: Any) -> Any:
        return platypus.KeepTogether([self.text(title, "heading"), *parts])

    def document(self, title: str, footer: str, parts: list[Any]) -> bytes:
        def draw_footer(canvas: Any, _: Any) -> None:
            canvas.setFont("Helvetica", 7.5)
            canvas.setFillColor(GREY)
            canvas.drawString(_MARGIN + 6, 24, self.say(footer))
            canvas.drawRightString(_MARGIN + 6 + WIDTH, 24, str(canvas.getPageNumber()))

        file = io.BytesIO()
        margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
        about = {"title": self.say(title), "author": "", "subject": "", "creator": "xlrates"}
        about["lang"] = self.language
        pages = platypus.SimpleDocTemplate(file, pagesize=_PAGE, **margins, **about)
        pages.build(parts, onFirstPage=draw_footer, onLaterPages=draw_footer)
        return file.getvalue()


def shortened(name: str, longest: int = 60) -> str:
    return name if len(name) <= longest else name[: longest - 3] + "..."


def _padded(down: float, across: float) -> list[tuple[Any, ...]]:
    sides = {"TOP": down, "BOTTOM": down, "LEFT": across, "RIGHT": across}
    padding = [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sides.items()]
    return [("VALIGN", (0, 0), (-1, -1), "TOP"), *padding]


@functools.cache
def _marked_up(letter: str) -> str:
    """The letter in reportlab's markup. One that no font has is shown by its code point."""
    if letter.isspace():
        return " "
    if letter.isprintable() and letter.encode("cp1252", "ignore"):
        return escape(letter)
    font = _wider_font()
    if font and letter.isprintable() and ord(letter) in font.face.charToGlyph:
        return f'<font name="{font.fontName}">{letter}</font>'
    return f"[U+{ord(letter):04X}]"


@functools.cache
def _wider_font() -> Any:
    for file in _WIDER_FONTS:
        try:
            font = ttfonts.TTFont("Wider", file)
        except (ttfonts.TTFError, OSError):
            continue
        pdfmetrics.registerFont(font)
        return font
    return None
