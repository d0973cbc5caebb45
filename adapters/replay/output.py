"""The files that a replay writes."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.text import write_file
from shopwolf.adapters.journal.encoding import encode
from shopwolf.adapters.replay.run import Replay
from shopwolf.config.shop import Shop
from shopwolf.daemon.explain.views import front_points
from shopwolf.daemon.messages.documents import FrontPoint

DECISIONS, PLANS = "decisions.jsonl", "plans.jsonl"
STREAMS = (DECISIONS, PLANS, "receipts.jsonl")
SUMMARY = "summary.json"

Fronts = dict[int, list[FrontPoint]]


def write_output(
    replay: Replay, folder: Path, show: Callable[[float], None], fronts: Fronts | None = None
) -> None:
    """Run the replay. `fronts`, if given, gets the front of each complete plan by revision."""
    for name in (*STREAMS, SUMMARY):
        write_file(folder / name, b"")
    with ExitStack() as stack:
        files = [stack.enter_context((folder / name).open("wb")) for name in STREAMS]
        for turn in replay:
            plans = () if turn.plan is None else (turn.plan,)
            for file, documents in zip(files, (turn.decisions, plans, turn.receipts), strict=True):
                file.writelines(encode(document) + b"\n" for document in documents)
            if fronts is not None and plans and turn.state.mode == "complete":
                fronts[turn.state.revision] = front_points(turn.state)
            show(replay.progress)
    write_file(folder / SUMMARY, json.dumps(replay.summary(), indent=2, ensure_ascii=False) + "\n")


def write_board(shop: Shop, folder: Path, fronts: Fronts, path: Path) -> None:
    from shopwolf.adapters.web.standalone import render

    write_file(path, render(shop, _read(folder / PLANS), _read(folder / DECISIONS), fronts))


def _read(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        yield from map(json.loads, file)
