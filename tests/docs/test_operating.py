import re

from shopwolf.config import limits
from tests.deploy.files import ROOT


def test_every_limit_is_stated_with_its_value():
    page = (ROOT / "docs/operating.md").read_text(encoding="utf-8")
    section = page.partition("## Limits")[2].partition("\n## ")[0]
    rows = "".join(line for line in section.splitlines() if line.startswith("|"))
    stated = [int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", rows)]
    assert sorted(stated) == sorted(value for name, value in vars(limits).items() if name.isupper())
