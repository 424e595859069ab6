"""What a user should know about the input behind a figure."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

from xlrates.messages import Message

SEVERITIES = ("error", "warning", "note")
_MOST_NAMED = 3


class _Line(NamedTuple):
    severity: str
    subject: str
    text: Message


class Finding(_Line):
    """An error, a warning or a note about the input. It unpacks as (severity, subject, text).

    Attributes
    ----------
    code
        The kind of finding, such as "stale_quotes". Test this, since the text may be reworded.
    severity
        "error" for what the risk functions refuse, "warning" or "note".
    text
        The cause and the fix, in English.
    subject
        A row's id, or the argument that the finding concerns.
    rows
        The positions, from 0, of the holdings that it concerns. Empty if it concerns them all.
    details
        A text for each of those rows, where their figures differ.
    """

    code: str
    rows: Sequence[int]
    details: Sequence[Message]

    def __new__(
        cls,
        code: str,
        severity: str,
        text: Message,
        subject: str = "bonds",
        rows: Sequence[int] = (),
        details: Sequence[Message] = (),
    ) -> Self:
        finding = super().__new__(cls, severity, subject, text)
        finding.code, finding.rows, finding.details = code, rows, details
        return finding

    def __getnewargs__(self) -> tuple[str, str, Message, str]:
        return self.code, self.severity, self.text, self.subject

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


def some_of(names: Sequence[str]) -> str:
    """The first few, for a message that must stay short."""
    shown = ", ".join(name[:30] for name in names[:_MOST_NAMED])
    return shown if len(names) <= _MOST_NAMED else f"{shown}, ..."
