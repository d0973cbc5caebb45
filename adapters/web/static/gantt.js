// The chart's state and its frames. It is a canvas, and repaints only when something has changed.

import { AXIS } from "./axis.js";
import { readTheme } from "./colours.js";
import { byId } from "./dom.js";
import { DAY, HOUR } from "./format.js";
import { paint } from "./paint.js";
import { board, now, watch } from "./store.js";
import { Viewport, standstills } from "./viewport.js";

const SLIDE_MS = 700;
const LEGIBLE_BAR = 9; // pixels that a typical bar needs before the whole plan is shown unasked
const NOW_AT = 0.15;

export class Gantt {
  canvas = byId("canvas");
  frame = byId("chart");
  view = new Viewport();
  theme = readTheme(this.canvas);
  hits = { bars: [], outages: [], dues: [] };
  pointed = null; // the operation under the pointer or the keyboard's cursor
  showMoves = false;
  folded = true;
  steered = false; // once the planner has moved the view, it stays where they put it
  laneHeight = 24;
  #replanned = -Infinity;
  #revision = null;
  #nowX = 0;
  #queued = false;

  constructor() {
    watch(["model"], () => this.#load());
    watch(["selected"], () => this.redraw());
    this.frame.addEventListener("scroll", () => this.redraw());
    const sizes = new ResizeObserver(() => board.model && this.#resize());
    for (const part of [this.frame, byId("lanes")]) sizes.observe(part); // a "down" mark widens the names
    setInterval(() => board.model && this.#followClock(), 50);
  }

  /** Change the view on the planner's behalf. */
  steer(move) {
    this.steered = true;
    move(this.view);
    this.redraw();
  }

  /** The whole plan, with the due dates that lie close behind it. */
  fit() {
    const { operations, orders } = board.model;
    if (!operations.length) return this.view.frame(now() - 2 * HOUR, now() + DAY);
    const start = operations[0].start;
    const end = operations.reduce((last, op) => Math.max(last, op.end), start);
    const near = [...orders.values()].map(({ due }) => due).filter((due) => due < end + (end - start) / 8);
    this.view.frame(start, near.reduce((last, due) => Math.max(last, due), end));
  }

  goToNow() {
    this.view.place(now(), NOW_AT);
  }

  /** Pan and scroll just enough to show an operation. */
  reveal(op) {
    const { view, frame, laneHeight } = this;
    if (view.x(op.end) < 20 || view.x(op.start) > view.width - 20) {
      this.steer(() => view.place(op.start, 0.3));
    }
    const y = op.lane.index * laneHeight;
    const lowest = y + laneHeight + AXIS - frame.clientHeight;
    frame.scrollTop = Math.min(y, Math.max(frame.scrollTop, lowest));
  }

  refold() {
    this.view.fold(this.folded ? standstills(board.model) : []);
    if (!this.steered) this.#home();
    this.redraw();
  }

  retheme() {
    this.theme = readTheme(this.canvas);
    this.redraw();
  }

  redraw() {
    if (this.#queued || !board.model) return;
    this.#queued = true;
    requestAnimationFrame(() => this.#paint());
  }

  /** The top of the first lane, in canvas pixels. */
  get top() {
    return AXIS - Math.round(this.frame.scrollTop);
  }

  #home() {
    this.fit();
    const { view } = this;
    const lengths = board.model.operations.map((op) => view.x(op.end) - view.x(op.start));
    const typical = lengths.sort((a, b) => a - b)[lengths.length >> 1];
    if (!(typical < LEGIBLE_BAR)) return;
    view.zoom((2 * LEGIBLE_BAR) / typical);
    this.goToNow();
  }

  #load() {
    const { plan, previous, lanes, moved } = board.model;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (previous?.revision === this.#revision && moved.length && !calm) {
      this.#replanned = performance.now();
    }
    this.#revision = plan.revision;
    this.laneHeight = Math.max(23, Math.min(40, Math.floor(400 / lanes.length)));
    this.frame.style.setProperty("--lane", `${this.laneHeight}px`);
    this.frame.style.setProperty("--axis", `${AXIS}px`);
    this.#resize();
  }

  #resize() {
    this.canvas.style.height = "0";
    this.canvas.style.height = `${this.frame.clientHeight}px`;
    this.view.width = Math.max(1, this.canvas.clientWidth);
    this.refold();
  }

  #followClock() {
    const { view } = this;
    const moreAhead = (board.model.operations.at(-1)?.start ?? Infinity) > view.timeAt(view.width);
    if (!this.steered && moreAhead && view.x(now()) > 0.85 * view.width) this.goToNow();
    if (Math.abs(view.x(now()) - this.#nowX) >= 0.5) this.redraw();
  }

  #paint() {
    const { canvas, view, theme, top, laneHeight, showMoves, pointed } = this;
    const height = canvas.clientHeight;
    const [across, down] = [view.width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
    }
    const pen = canvas.getContext("2d", { alpha: false });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const { model } = board;
    const slide = Math.max(0, 1 - (performance.now() - this.#replanned) / SLIDE_MS) ** 3;
    const looks = { theme, showMoves, pointed, slide, selected: model.orders.get(board.selected) };
    this.#queued = false;
    this.#nowX = view.x(now());
    this.hits = paint({ pen, view, model, height, top, laneHeight, now: now(), ...looks });
    if (slide > 0) this.redraw();
  }
}
