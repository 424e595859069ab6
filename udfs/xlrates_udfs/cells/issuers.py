"""The option that keeps one issuer's part of a table of curves or of bonds."""

from xlrates.data.tables.issuers import bonds_of as bonds_of
from xlrates.data.tables.issuers import curves_of as curves_of
from xlrates_udfs.cells.options import text_option

ISSUER = text_option("issuer", "The one issuer to use, where the table has several.")
