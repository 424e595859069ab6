"""What `xlrates doctor` reports."""

from typing import NamedTuple

from xlrates.messages import Message

WITH_PIP = Message("Install xlrates again with pip, then run: xlrates install")


class CheckResult(NamedTuple):
    observation: Message
    fix: Message | None = None  # None when all is well
