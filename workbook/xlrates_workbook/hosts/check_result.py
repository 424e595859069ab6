"""What `xlrates doctor` reports."""

from typing import NamedTuple

from xlrates.messages import Message


class CheckResult(NamedTuple):
    observation: Message
    fix: Message | None = None  # None when all is well
