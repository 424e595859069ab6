"""Print the value at risk and expected shortfall of a book of bonds, by every method.

With --before, --by, --limits, --stress or --banking-book it is a risk desk's daily run, whose
figures are those of the first method.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from xlrates import checks, data, risk
from xlrates.data.cells.one_cell import to_date
from xlrates.errors import InputError, XLRatesError
from xlrates.market.factors import RISK_TYPES
from xlrates.messages import Message, translate
from xlrates.names import choose
from xlrates.portfolio.settings import CHOICES, METHODS, MODEL_PARAMETERS, is_worst_window
from xlrates_workbook import bad_rows, progress
from xlrates_workbook.daily import log as daily_log
from xlrates_workbook.daily import output as daily_output
from xlrates_workbook.daily import run as daily_run
from xlrates_workbook.read_flags import CURVES_HELP, MARKET_FLAGS, add_read_flags, read_curve_files

_SETTINGS: dict[str, tuple[type, str]] = {
    "date": (str, "valuation date, as 2024-12-31 (default: the last of the curves)"),
    "window": (int, "how many of the latest changes to use (default: all)"),
    "rates": (str, "what the curves quote (default: yield, or par if the book needs it)"),
    "valuation": (str, "how a scenario is priced (default: full)"),
    "mapping": (str, "where on the curve a bond's yield moves (default: maturity)"),
    "weights": (str, "the value that shares and sensitivities refer to (default: dirty)"),
    "components": (int, "keep only this many principal components of each curve"),
    "on": (str, "what the principal components are taken from (default: levels)"),
    "decay": (float, "for filtered: the weight of the previous row's variance (default: 0.94)"),
    "mark": (str, "value a bond that has a price at it (default), or on the curve"),
    "base_curve": (str, "the curve for priced bonds whose issuer has none"),
    "paths": (int, "for montecarlo: the number of scenarios (default: 10000)"),
    "seed": (int, "for montecarlo: the seed of the scenarios (default: 1)"),
    "model": (str, "hull-white, ho-lee or g2, for calls and puts (default: their worst date)"),
    **dict.fromkeys(MODEL_PARAMETERS, (float, "a parameter of --model")),
    **{name: (str, help) for name, help in MARKET_FLAGS.items()},
    "interpolation": (str, "of zero rates (default: log-linear for swaps, and else linear)"),
    "factors": (str, 'the kinds of risk to count, such as "rates spread" (default: all)'),
    "spread_moves": (str, "whether a spread moves by its change (default), or by its ratio"),
    "scenarios_to": (str, "the last date of the window, or worst (default: the valuation date)"),
    "quantile": (str, "with rank, the VaR is one of the losses (default: interpolated)"),
    "floaters": (str, "with reset, a floater's margin has no rate risk (default: annuity)"),
    "worst_date": (str, "with fixed, a callable keeps today's worst date (default: moving)"),
    "strict": (str, "with false, accept data that seem to be of another date or upside down"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--bonds", required=True, metavar="F", help="a table with face, coupon and maturity")
    add("--curves", required=True, action="append", metavar="F", help=CURVES_HELP)
    add("--confidence", type=float, default=0.99, help="0.99 or 99 (default: 0.99)")
    add("--horizon", type=int, default=1, help="the holding period, in rows (default: 1)")
    add("--method", action="extend", nargs="+", choices=METHODS, help="default: all")
    add("--capital", type=float, help="also give the losses as a share of this amount")
    add("--json", action="store_true", help="print JSON, with unrounded numbers")
    add("--report", type=Path, metavar="F", help="also write a PDF report, on the first method")
    help = "for --report and --banking-book: the currency of Basel's shocks, as USD"
    add("--basel", metavar="CODE", help=help)
    for name, (kind, help) in _SETTINGS.items():
        add(f"--{name.replace('_', '-')}", type=kind, choices=CHOICES.get(name), help=help)
    add("--unconditional", action="store_true", help="for montecarlo: use the long-run volatility")
    add_read_flags(parser, "bonds", "curves")
    daily_run.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.report:
        from xlrates.report.pdf import checked_path

        checked_path(arguments.report)
    elif arguments.basel and not arguments.banking_book:
        raise InputError("--basel only changes the report. Add --report, or remove it.")
    daily_run.check_arguments(arguments)
    bonds, curves, settings = _inputs(arguments)
    bonds = daily_run.with_columns_in_use(bonds, arguments)
    methods, language = arguments.method or METHODS, arguments.lang
    confidence, horizon = arguments.confidence, arguments.horizon
    try:
        portfolio = risk.Portfolio(bonds, curves, settings)
        report = risk.risk_report(portfolio, None, confidence, horizon, methods=methods)
    except XLRatesError as error:
        errors = [f for f in risk.check_portfolio(bonds, curves, settings) if f.severity == "error"]
        bad_rows.report([each for each in errors if each.text not in error.message], language)
        raise
    daily = daily_run.calculate(arguments, portfolio, report)
    record = daily_run.record(arguments, portfolio, report, daily)
    log = daily_log.with_row(arguments.log, portfolio, report, daily) if arguments.log else None
    if path := arguments.report:
        from xlrates.report.content import Run
        from xlrates.report.pdf import write_pdf

        progress.report(Message("writing the report"))
        extras = {"capital": arguments.capital, "currency_code": arguments.basel}
        write_pdf(path, portfolio, language=language, run=Run(record, report, daily), **extras)
        # Standard output may be JSON.
        print(translate(Message("Wrote {path}.", path=path), language), file=sys.stderr)
    if log:
        daily_log.write(arguments.log, log)
    content = _content(report, arguments.capital, language)
    if arguments.json:
        content |= daily_output.as_json(daily, language) if daily else {}
        print(json.dumps(content | record.as_json(), indent=2))
    else:
        print(_text(content, language))
        if daily:
            print(daily_output.as_text(daily, report, language))
    is_breached = daily and daily.groups.breaches
    return daily_run.BREACH_STATUS if is_breached and arguments.fail_on_breach else 0


def open_files(arguments: argparse.Namespace) -> None:
    risk.Portfolio(*_inputs(arguments))


def _inputs(arguments: argparse.Namespace) -> "tuple[data.Bonds, data.CurveHistory, risk.Settings]":
    given = {name: vars(arguments)[name] for name in _SETTINGS if vars(arguments)[name] is not None}
    if "date" in given:
        given["date"] = to_date("--date", given["date"])
    if "scenarios_to" in given and not is_worst_window(given["scenarios_to"]):
        given["scenarios_to"] = to_date("--scenarios-to", given["scenarios_to"])
    given["strict"] = choose("--strict", given.get("strict", "true"), ("true", "false")) == "true"
    given |= {"conditional": not arguments.unconditional, "bad_rows": arguments.bad_rows}
    settings = risk.Settings(**given)
    if arguments.capital is not None:
        checks.positive("--capital", arguments.capital)
    bonds = daily_run.read_holdings(arguments.bonds, arguments)
    return bonds, read_curve_files(arguments.curves, arguments, "curves"), settings


def _content(report: "risk.RiskReport", capital: float | None, language: str) -> dict[str, Any]:
    """The report as --json prints it. The plain text is made from this too."""
    methods: dict[str, Any] = {}
    for method, result in report.methods.items():
        if isinstance(result, XLRatesError):
            methods[method] = {"error": translate(result.message, language)}
            continue
        methods[method] = {
            **result.figures(capital),
            "scenarios": result.scenarios,
            "sum": result.summed.figures(capital),
            "issuers": {
                name: part.figures(capital) for name, part in result.issuers.items() if name
            },
            "warnings": [translate(warning, language) for warning in result.warnings],
        }
    facts = ("confidence", "horizon", "bonds", "value", "units", "coupon_units")
    about = {name: getattr(report, name) for name in (*facts, "currency", "rates")}
    about["factors"] = [RISK_TYPES[kind] for kind in report.coverage.kinds]
    about["left_out"] = [
        {"risk_type": RISK_TYPES[kind], "exposure": exposure, "finding": translate(text, language)}
        for kind, _, text, exposure, _ in report.coverage.gaps
    ]
    findings = [
        {"severity": severity, "subject": subject, "finding": translate(text, language)}
        for severity, subject, text in report.findings
    ]
    return {"date": report.date.isoformat(), **about, "methods": methods, "findings": findings}


def _text(content: dict[str, Any], language: str) -> str:
    heading = Message(
        "Valuation date: {date}\nBonds: {bonds:,}, worth {value:,.2f}\nConfidence: {percent:.10g}%"
        "\nHorizon, in rows: {horizon}\nRates read as: {units}\nCoupons read as: {coupon_units}",
        percent=100 * content["confidence"],
        **content,
    )
    rows: list[dict[str, Any]] = []
    notes: dict[str, list[str]] = {}
    for method, result in content["methods"].items():
        for note in result.get("warnings", [result.get("error")]):
            notes.setdefault(note, []).append(method)
        if "error" not in result:
            rows += _rows(method, result)
    remarks = [f"{', '.join(methods)}: {note}" for note, methods in notes.items()]
    findings = [bad_rows.line(f["severity"], f["finding"], language) for f in content["findings"]]
    parts = translate(heading, language), daily_output.aligned(rows), "\n".join(remarks)
    return "\n\n".join(filter(None, ["\n".join(findings), *parts]))


def _rows(method: str, result: dict[str, Any]) -> list[dict[str, Any]]:
    lines = [("", result)]
    if len(result["issuers"]) > 1:
        lines = [*result["issuers"].items(), ("sum", result["sum"]), ("diversified", result)]
    return [
        {"method": method}
        | ({"issuer": issuer} if issuer else {})
        | {name: _number(name, figures[name]) for name in result["sum"]}
        | {"scenarios": f"{result['scenarios']:,}"}
        for issuer, figures in lines
    ]


def _number(name: str, value: float | None) -> str:
    return "-" if value is None else f"{value:.2%}" if "share" in name else f"{value:,.2f}"
