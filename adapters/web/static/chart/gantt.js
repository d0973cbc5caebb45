// The chart's state and its frames. It is a canvas, and repaints only when something has changed.

import { DAY, HOUR } from "../core/format.js";
import { board, now, watch } from "../core/store.js";
import { colouring } from "../plan/colours.js";
import { AXIS } from "./axis.js";
import { readTheme } from "./inks.js";
import { paint } from "./paint.js";
import { Viewport, standstills } from "./viewport.js";

const SLIDE_MS = 700;
const LEGIBLE_BAR = 9; // pixels that a typical bar needs before the whole plan is shown unasked
const ZOOM_STEP = 1.6;
const NOW_AT = 0.1;

export class Gantt {
  view = new Viewport();
  hits = { bars: [], outages: [], dues: [] };
  pointed = null; // the operation under the pointer or the keyboard's cursor
  dragged = null; // { op, lane, start }: where a dragged operation would land
  showMoves = false;
  folded = true;
  steered = false; // once the planner has moved the view, it stays where they put it
  laneHeight = 24;
  #replanned = -Infinity;
  #revision = null;
  #nowX = 0;
  #queued = false;
  #revealing = false;

  constructor(frame) {
    this.frame = frame;
    this.canvas = frame.querySelector("canvas");
    this.theme = readTheme(this.canvas);
    watch(["model"], () => this.#load());
    watch(["selected", "colourBy"], () => this.redraw());
    watch(["selected", "draft", "showsDraft"], () => this.#revealSoon());
    watch(["theme"], () => this.#retheme());
    this.frame.addEventListener("scroll", () => this.redraw());
    const sizes = new ResizeObserver(() => this.#resize());
    for (const part of [frame, frame.firstElementChild]) sizes.observe(part); // a "down" mark widens the names
    setInterval(() => this.#followClock(), 50);
    this.#load();
  }

  /** Change the view on the planner's behalf. */
  steer(move) {
    this.steered = true;
    move(this.view);
    this.redraw();
  }

  zoomIn = () => this.steer((view) => view.zoom(ZOOM_STEP));
  zoomOut = () => this.steer((view) => view.zoom(1 / ZOOM_STEP));
  showAll = () => this.steer(() => this.#fit());

  /** The chart then follows the clock again. */
  showNow = () => {
    this.steer(() => this.#goToNow());
    this.steered = false;
  };

  /** The whole plan, with the due dates that lie close behind it. */
  #fit() {
    const { operations, orders } = board.model;
    if (!operations.length) return this.view.frame(now() - 2 * HOUR, now() + DAY);
    const start = operations[0].start;
    const end = operations.reduce((last, op) => Math.max(last, op.end), start);
    const near = [...orders.values()].map(({ due }) => due).filter((due) => due < end + (end - start) / 8);
    this.view.frame(start, near.reduce((last, due) => Math.max(last, due), end));
  }

  #goToNow() {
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

  /** An order that was picked elsewhere comes into view, whole. One picked in the chart is there already. */
  #revealSelected() {
    if (!this.#revealing || !this.frame.clientWidth) return;
    this.#revealing = false;
    const { operations = [] } = board.model.orders.get(board.selected) ?? {};
    const open = operations.filter(({ end }) => end > now());
    const [{ view }, shown] = [this, open.length ? open : operations];
    if (!shown.length) return;
    const [start, end] = [shown[0].start, shown.reduce((last, op) => Math.max(last, op.end), 0)];
    if (view.x(start) >= 0 && view.x(end) <= view.width) return;
    const share = (view.x(end) - view.x(start)) / view.width;
    this.steer(() => (share > 0.9 ? view.frame(start, end) : view.place(start, (1 - share) / 2)));
  }

  /** Waits for the panel, which narrows the chart as it opens, and for the chart to be on screen. */
  #revealSoon() {
    this.#revealing = document.activeElement !== this.canvas;
    requestAnimationFrame(() => this.#resize());
  }

  refold() {
    this.view.fold(this.folded ? standstills(board.model) : []);
    if (!this.steered && !board.selected) this.#home();
    this.redraw();
  }

  #retheme() {
    this.theme = readTheme(this.canvas);
    this.redraw();
  }

  redraw() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => this.#paint());
  }

  /** The top of the first lane, in canvas pixels. */
  get top() {
    return AXIS - Math.round(this.frame.scrollTop);
  }

  #home() {
    this.#fit();
    const { view } = this;
    const lengths = board.model.operations.map((op) => view.x(op.end) - view.x(op.start));
    const typical = lengths.sort((a, b) => a - b)[lengths.length >> 1];
    if (!(typical < LEGIBLE_BAR)) return;
    view.zoom((3 * LEGIBLE_BAR) / typical);
    this.#goToNow();
  }

  #load() {
    const { plan, previous, lanes, moved } = board.model;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (previous?.revision === this.#revision && moved.length && !calm) {
      this.#replanned = performance.now();
    }
    this.#revision = plan.revision;
    this.laneHeight = Math.max(23, Math.min(40, Math.floor(384 / lanes.length)));
    this.frame.style.setProperty("--lane", `${this.laneHeight}px`);
    this.frame.style.setProperty("--axis", `${AXIS}px`);
    this.#resize();
  }

  #resize() {
    if (!this.frame.clientWidth) return; // another view is open
    this.canvas.style.height = "0";
    this.canvas.style.height = `${this.frame.clientHeight}px`;
    const { view } = this;
    const width = Math.max(1, this.canvas.clientWidth);
    // Bars stay where they are when a panel opens beside the chart.
    if (view.width > 1) view.length *= width / view.width;
    view.width = width;
    this.refold();
    this.#revealSelected();
  }

  #followClock() {
    if (!this.frame.clientWidth) return;
    const { view } = this;
    const moreAhead = (board.model.operations.at(-1)?.start ?? Infinity) > view.timeAt(view.width);
    if (!this.steered && moreAhead && view.x(now()) > 0.85 * view.width) this.#goToNow();
    if (Math.abs(view.x(now()) - this.#nowX) >= 0.5) this.redraw();
  }

  #paint() {
    const { canvas, view, theme, top, laneHeight, showMoves, pointed, dragged } = this;
    const height = canvas.clientHeight;
    this.#queued = false;
    if (!height) return;
    const [across, down] = [view.width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
    }
    const pen = canvas.getContext("2d", { alpha: false });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const { model } = board;
    const slide = Math.max(0, 1 - (performance.now() - this.#replanned) / SLIDE_MS) ** 3;
    const selected = model.orders.get(board.selected);
    const looks = { theme, showMoves, pointed, dragged, slide, selected, colourOf: colouring(model) };
    this.#nowX = view.x(now());
    this.hits = paint({ pen, view, model, height, top, laneHeight, now: now(), ...looks });
    if (slide > 0) this.redraw();
  }
}
