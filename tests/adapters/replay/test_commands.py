import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.adapters.replay.logs import EVENTS, as_lines
from tests.support.cli import shopwolf
from tests.support.engines import open_engine, order, send, tiny_shop
from tests.support.shops import TINY_TOML

__all__ = ["shopwolf"]

REPLAY = ("replay", "shop.toml", "log.jsonl")
TEXT = "\n".join(as_lines(EVENTS)) + "\n"


@pytest.fixture(autouse=True)
def files(shopwolf):
    Path("shop.toml").write_text(f"{TINY_TOML}\n[solver]\neffort = 50\n")
    Path("log.jsonl").write_text(TEXT)


def contents(name):
    return {path.name: path.read_bytes() for path in Path(name).iterdir()}


def test_the_same_log_gives_identical_files_on_any_number_of_threads(shopwolf):
    assert shopwolf(*REPLAY, "--out", "a", "--threads", 1).code == 0
    done = shopwolf(*REPLAY, "--out", "b", "--threads", 2)
    assert done.code == 0
    assert contents("a") == contents("b")
    names = {"plans.jsonl", "decisions.jsonl", "receipts.jsonl", "summary.json"}
    assert {name for name, content in contents("a").items() if content} == names
    assert "5 accepted" in done.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_saved_on_windows_gives_the_same_results(shopwolf, encoding):
    shopwolf(*REPLAY, "--out", "a")
    Path("log.jsonl").write_text(TEXT, encoding, newline="\r\n")
    assert shopwolf(*REPLAY, "--expect", "a").code == 0


def test_a_log_in_a_windows_code_page_keeps_its_accents(shopwolf):
    Path("log.jsonl").write_text(TEXT.replace("SO-1", "Räder"), "cp1252")
    assert shopwolf(*REPLAY, "--out", "a").err == ""
    assert '"order":"Räder"' in contents("a")["plans.jsonl"].decode()


def test_without_out_only_the_summary_is_given(shopwolf):
    done = shopwolf(*REPLAY)
    assert done.code == 0
    assert "5 accepted" in done.out
    assert sorted(path.name for path in Path().iterdir()) == ["log.jsonl", "shop.toml"]


def test_an_empty_log_gives_empty_results_and_says_so(shopwolf):
    Path("log.jsonl").write_text("\n")
    done = shopwolf(*REPLAY, "--out", "a", "--board", "board.html")
    assert (done.code, done.err) == (0, "warning: log.jsonl: the log holds no events\n")
    assert contents("a")["plans.jsonl"] == b""


def test_bytes_that_are_no_text_spoil_only_their_line(shopwolf):
    Path("log.jsonl").write_bytes(TEXT.encode() + b"\x81\xfe\x00\n")
    done = shopwolf(*REPLAY, "--out", "a")
    assert done.code == 0
    assert "warning: log.jsonl: line 6: " in done.err
    assert json.loads(contents("a")["summary.json"])["events"]["accepted"] == 5


def test_expect_shows_the_first_difference(shopwolf):
    shopwolf(*REPLAY, "--out", "a")
    done = shopwolf(*REPLAY, "--expect", "a", "--policy", "always")
    assert done.code == 1
    assert "first in decisions.jsonl, line 2" in done.out

    first, *rest = Path("a/plans.jsonl").read_text().splitlines()
    plan = json.loads(first)
    operation = plan["operations"][1]
    machine, operation["machine"] = operation["machine"], "X9"
    Path("a/plans.jsonl").write_text("\r\n".join([json.dumps(plan), *rest]))
    done = shopwolf(*REPLAY, "--expect", "a")
    assert done.code == 1
    shown = done.out
    assert f"operations[1] (order {operation['order']}, batch {operation['batch']}" in shown
    assert shown.endswith(f'.machine\n  expected: "X9"\n  found:    "{machine}"\n')


def test_expect_notices_a_missing_last_line(shopwolf):
    shopwolf(*REPLAY, "--out", "a")
    lines = Path("a/receipts.jsonl").read_text().splitlines(keepends=True)
    Path("a/receipts.jsonl").write_text("".join(lines[:-1]))
    done = shopwolf(*REPLAY, "--expect", "a")
    assert done.code == 1
    assert "receipts.jsonl, line 5\n  expected: nothing" in done.out


def test_the_board_holds_every_revision_and_the_fronts(shopwolf):
    assert shopwolf(*REPLAY, "--out", "a", "--board", "board.html").code == 0
    embedded = Path("board.html").read_text().partition('id="recording">')[2]
    recording = json.JSONDecoder().raw_decode(embedded)[0]
    assert len(recording["plans"]) == contents("a")["plans.jsonl"].count(b"\n")
    assert recording["fronts"][0]["revision"] == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*REPLAY, "--out", "-"), "is not a folder"),
        (("replay", "shop.toml", "none.jsonl", "--out", "a"), "none.jsonl: cannot be read"),
        (("replay", "shop.toml", "shop.toml", "--out", "a"), "no line is an event"),
        ((*REPLAY, "--out", "shop.toml"), "is not a folder"),
        ((*REPLAY, "--board", "log.jsonl"), "would overwrite"),
        ((*REPLAY, "--out", "a", "--expect", "a"), "would overwrite"),
        ((*REPLAY, "--expect", "."), "is not the output of a replay"),
        ((*REPLAY, "--out", "a", "--policy", "never"), "policy.name"),
        (("export", "shpo.toml"), "shpo.toml: no such file"),
        (("export",), "name the shop file"),
        (("export", "shop.toml"), "shop.state: holds no journal.db"),
    ],
)
def test_bad_arguments_are_named(shopwolf, arguments, cause):
    done = shopwolf(*arguments)
    assert done.code == 2
    assert cause in done.err


def test_export_reads_a_running_journal_and_replay_repeats_it(shopwolf):
    with open_engine(Path("shop.state"), tiny_shop()) as engine:
        send(engine, order("SO-1"), order("bad", product="Z"))
        engine.decide()
        assert shopwolf("export", "shop.toml", "--out", "log.jsonl").code == 0
        for source in (["--state", "shop.state"], ["shop.state"], ["shop.state/journal.db"]):
            done = shopwolf("export", *source)
            assert done.code == 0
            assert done.out == Path("log.jsonl").read_text()
        assert shopwolf("export", "shop.toml", "--out", "shop.state/journal.db").code == 2
    done = shopwolf(*REPLAY, "--out", "a")
    assert done.code == 0
    assert json.loads(contents("a")["plans.jsonl"]) == engine.snapshot().plan
    assert "repeats the live run" in done.out


@pytest.mark.skipif(not shutil.which("mosquitto_sub"), reason="needs the Mosquitto clients")
@pytest.mark.parametrize("layout", ["%J", "%j"])
def test_what_the_real_mosquitto_sub_records_is_a_log(shopwolf, mosquitto, layout):
    port, topic = str(mosquitto().port), "shopwolf/tiny/orders/inserted"
    message = json.dumps({"order": "Zahnräder", "product": "A", "quantity": 2}, ensure_ascii=False)
    address = ["-h", "127.0.0.1", "-p", port, "-t", topic]
    subprocess.run(["mosquitto_pub", *address, "-q", "1", "-r", "-m", message], check=True)
    with Path("log.jsonl").open("wb") as log:
        command = ["mosquitto_sub", *address, "-C", "1", "-F", layout]
        subprocess.run(command, stdout=log, check=True, timeout=60)
    assert shopwolf(*REPLAY, "--out", "a").code == 0
    assert json.loads(contents("a")["plans.jsonl"])["orders"][0]["order"] == "Zahnräder"
