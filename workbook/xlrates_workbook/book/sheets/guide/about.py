"""The sheet of sources, and the licence notice that must go with xlwings' template."""

from xlrates import __version__
from xlrates.messages import Message
from xlrates_workbook.book import styles
from xlrates_workbook.book.page import Page
from xlrates_workbook.hosts.excel import wrappers

NAME = Message("About")
ABOUT = Message("Sources and licence notice.")

_SOURCES = (
    ("Pérez Sicairos (2007)", Message("The three-factor short rate, after Chen, and its macros.")),
    ("Cruz Aranda (2006)", Message("Vasicek and CIR, their estimation, and jumps.")),
    ("Reyes, Pimentel (2020)", Message("The risk of a bond portfolio, and the example bonds.")),
    ("Lelo-de-Larrea (2020)", Message("Affine forecasts of the yield curve.")),
    ("McCulloch, Kwon (1993)", Message("The example's US zero-coupon yields.")),
)


def lay_out(page: Page) -> None:
    page.start_report(NAME, Message("Built by xlrates {version}.", version=__version__))
    page.bar("B4:M4", Message("Sources"))
    for row, (work, use) in enumerate(_SOURCES, 5):
        page.sheet.paint(page.across(row), styles.LINED)
        page.text(page.across(row).cell(), work, styles.CAPTION)
        page.text(page.across(row).cell(0, 2), use)
    title = Message("This file is built with a template of xlwings, under this licence")
    page.bar("B11:M11", title)
    for row, paragraph in enumerate(wrappers.xlwings_licence().split("\n\n"), 12):
        page.text(page.across(row), " ".join(paragraph.split()), styles.NOTE | styles.WRAPPED)
