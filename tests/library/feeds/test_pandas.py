"""A download as a DataFrame, from the stand-in server on localhost."""

import pandas as pd
import pytest

from support.entry_points import crashes
from support.feeds import fetching
from xlrates import data, feeds

SPAN = {"start": "2024-12-02", "end": pd.Timestamp("2024-12-06")}


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with fetching(monkeypatch, tmp_path, tmp_path) as server:
        yield server


def test_a_download_is_a_frame_and_a_table_of_curves(server):
    update = feeds.fetch("fred:DGS2,DGS10", **SPAN)
    frame = update.to_frame()
    assert frame.index.tolist() == pd.bdate_range(**SPAN).tolist()
    assert frame["DGS2"].tolist() == [server.value("DGS2", day) for day in frame.index.date]
    assert data.read_curves(update.table).rates.tolist() == (frame / 100).to_numpy().tolist()
    assert repr(update).startswith("<Update: added=10, revised=0")


def test_wrong_arguments_are_refused():
    assert crashes(feeds.fetch, "sofr", **SPAN) == []
