"""What a daily run found, and the sentences that sum it up."""

from dataclasses import dataclass

from xlrates import risk
from xlrates.findings import Finding, some_of
from xlrates.messages import Message


@dataclass
class DailyRun:
    """The parts of a desk's daily run. A part is None if the run was not given its input."""

    groups: "risk.GroupRisk"
    change: "risk.VaRChange | None" = None
    pnl: "risk.PnLExplanation | None" = None
    stress: "risk.StressLosses | None" = None
    banking: "risk.IRRBBReport | None" = None
    income: "risk.IncomeProjection | None" = None  # of the banking book, as is the gap
    gap: "risk.RepricingGap | None" = None
    capital: float | None = None
    firm: str = ""
    remarks: tuple[Finding, ...] = ()  # about the run itself

    @property
    def findings(self) -> list[Finding]:
        parts = self.groups, self.change, self.pnl, self.stress
        listed = [each._replace(subject="") for part in parts if part for each in part.findings]
        of_bank = [each for part in (self.banking, self.income) if part for each in part.findings]
        title = Message("Banking book")
        for each in of_bank:
            text = Message("{argument}: {reason}", argument=title, reason=each.text)
            listed.append(each._replace(text=text, subject=""))
        return list(dict.fromkeys([*listed, *self.remarks]))

    @property
    def verdict(self) -> Message:
        limits, breaches = self.groups.limits, self.groups.breaches
        if not limits:
            return Message("No limits were given.")
        if breaches:
            return Message(
                "Limits breached: {count} of {limits} ({groups}).",
                count=len(breaches),
                limits=len(limits),
                groups=some_of(list(dict.fromkeys(each.group for each in breaches))),
            )
        nearest = max(limits, key=lambda each: each.use)
        return Message(
            "No limit is breached. The most used is that of {group}, at {use:.0%}.",
            group=nearest.group,
            use=nearest.use,
        )

    @property
    def outlier_test(self) -> Message | None:
        if not (self.banking and self.capital):
            return None
        share = max(0.0, float(self.banking.total.eve.max())) / self.capital
        if self.banking.is_outlier(self.capital):
            return Message("That is {share:.1%} of capital, over Basel's 15%.", share=share)
        return Message("That is {share:.1%} of capital, within Basel's 15%.", share=share)
