"""A small shop with accents in its names, and tables as spreadsheets save them."""

from openpyxl import Workbook

LAYOUT = """
name = "tables"
timezone = "Europe/Berlin"

[[stages]]
name = "turning"
machines = ["L1", "L2"]

[[stages]]
name = "hobbing"
machines = ["H1"]
"""
SHOP = f"""{LAYOUT}
[products."Gehäuse"]
times = {{ turning = 0.01 }}

[products.M001]
times = {{ turning = 0.01, hobbing = 0.02 }}
"""


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(folder, rows, edit=lambda sheet: None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"
