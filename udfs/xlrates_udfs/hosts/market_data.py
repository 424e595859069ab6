"""The button that downloads market data. It starts a download, and then asks how it is going.

Each source is kept in the user's cache, so that the next press keeps its older dates.
"""

import datetime as dt
import hashlib
import math
import re
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from xlrates import feeds, folders
from xlrates.atomic import keep_copy, replacing
from xlrates.errors import InputError
from xlrates.feeds.sources import Source, parse_source
from xlrates.feeds.storing import UnusableFile
from xlrates.messages import Message, joined, translate
from xlrates.tables import Rows
from xlrates_udfs.cells.arguments import Text
from xlrates_udfs.context import CALLER
from xlrates_udfs.registry import for_buttons

_Text: TypeAlias = Annotated[Text, "needs no help"]
_POLL_SECONDS = 0.5


class _Download:
    """On a thread of its own, so that Excel can show its progress and Esc can leave it."""

    def __init__(self, source: Source, start: dt.date | None) -> None:
        self.progress = Message("Starting the download.")
        self.outcome: Future[feeds.Update] = Future()
        threading.Thread(target=self._run, args=(source, start), daemon=True).start()

    def _run(self, source: Source, start: dt.date | None) -> None:
        try:
            self.outcome.set_result(self._updated(source, start))
        except OSError as error:
            reason = InputError("Cannot write {path}: {cause}", path=_cache(), cause=error.strerror)
            self.outcome.set_exception(reason)
        except Exception as error:
            self.outcome.set_exception(error)

    def _updated(self, source: Source, start: dt.date | None) -> "feeds.Update":
        _cache().mkdir(parents=True, exist_ok=True)
        path = _cache() / f"{hashlib.sha256(source.name.encode()).hexdigest()[:16]}.csv"
        fetch = partial(feeds.fetch, source.name, path, progress=self._note)
        with replacing(path) as draft:
            update = None
            with suppress(UnusableFile):
                update = fetch(start=start)
                start = update.table.dates.tolist()[0]
            # Nobody edits this file, so where it differs the service is right.
            if update is None or update.declined:
                update = fetch(start=start, force=True)
                keep_copy(path, only_latest=True)
            draft.write_bytes(update.content)
        return update

    def _note(self, progress: Message) -> None:
        self.progress = progress


_downloads: dict[str, _Download] = {}
_reports: dict[str, str] = {}


def _cache() -> Path:
    return folders.cache("market-data")


def _start(request: _Text) -> str:
    """Takes a source, perhaps followed by a first year. Gives the kind of sheet for it."""
    parts = re.fullmatch(r"(.*\S)\s+((?:19|20)\d\d)", request.strip())
    source = parse_source(parts[1] if parts else request)
    if request not in _downloads or _downloads[request].outcome.done():
        _downloads[request] = _Download(source, dt.date(int(parts[2]), 1, 1) if parts else None)
    return source.kind


def _poll(request: _Text) -> Rows:
    """One cell of progress, or at last the table."""
    if (download := _downloads.get(request)) is None:
        raise InputError("Python was restarted during the download. Press the button again.")
    if not wait([download.outcome], _POLL_SECONDS).done:
        return [[translate(download.progress, CALLER.get().language)]]
    update = _downloads.pop(request).outcome.result()
    _reports[request] = joined([*update.report()])
    table, kind = update.table, update.source.kind
    rows: list[list[Any]] = [["date", *(["rate"] if kind == "rates" else table.names)]]
    values = table.values / (1 if kind == "macro" else 100)
    for date, line in zip(table.dates.tolist(), values.tolist(), strict=True):
        rows.append([date, *("" if math.isnan(each) else float(f"{each:.15g}") for each in line)])
    return rows


def _report(request: _Text) -> str:
    """What the last download revised, and the gaps that it left. Empty if there are none."""
    return _reports.pop(request, "")


START = for_buttons("start download", _start)
POLL = for_buttons("poll download", _poll)
REPORT = for_buttons("report download", _report)
