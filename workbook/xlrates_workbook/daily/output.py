"""A daily run as JSON and as text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from xlrates import risk
from xlrates.messages import Message, translate
from xlrates.report.daily_run import DailyRun
from xlrates.report.labels import QUESTIONS, STEP_NAMES
from xlrates_workbook import bad_rows

_TEXT_COLUMNS = ("method", "issuer", "group", "scenario", "measure", "status")


def as_json(daily: DailyRun, language: str) -> dict[str, Any]:
    groups = daily.groups
    columns = {"value": groups.values, "dv01": groups.dv01, "spread_dv01": groups.spread_dv01}
    columns |= {"var": groups.var, "es": groups.es, "contribution": groups.contributions}
    content: dict[str, Any] = {
        "groups": _records("group", groups.groups, columns),
        "limits": [e._asdict() | {"use": e.use, "status": e.status} for e in groups.limits],
    }
    if daily.change:
        content["var_change"] = {name: getattr(daily.change, name) for name in STEP_NAMES}
    if pnl := daily.pnl:
        amounts = ("value_before", "value_after", "cash_received", "cash_paid")
        content["pnl"] = {
            "start": pnl.start.isoformat(),
            **{name: getattr(pnl, name) for name in amounts},
            "groups": _records("group", pnl.groups, pnl.causes | {"total": pnl.total}),
        }
    if stress := daily.stress:
        losses = {k: v[:, -1] for k, v in ({"loss": stress.losses} | stress.parts).items()}
        records = _records("scenario", [translate(s, language) for s in stress.scenarios], losses)
        content["stress"] = sorted(records, key=lambda each: -each["loss"])
        content["stress_not_covered"] = [
            {"scenario": translate(name, language), "reason": translate(reason, language)}
            for name, reason in stress.uncovered.items()
        ]
    if bank := daily.banking:
        eve, nii = (dict(zip(risk.BASEL_SCENARIOS, x.tolist(), strict=False)) for x in bank.total)
        content["banking_book"] = {"economic_value": bank.value, "delta_eve": eve, "delta_nii": nii}
        if daily.capital:
            content["banking_book"]["outlier"] = bank.is_outlier(daily.capital)
    content["daily_findings"] = [
        {"severity": each.severity, "finding": translate(each.text, language)}
        for each in daily.findings
    ]
    return content


def as_text(daily: DailyRun, report: "risk.RiskReport", language: str) -> str:
    """The four questions and their tables, then the findings that the VaR's report lacks."""
    said = {*report.headline[1].warnings, *(each.text for each in report.findings)}
    unsaid = [each for each in daily.findings if each.text not in said]
    remarks = [bad_rows.line(each.severity, each.text, language) for each in unsaid]
    parts = [*_sections(daily, as_json(daily, language)), ["\n".join(remarks)]]
    lines = ("\n".join(translate(line, language) for line in part if line) for part in parts)
    return "".join(f"\n{each}\n" for each in lines if each).rstrip("\n")


def aligned(rows: Sequence[Mapping[str, str]]) -> str:
    lines = [{name: name.replace("_share_of_", "/") for name in rows[0]}, *rows]
    widths = {name: max(len(line[name]) for line in lines) for name in rows[0]}
    sides = {name: "<" if name in _TEXT_COLUMNS else ">" for name in widths}
    return "\n".join(
        "  ".join(f"{line[name]:{sides[name]}{widths[name]}}" for name in widths).rstrip()
        for line in lines
    )


def _sections(daily: DailyRun, content: dict[str, Any]) -> Iterator[list[str]]:
    limits = [
        {name: value for name, value in each.items() if name != "share"}
        for each in sorted(content["limits"], key=lambda each: -each["use"])
    ]
    yield [QUESTIONS[0], daily.verdict, _table(limits)]
    yield [QUESTIONS[1], _table(content["groups"])]
    if daily.change:
        yield [_table([content["var_change"]])]
    if daily.pnl:
        yield [QUESTIONS[2], _table(content["pnl"]["groups"])]
    if daily.stress:
        lacking = [f"{e['scenario']}: {e['reason']}" for e in content["stress_not_covered"]]
        yield [QUESTIONS[3], _table(content["stress"]), *lacking]
    if bank := content.get("banking_book"):
        rows = [
            {"scenario": name, "delta_eve": eve, "delta_nii": bank["delta_nii"].get(name, "")}
            for name, eve in bank["delta_eve"].items()
        ]
        worst = Message(
            "The banking book's worst loss of economic value is {loss} ({name}).",
            loss=f"{max(0.0, *bank['delta_eve'].values()):,.2f}",
            name=max(bank["delta_eve"], key=bank["delta_eve"].get),
        )
        yield [_table(rows), worst, daily.outlier_test or ""]


def _records(key: str, names: Sequence[str], columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {key: name} | {label: float(values[row]) + 0.0 for label, values in columns.items()}
        for row, name in enumerate(names)
    ]


def _table(records: list[dict[str, Any]]) -> str:
    def shown(name: str, value: str | float) -> str:
        return value if isinstance(value, str) else f"{value:{'.1%' if name == 'use' else 'z,.2f'}}"

    rows = [{name: shown(name, value) for name, value in each.items()} for each in records]
    return aligned(rows) if rows else ""
