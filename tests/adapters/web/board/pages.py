"""Finding and doing things on the board as a planner does: by their names."""

from playwright.sync_api import expect

MARKUP = "<img src=x onerror=document.title=1>\"'&"
# A press whose set-ups need the one setter, who leaves at 04:00, and an oven with colours.
PLANT = """
name = "plant"
time_unit = "hours"
calendar = "days"
stages = [{ name = "press", machines = ["P1", "P2"] }, { name = "oven", machines = ["O1"] }]
changeovers = [{ at = "oven", time = 0.5 }]
calendars.days.shifts = [{ days = "mon-fri", from = "00:00", to = "08:00" }]
calendars.early.shifts = [{ days = "mon-fri", from = "00:00", to = "04:00" }]
resources.setter = { calendar = "early" }

[products.lid]
route = [
    { stage = "press", times = { P1 = 0.25 }, setup = 1, setup_uses = ["setter"] },
    { stage = "oven", fixed = 1, family = "red" },
]

[solver]
effort = 50
"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def view(page, name):
    page.locator("#tabs").get_by_role("link", name=name).click()


def tile(page, name):
    return page.get_by_role("region", name=name, exact=True)


def row(page, name):
    return page.locator("tbody tr", has=page.get_by_role("button", name=name, exact=True))


def select(page, name):
    """Open an order's panel from the order book."""
    view(page, "Orders")
    page.locator("#orders").get_by_role("button", name=name, exact=True).click()
    expect(page.locator("#panel h2")).to_have_text(name)


def submit(page, button="Add to draft", **fields):
    for name, value in fields.items():
        page.fill(f"dialog [name={name}]", str(value))
    press(page, button)
    expect(page.locator("dialog")).to_have_count(0)


def commit(page):
    press(page, "Commit")
    expect(page.locator("#draft")).to_have_count(0)


def planned(site, name):
    """An order as the daemon's own plan has it."""
    return next(order for order in site.plan["orders"] if order["order"] == name)


def steps(site, name):
    return [op for op in site.plan["operations"] if op["order"] == name]
