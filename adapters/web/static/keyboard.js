// The chart by keyboard: a cursor that steps through operations and is read out.

import { byId } from "./dom.js";
import { isDone } from "./model.js";
import { board, now, toggleOrder, update, watch } from "./store.js";
import { describe, hideTooltip, showTooltip } from "./tooltip.js";

const BUTTONS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-fit", n: "zoom-now", N: "zoom-now" };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const nearest = (operations, time) =>
  operations.reduce((a, b) => (Math.abs(b.start - time) < Math.abs(a.start - time) ? b : a));

/** Along the machine, or to the closest operation on the next machine that has any. */
function neighbour(op, [along, across]) {
  const { operations, lanes } = board.model;
  if (!op) return operations.find((first) => !isDone(first, now())) ?? operations.at(-1);
  if (along) return op.lane.operations[op.lane.operations.indexOf(op) + along] ?? op;
  const busy = lanes.filter((lane) => lane.operations.length);
  const lane = busy[busy.indexOf(op.lane) + across];
  return lane ? nearest(lane.operations, op.start) : op;
}

export function mountKeyboard(gantt) {
  const { canvas, view } = gantt;
  let cursor = null;

  function moveTo(op) {
    if (!op) return;
    cursor = gantt.pointed = op;
    gantt.reveal(op);
    gantt.redraw();
    const facts = describe({ op });
    const { left, top } = canvas.getBoundingClientRect();
    const y = top + gantt.top + (op.lane.index + 0.5) * gantt.laneHeight;
    requestAnimationFrame(() => showTooltip(facts, left + Math.max(0, view.x(op.start)), y));
    byId("spoken").textContent = [facts.heading, ...facts.lines.map((line) => line.join(" "))].join(". ");
  }

  canvas.onkeydown = (event) => {
    const { key } = event;
    if (!board.model || event.ctrlKey || event.metaKey || event.altKey) return;
    hideTooltip();
    if (key in BUTTONS) byId(BUTTONS[key]).click();
    else if (key in ARROWS && event.shiftKey) gantt.steer(() => view.pan((ARROWS[key][0] * view.width) / 5));
    else if (key in ARROWS) moveTo(neighbour(cursor, ARROWS[key]));
    else if ((key === "Enter" || key === " ") && cursor) toggleOrder(cursor.order.id);
    else return;
    event.preventDefault();
  };
  canvas.onblur = () => {
    gantt.pointed = null;
    gantt.redraw();
    hideTooltip();
  };
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape" && !document.querySelector("dialog[open]")) update({ selected: null });
  });
  watch(["model"], () => {
    const same = (op) => op.batch === cursor.batch && op.lane.stage === cursor.lane.stage;
    cursor &&= board.model.orders.get(cursor.order.id)?.operations.find(same);
  });
}
