"""Statistics and principal components of a dated table, or of its matrix."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from xlrates import curves as library
from xlrates import data, estimation, limits, timeseries
from xlrates.arrays import Floats
from xlrates.errors import InputError, NoSolutionError, XLRatesError
from xlrates.messages import Message, joined
from xlrates.names import choose
from xlrates.tables import Rows, block
from xlrates_udfs.cells import date_window, panels, tables
from xlrates_udfs.cells.arguments import Range, Text
from xlrates_udfs.cells.curve_fits import read_numbers
from xlrates_udfs.cells.forecasts import root_table
from xlrates_udfs.cells.grid import Cells
from xlrates_udfs.cells.models import model_rows
from xlrates_udfs.cells.options import NO_OPTIONS, Option, Options, choice_option, integer_option
from xlrates_udfs.cells.results import table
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
    "With par, curves holds par yields, which are bootstrapped to zero rates first. yield means "
    "par. By default the rates are taken as they are.",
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
_SERIES = limits.Limit(400, Message("series"))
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
    read = _read(curves, options, options[MATRIX] == "correlation")
    labels: dict[str, Any]
    if isinstance(read, data.DatedTable):
        read = _without_gaps(read, options)
        pca = library.principal_components(read.values, **options.keywords(MATRIX, COMPONENTS))
        dates, labels, issuer = read.dates, {"series": read.names}, {}
    else:
        found = library.curve_pca(read, **options.keywords(ON, MATRIX, COMPONENTS, GAPS))
        pca, dates, labels = found.components, found.dates, {"tenor": found.tenors}
        issuer = {"issuer": found.issuers} if len(set(found.issuers)) > 1 else {}
    if output == "variance":
        return table(_variances(pca.eigenvalues, pca.shares))
    if output == "scores":
        return table({"date": dates, **_numbered(pca.scores)})
    return table({**labels, **_numbered(pca.loadings), **issuer})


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
    output = choose("output", output, ("variance", "loadings", "roots"))
    values, labels = panels.read_matrix(matrix, is_symmetric=output != "roots")
    if output == "roots":
        from xlrates.affine.factor_var import roots_of
        from xlrates.curves.covariance_pca import checked_square

        if options.given:
            raise unused_error(next(iter(options.given)), '"variance", "loadings"')
        return root_table(roots_of(checked_square(values)))
    tenors = [tenor for label in labels or () if (tenor := panels.tenor_of(label)) is not None]
    has_tenors = len(tenors) == len(values)
    settings = options.keywords(*MATRIX_SETTINGS)
    found = library.matrix_pca(values, tenors=tenors if has_tenors else None, **settings)
    if output == "variance":
        columns = _variances(found.eigenvalues, found.shares)
    else:
        names = [label or "" for label in labels] if labels else range(1, len(values) + 1)
        columns = {"tenor": tenors} if has_tenors else {"series": names}
        columns |= _numbered(found.loadings)
    rows = table(columns)
    if found.warnings:
        rows[0].append("warning")
        rows[1].append(joined(found.warnings))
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
    from xlrates.timeseries.panels import changes_of, comovement, complete_rows

    output = choose("output", output, ("summary", "correlation", "covariance"))
    read = panels.as_series(_read(curves, options))
    _SERIES.check("curves", len(read.names))
    read = changes_of(read) if options[ON] == "changes" else read
    read = complete_rows(read) if options[PAIR_GAPS] == "drop-dates" else read
    if output == "summary":
        lines = [_summary(values[~np.isnan(values)]) for values in read.values.T]
        figures = {name: [line[name] for line in lines] for name in lines[0]}
        return table({"series": read.names, **figures})
    undefined = NoSolutionError(
        "These two series share fewer than three dates, or one of them never changes."
    )
    matrix = comovement(read, output == "correlation").tolist()
    rows = [[undefined if np.isnan(cell) else cell for cell in row] for row in matrix]
    return [["series", *read.names], *([n, *row] for n, row in zip(read.names, rows, strict=True))]


def _read(
    curves: Cells, options: Options, may_mix: bool = True
) -> "data.CurveHistory | data.DatedTable":
    from xlrates.curves.history_pca import are_par_yields, as_zero_rates

    read = panels.curves_or_series(curves, options, may_mix)
    if options[RATES] and isinstance(read, data.DatedTable):
        raise InputError("The option rates needs tenors across the header of curves. Remove it.")
    if isinstance(read, data.CurveHistory) and are_par_yields(options.get(RATES, "zero")):
        return as_zero_rates(read)
    return read


def _summary(values: Floats) -> dict[str, Any]:
    """A series too short or too still to test keeps its plain figures."""
    empty = InputError("This series has too few values. Add dates, or remove its column.")
    measures: dict[str, Any] = {"mean": np.mean, "median": np.median, "min": np.min, "max": np.max}
    found: dict[str, Any] = {"observations": values.size}
    found |= {name: measure(values) if values.size else empty for name, measure in measures.items()}
    spread = {"std_dev": values.std(ddof=1) if values.size > 1 else empty}
    shape: tuple[Any, ...]
    try:
        tests = timeseries.series_tests(values)
        exact = NoSolutionError("The series follows an exact pattern, so this test is not defined.")
        shape = tests.skewness, tests.kurtosis, tests.adf.p_value if tests.adf else exact
    except XLRatesError as error:
        shape = (error,) * 3
    return found | spread | dict(zip(("skewness", "kurtosis", "adf_p"), shape, strict=True))


def _without_gaps(read: "data.DatedTable", options: Options) -> "data.DatedTable":
    from xlrates.timeseries.panels import changes_of, complete_rows

    _SERIES.check("curves", len(read.names))
    if options[GAPS] not in (None, "drop-dates"):
        raise InputError(
            "gaps={gaps} needs tenors across the header. Other series keep the dates that have "
            "them all: remove the option.",
            gaps=options[GAPS],
        )
    read = complete_rows(read)
    return changes_of(read) if options[ON] == "changes" else read


def _variances(eigenvalues: Floats, shares: Floats) -> dict[str, Any]:
    return {
        "component": range(1, shares.size + 1),
        "eigenvalue": eigenvalues,
        "share": shares,
        "cumulative": np.minimum(shares.cumsum(), 1),
    }


def _numbered(columns: Floats) -> dict[str, Floats]:
    return {f"pc{number}": column for number, column in enumerate(columns.T, 1)}


def _hjm_block(curves: Cells, options: Options) -> Rows:
    taken = {
        option.key for option in (COMPONENTS, RATES, *tables.CURVE_OPTIONS, *date_window.OPTIONS)
    }
    for key, value in options.given.items():
        if key not in taken and (key, value) not in (("on", "changes"), ("matrix", "covariance")):
            raise InputError(
                "hjm takes the covariance of the changes, so the option {key} does not apply. "
                "Remove it.",
                key=key,
            )
    fit = estimation.fit_hjm(
        date_window.cut(tables.curves(curves, options), options),
        **options.keywords(COMPONENTS, RATES),
    )
    worst = {"worst_error_bp": np.abs(fit.errors_bp).max()}
    return model_rows(fit.model) + block(worst, fit.warnings)
