"""Reads the manual's examples, and runs them as a reader's shell would."""

import os
import re
import shlex
import subprocess
from contextlib import contextmanager, suppress

from tests.deploy.files import ROOT, SCRIPTS
from tests.support.broker import TIMEOUT, wait_until
from tests.support.daemon import START_TIMEOUT, http_get

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

_HERE_DOCUMENT = re.compile(r"<<-?\s*'?(\w+)'?([^\n]*)\n.*?^\1$", re.MULTILINE | re.DOTALL)
_SEPARATORS = {"|", "&&", "||", ";", "&"}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, *languages):
    return [text for language, text in FENCE.findall(page.read_text()) if language in languages]


def commands(script):
    """The words of each simple command, without variables before it and redirections after it."""
    for line in _HERE_DOCUMENT.sub(r"\2", script).replace("\\\n", " ").splitlines():
        lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
        lexer.whitespace_split = True
        words, is_redirected = [], False
        for word in [*lexer, ";"]:
            if word in _SEPARATORS:
                yield from [words] if words else []
                words, is_redirected = [], False
            elif word in ("<", ">", ">>"):
                is_redirected = True
            elif not is_redirected and (words or not re.match(r"\w+=", word)):
                words.append(word)


def environment():
    """This installation comes first, and searches are brief."""
    path = f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "SHOPWOLF_SOLVER__EFFORT": "200", "no_proxy": "127.0.0.1"}


def run(script, folder, program=("bash", "-euc"), **variables):
    done = subprocess.run(
        [*program, script],
        cwd=folder,
        env=environment() | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=START_TIMEOUT,
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
    return done.stdout + done.stderr


@contextmanager
def another_terminal(script, folder, variables):
    command = ["bash", "-euc", f"exec {script}"]
    with subprocess.Popen(command, cwd=folder, env=environment() | variables) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(TIMEOUT)


def wait_for(process, url, text=""):
    def answers():
        assert process.poll() is None
        with suppress(OSError):
            return text in http_get(url)

    wait_until(answers, f"{text!r} at {url}", START_TIMEOUT)
