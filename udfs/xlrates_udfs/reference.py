"""How a function is described to users: in XLRatesHelp, the workbook and the reference page."""

import datetime as dt
from typing import Any

from xlrates.messages import translate_label
from xlrates_udfs.cells.options import Option
from xlrates_udfs.examples import Sample
from xlrates_udfs.registry import FUNCTIONS, TOPICS, Function

# The order in which users read them: a line for each job, with its main function first.
ORDER = """
    VasicekPrice VasicekYield VasicekForward CIRPrice CIRYield CIRForward
    ModelPrice ModelYield ModelForward ShortRateDist ShortRateMoments
    FitShortRate ShortRateIntervals ShortRateErrors
    FitShortRateToCurve FitPriceOfRisk FitShortRateToOptions
    MCShortRate MCPaths MCQuantiles ZeroBondVaR MoroNormInv RandNormal
    BondOption CapFloor Swaption BermudanSwaption CallableBond BDTTree
    MCShort MCSigma MCTasa Moro_NormSInv

    BondPrice BondYield BondAnalytics BondCashFlows CetesPrice CetesYield BondesPrice
    CompoundedRate IndexRatio ConversionFactor CheapestToDeliver
    FitCurve FitCurveToPrices FitCurveHistory SwapCurve
    CurveYield CurveDiscount CurveForward NSYield NSForward SwapRate
    CurvePCA MatrixPCA CurveStatistics

    PortfolioVaR PortfolioES PortfolioRisk VaRContributions PortfolioLosses ModelVaR ScenarioVaR
    PortfolioCheck PortfolioPositions PortfolioHistory JoinHistories
    KeyRateDurations Sensitivities HedgeRatios ActiveRisk
    PortfolioShock PortfolioStress CurveScenarios ScenarioModels
    RiskByGroup VaRChange PnLExplain VaRBacktest VaRTest
    IRRBBShocks IRRBBReport RepricingGap IncomeProjection EarningsAtRisk
    SeriesTests Autocorrelations FitARMAGARCH SimulateSeries

    AffineFit AffineForecast TermPremium ForecastCompare DieboldMariano

    XLRatesHelp XLRatesWhy XLRatesVersion
""".split()  # noqa: SIM905


def by_topic() -> dict[str, list[Function]]:
    """A function that `ORDER` lacks comes at the end of its topic."""
    functions = [FUNCTIONS[name] for name in dict.fromkeys([*ORDER, *sorted(FUNCTIONS)])]
    return {topic: [f for f in functions if f.topic == topic] for topic in TOPICS}


def description(function: Function, language: str) -> str:
    texts = function.summary, function.details
    return " ".join(translate_label(text, language) for text in texts if text)


def syntax(function: Function) -> str:
    names = [p.name if p.required else f"[{p.name}]" for p in function.sheet_parameters]
    return f"{function.name}({', '.join(names)})"


def example_call(function: Function) -> str:
    """The example as a formula without its "=". A sample range goes by its name."""
    arguments = function.example.arguments[: len(function.sheet_parameters)]
    return f"{function.name}({', '.join(map(_literal, arguments))})"


def option_help(option: Option[Any], language: str) -> str:
    text = translate_label(option.help, language)
    return f"{text} ({', '.join(option.choices)})" if option.choices else text


def _literal(argument: Any) -> str:
    if argument is None:
        return ""
    if isinstance(argument, Sample):
        return argument.name
    if isinstance(argument, dt.date):
        return f"DATE({argument.year}, {argument.month}, {argument.day})"
    if isinstance(argument, str):
        return '"' + argument.replace('"', '""') + '"'
    return repr(argument).upper().removesuffix(".0")
