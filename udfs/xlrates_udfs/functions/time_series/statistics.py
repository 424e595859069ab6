"""Statistics and principal components of a dated table, or of its matrix."""

from typing import Annotated, Any, TypeAlias

from xlrates import affine, data, estimation, timeseries
from xlrates import curves as library
from xlrates.errors import InputError
from xlrates.messages import joined
from xlrates.names import choose
from xlrates.tables import Rows
from xlrates_udfs.cells import date_window, panels, tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.curve_fits import read_numbers
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.options import NO_OPTIONS, Option, Options, choice_option, integer_option
from xlrates_udfs.cells.series_options import unused_error
from xlrates_udfs.examples import Example, Sample
from xlrates_udfs.registry import CURVES_AND_BONDS, worksheet_function
from xlrates_udfs.samples import curves as samples

Table: TypeAlias = Annotated[
    Range,
    "Dates down the first column, and tenors or any other series across the header. Gaps are fine.",
]

ON = choice_option(
    "on", "The rates (default), or their changes between rows.", ("levels", "changes")
)
MATRIX = choice_option(
    "matrix", "The matrix to decompose. Default: covariance.", ("covariance", "correlation")
)
COMPONENTS = integer_option(
    "components", "How many components to return. Default: one per tenor.", 1
)
GAPS = choice_option(
    "gaps",
    "What to do where a rate is missing. Default: interpolate between that date's tenors.",
    ("interpolate", "drop-dates", "drop-tenors"),
)
RATES = choice_option(
    "rates",
    "With par, the table `curves` holds par yields, which are bootstrapped to zero rates first. "
    "The choice yield is the same as par. By default the rates are taken as they are.",
    ("zero", "yield", "par"),
)
PAIR_GAPS = choice_option(
    "gaps",
    "Each figure uses all the dates that it can (default), or only those that have every series.",
    ("pairwise", "drop-dates"),
)
MATRIX_SETTINGS = (
    Option(
        "volatilities",
        "A standard deviation for each row, such as 0.91% 0.87%, to make covariances of "
        "correlations.",
        read_numbers,
    ),
    choice_option(
        "matrix",
        "With correlation, decomposes a covariance's correlations. Default: the matrix as given.",
        ("covariance", "correlation"),
    ),
    COMPONENTS,
)
_CORRELATIONS = Sample("TwoCorrelations", lambda: [[1.0, 0.6], [0.6, 1.0]])


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.HISTORY,), 0.98509758114829, "scipy's singular values", at=(1, 2)),
    options=(ON, MATRIX, COMPONENTS, GAPS, *panels.OPTIONS, RATES, *date_window.OPTIONS),
    cached=True,
)
def CurvePCA(
    curves: Table,
    output: Annotated[
        Text, "variance (default), loadings, scores, or hjm: a model block with these volatilities."
    ] = "variance",
    options: Options = NO_OPTIONS,
) -> Rows:
    """The principal components of a history of curves, or of any dated series.

    The first three are signed as level, slope (long rates up, short ones down) and curvature
    (the middle up against both ends). Series in different units need matrix=correlation.
    """
    output = choose("output", output, ("variance", "loadings", "scores", "hjm"))
    if output == "hjm":
        return _hjm_block(curves, options)
    from xlrates.timeseries.panels import with_zero_rates

    table = panels.curves_or_series(curves, options, may_mix=options[MATRIX] == "correlation")
    table = with_zero_rates(table, options[RATES])
    settings = options.keywords(ON, MATRIX, COMPONENTS)
    if isinstance(table, data.CurveHistory):
        pca = library.curve_pca(table, **settings, **options.keywords(GAPS))
        return pca.as_table(output, in_years=True).rows()
    if options[GAPS] not in (None, "drop-dates"):
        raise InputError(
            "gaps={gaps} needs tenors across the header. For other series, only the dates that "
            "have every series are used. Remove the option.",
            gaps=options[GAPS],
        )
    return timeseries.series_pca(table, **settings).as_table(output).rows()


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((_CORRELATIONS,), 0.8, "(1 + 0.6) / 2", at=(1, 2)),
    options=MATRIX_SETTINGS,
    cached=True,
)
def MatrixPCA(
    matrix: Annotated[
        Range, "A covariance or correlation matrix, or half of one, with or without its labels."
    ],
    output: Annotated[
        Text, "variance (default), loadings, or roots: the eigenvalues of any square matrix."
    ] = "variance",
    options: Options = NO_OPTIONS,
) -> Rows:
    """The principal components of a covariance or correlation matrix.

    A matrix that rounding has made indefinite is repaired, and a last column, warning, says so.
    """
    from xlrates.curves.pca import tenor_of

    output = choose("output", output, ("variance", "loadings", "roots"))
    values, labels = panels.read_matrix(matrix, is_symmetric=output != "roots")
    if output == "roots":
        if options.given:
            raise unused_error(next(iter(options.given)), '"variance", "loadings"')
        return affine.matrix_roots(values).as_table().rows()
    if labels:
        tenors: list[Any] = [tenor_of(label) for label in labels]
        labels = [label or "" for label in labels] if None in tenors else tenors
    pca = library.matrix_pca(values, labels=labels, **options.keywords(*MATRIX_SETTINGS))
    rows = pca.as_table(output).rows()
    if pca.warnings:
        rows[0].append("warning")
        rows[1].append(joined(pca.warnings))
    return rows


@worksheet_function(
    CURVES_AND_BONDS,
    example=Example((samples.HISTORY, "correlation"), 0.94199574, "numpy", (1, 6), 1e-8),
    options=(ON, PAIR_GAPS, *panels.OPTIONS, RATES, *date_window.OPTIONS),
    cached=True,
)
def CurveStatistics(
    curves: Table,
    output: Annotated[Text, "summary (default), correlation or covariance."] = "summary",
    options: Options = NO_OPTIONS,
) -> Rows:
    """A summary of each series of a dated table, or their correlations or covariances.

    Curves are read as rates, and come out in decimals. Any other table keeps its own units.
    """
    table = panels.curves_or_series(curves, options)
    settings = options.keywords(ON, PAIR_GAPS, RATES)
    return timeseries.series_statistics(table, output, **settings).as_table().rows()


def _hjm_block(curves: Cells, options: Options) -> Rows:
    taken = options.keywords(COMPONENTS, RATES, *tables.CURVE_OPTIONS, *date_window.OPTIONS)
    for key, value in options.given.items():
        if key not in taken and (key, value) not in (("on", "changes"), ("matrix", "covariance")):
            raise InputError(
                "The hjm fit uses the covariance of the changes, so the option `{key}` does not "
                "apply. Remove it.",
                key=key,
            )
    history = date_window.cut(tables.curves(curves, options), options)
    return estimation.fit_hjm(history, **options.keywords(COMPONENTS, RATES)).as_block()
