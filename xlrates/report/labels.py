"""Names that the report shares with the workbook's sheets."""

from xlrates.messages import Message

METHOD_NAMES = {
    "historical": Message("Historical"),
    "parametric": Message("Parametric"),
    "montecarlo": Message("Monte Carlo"),
    "filtered": Message("Filtered"),
}
# In the order of IRRBBShocks.
BASEL_NAMES = {
    "parallel_up": Message("Parallel up"),
    "parallel_down": Message("Parallel down"),
    "steepener": Message("Steepener"),
    "flattener": Message("Flattener"),
    "short_up": Message("Short rates up"),
    "short_down": Message("Short rates down"),
}
RISK_TYPE_NAMES = {
    "rates": Message("Interest rates"),
    "spread": Message("Credit spreads"),
    "fx": Message("Exchange rates"),
}
# In the order of PnLExplain.
CAUSE_NAMES = {
    "carry": Message("Carry"),
    "roll": Message("Roll-down"),
    **RISK_TYPE_NAMES,
    "inflation": Message("Inflation"),
    "trades": Message("Trades"),
    "unexplained": Message("Unexplained"),
}
# In the order of VaRChange.
STEP_NAMES = {
    "before": Message("Previous VaR"),
    "positions": Message("Positions"),
    "market": Message("Market levels"),
    "scenarios": Message("Scenarios"),
    "after": Message("Today's VaR"),
}
STATUS_NAMES = {"ok": Message("Within"), "near": Message("Near"), "breach": Message("Breached")}
QUESTIONS = (
    Message("1. Is any limit breached?"),
    Message("2. What is the VaR, and why did it move?"),
    Message("3. What was made or lost, and why?"),
    Message("4. What are the worst stresses?"),
)
SEVERITY_NAMES = {"error": Message("Error"), "warning": Message("Warning"), "note": Message("Note")}
SHIFTS = (-0.03, -0.02, -0.01, 0.01, 0.02, 0.03, 0.04)
