"""Download market data as a clean CSV, or bring an earlier download up to date.

SOURCE is treasury or treasury-real (the US Treasury's curves); sofr or effr (the New York Fed);
cetes, tiie, tiie28, fondeo, udi, fix, banxico-target, cetes-auctions, bonos-auctions or
udibonos-auctions (Banco de México); usdmxn, eurusd, gbpusd, usdjpy, usdcad, usdbrl, usdchf, usdcny
or audusd, or fx for all of these (FRED); or any series by its id, as in fred:DGS2,DGS10,
banxico:SF43718 or nyfed:OBFR. The file is written whole or not at all. An update keeps your notes
in it, and before it changes a stored value it copies the file to F.1.bak.
"""

import argparse
import datetime as dt
import getpass
import re
import sys
from pathlib import Path

from xlrates.atomic import keep_copy, replacing
from xlrates.errors import InputError
from xlrates.messages import Message, translate
from xlrates.names import quote
from xlrates_workbook import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", nargs="*", metavar="SOURCE", help="a plain name, or a service and its ids")
    add("--out", type=Path, metavar="F", help="default: the source's name, with .csv")
    add("--from", dest="start", metavar="DATE", help="as 2020-12-31 or 2020 (default: 4 years ago)")
    add("--to", dest="end", metavar="DATE", help="default: today")
    add("--force", action="store_true", help="take all the service's values, or replace other data")
    add("--save-token", action="store_true", help="ask for your Banxico token, and keep it")


def run(arguments: argparse.Namespace) -> int:
    from xlrates.feeds import access, fetch
    from xlrates.feeds.sources import parse_source

    def say(text: Message) -> None:
        print(translate(text, arguments.lang))

    if arguments.save_token:
        prompt = translate(Message("Banxico's token (it is not shown): "), arguments.lang)
        typed = getpass.getpass(prompt) if sys.stdin.isatty() else sys.stdin.readline()
        say(Message("Wrote {path}.", path=access.save_token(typed)))
        if not arguments.source:
            return 0
    source = parse_source(" ".join(arguments.source))
    out = arguments.out or Path(re.sub("[:,]", "-", source.name)[:60] + ".csv")
    if out.suffix.lower().startswith((".xl", ".ods")):
        raise InputError("--out must be a CSV file, not a workbook. End its name in .csv.")
    start, end = _date("--from", arguments.start, "01-01"), _date("--to", arguments.end, "12-31")
    with replacing(out) as draft:
        update = fetch(
            source.name, out, start=start, end=end, progress=progress.report, force=arguments.force
        )
        copy = None
        if not out.is_file() or out.read_bytes() != update.content:
            draft.write_bytes(update.content)
            copy = keep_copy(out) if update.overwrites or arguments.force else None
    dates = update.table.dates
    summary = Message(
        "{path} has {count:,} dates, from {first} to {last}. New values: {added:,}. Revised: "
        "{revised:,}.",
        path=out,
        count=dates.size,
        first=str(dates[0]),
        last=str(dates[-1]),
        added=update.added,
        revised=update.revised,
    )
    for line in (summary, *update.report()):
        say(line)
    if copy:
        say(Message("The earlier file is kept as {path}.", path=copy))
    unknown = [name for name in update.table.names if not source.is_rate(name)]
    if unknown and ":" in source.name:
        text = Message(
            "In the service's own unit: {names}. For a rate in percent, give --units percent when "
            "you use the file.",
            names=", ".join(unknown),
        )
        say(text)
    return 0


def _date(flag: str, text: str | None, day_of_year: str) -> dt.date | None:
    if text is None:
        return None
    try:
        return dt.date.fromisoformat(f"{text}-{day_of_year}" if len(text) == 4 else text)
    except ValueError:
        raise InputError(
            "{flag} is {value}, but must be a date such as 2024-12-31, or a year.",
            flag=flag,
            value=quote(text),
        ) from None
