"""The board's frame times in Chromium, with a large plan against a small one.

The real daemon serves the page, and every frame gets one turn of the wheel. "Work" is the time
from that turn until the canvas has been drawn, rasterising included. "Interval" is the time from
frame to frame, which the display's rate holds at 16.7 ms or more.
"""

import argparse
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import Any

from playwright.sync_api import Browser

from benchmarks.report import print_table
from shopwolf.adapters.monitoring import logs
from shopwolf.config import sample
from shopwolf.config.settings import SolverSettings
from shopwolf.config.times import HOUR
from tests.support.browser import chromium
from tests.support.engines import ManualClock
from tests.support.web import Site

SMALL = 200
# The buttons that set a view up, and whether the wheel then zooms or pans.
GESTURES = {
    "Pan, as opened": ((), False),
    "Pan, whole plan": (("#zoom-fit",), False),
    "Zoom from the whole plan": (("#zoom-fit",), True),
    "Pan, whole plan with moves": (("#zoom-fit", "#show-moves"), False),
}
# The chart asks for its frame during the wheel event, so a later request runs after its painting.
TURN_THE_WHEEL = """async ({ frames, zooms }) => {
  const canvas = document.getElementById("canvas");
  const { left, width } = canvas.getBoundingClientRect();
  const [work, stamps] = [[], []];
  for (let frame = 0; frame <= frames; frame++) {
    const turn = frame % 60 < 30 ? -1 : 1;
    const delta = zooms ? { ctrlKey: true, deltaY: 16 * turn } : { deltaX: -4 * turn };
    let began;
    requestAnimationFrame(() => (began = performance.now()));
    canvas.dispatchEvent(new WheelEvent("wheel", { ...delta, clientX: left + width / 2 }));
    stamps.push(await new Promise(requestAnimationFrame));
    canvas.getContext("2d").getImageData(0, 0, 1, 1);
    work.push(performance.now() - began);
  }
  return [work.slice(1), stamps.slice(1).map((stamp, index) => stamp - stamps[index])];
}"""

Frames = tuple[list[float], list[float]]


def order_book(operations: int) -> Iterator[dict[str, Any]]:
    """The sample's orders over and over, until they hold that many operations."""
    shop = sample.shop_file().shop
    for number, order in enumerate(islice(cycle(sample.orders()), operations), 1):
        product = shop.products[order["product"]]
        batches = -(-order["quantity"] // (product.batch_size or order["quantity"]))
        yield order | {"order": f"SO-{number}", "due": None, "due_in": 40 + 5 * number}
        operations -= batches * len(shop.batch_times(order["product"], 1))
        if operations <= 0:
            return


def measure(browser: Browser, operations: int, frames: int) -> tuple[int, dict[str, Frames]]:
    """The plan's size, and each gesture's times just after a breakdown has moved work."""
    shop = sample.shop_file().model_copy(update={"solver": SolverSettings(effort=200)})
    clock = ManualClock(sample.START)
    clock.speed = 0
    with TemporaryDirectory() as folder, Site(Path(folder), shop, clock) as site:
        site.play(*order_book(operations))
        site.play({"type": "machine.down", "machine": "H2", "until": sample.START + 12 * HOUR})
        times = {}
        for name, (buttons, zooms) in GESTURES.items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(site.url)
            page.wait_for_selector(".tile")
            for button in buttons:
                page.click(button)
            times[name] = page.evaluate(TURN_THE_WHEEL, {"frames": frames, "zooms": zooms})
            page.close()
        return len(site.plan["operations"]), times


def row(gesture: str, small: Frames, large: Frames) -> list[str]:
    works, intervals = zip(small, large, strict=True)
    figures = [f"{median(one):.1f} / {quantiles(one, n=20)[-1]:.1f}" for one in works + intervals]
    return [gesture, *figures, f"{sum(large[1]) / sum(small[1]):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=5_000)
    parser.add_argument("--frames", type=int, default=180)
    options = parser.parse_args()
    logs.configure("warning")
    with chromium() as browser:
        few, small = measure(browser, SMALL, options.frames)
        many, large = measure(browser, options.operations, options.frames)
    print("Milliseconds, as median / 95th percentile.\n")
    columns = [f"{kind}, {size:,} ops" for kind in ("Work", "Interval") for size in (few, many)]
    rows = (row(name, small[name], large[name]) for name in GESTURES)
    print_table(["Gesture", *columns, "Mean interval, large / small"], rows)


if __name__ == "__main__":
    main()
