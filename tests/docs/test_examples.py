"""The manual's examples work. Each page starts in a folder of its own.

A shell block is run if it needs only files. Of the others, which need a broker, a daemon or the
machine itself, each `shopwolf` command is still put to the parser.
"""

import json
import re
import sys
import tomllib

import pytest
from typer.main import get_command

from shopwolf.adapters.cli.main import COMMANDS, build_app
from shopwolf.daemon.messages.events import MODELS
from tests.contracts.published import validator
from tests.docs.pages import FENCE, PAGES, blocks, commands, name_of, run

OFFLINE = {"init", "check", "solve", "replay", "generate", "compare", "--help", "--version"}
TOOLS = {"cat", "cp", "diff", "echo", "grep", "head", "ls", "mkdir", "printf", "tail"}
FOLLOWED = {"tutorial.md", "connecting.md"}  # from start to end, by tests of their own

every_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def needs_only_files(script):
    return all(
        words[1] in OFFLINE and "--scheduler" not in words
        if words[0] == "shopwolf"
        else words[0] in TOOLS
        for words in commands(script)
    )


def runnable(page):
    found = FENCE.findall(page.read_text()) if page.name not in FOLLOWED else []
    return [
        (language, text)
        for language, text in found
        if language == "python" or (language == "sh" and needs_only_files(text))
    ]


@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=name_of)
def test_the_examples_run_in_order(page, tmp_path):
    examples = runnable(page)
    if not any("shopwolf init" in text for _, text in examples):
        run("shopwolf init", tmp_path)
    for language, text in examples:
        run(text, tmp_path, (sys.executable, "-c") if language == "python" else ("bash", "-euc"))


@every_page
def test_each_command_has_flags_and_arguments_that_exist(page):
    known = get_command(build_app(COMMANDS)).commands
    prompts = re.findall(r"^\$ (.*)", "".join(blocks(page, "console")), re.MULTILINE)
    for script in (*blocks(page, "sh"), *prompts):
        for program, *words in commands(script):
            if program.rpartition("/")[2] == "shopwolf" and not {"--help", "--version"} & {*words}:
                assert known[words[0]].make_context(words[0], words[1:]), words


@every_page
def test_toml_and_json_are_well_formed_and_events_follow_their_schema(page):
    for text in blocks(page, "toml"):
        assert tomllib.loads(text)
    for text in blocks(page, "json", "jsonl"):
        while text := text.strip():
            value, end = json.JSONDecoder().raw_decode(text)
            if isinstance(value, dict) and value.get("type") in MODELS:
                validator("event").validate(value)
            text = text[end:]


@every_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    prose = FENCE.sub("", page.read_text())
    for path, fragment in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if fragment:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert fragment in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]
