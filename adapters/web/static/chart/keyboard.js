// The chart by keyboard: a cursor that steps through operations and is read out.

import { board, now, openDialog, say, toggleOrder, watch } from "../core/store.js";
import { MoveForm } from "../forms/move.js";
import { togglePin } from "../plan/draft.js";
import { isDone } from "../plan/progress.js";
import { canMove } from "./dragging.js";
import { describe, hideTooltip, showTooltip } from "./tooltip.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const VIEW_KEYS = { "+": "zoomIn", "=": "zoomIn", "-": "zoomOut", 0: "showAll", n: "showNow" };
const CHANGE_KEYS = { m: (op) => openDialog(MoveForm, { op }), p: togglePin };

const nearest = (operations, time) =>
  operations.reduce((a, b) => (Math.abs(b.start - time) < Math.abs(a.start - time) ? b : a));

/** Along the machine, or to the closest operation on the next machine that has any. */
function neighbour(op, [along, across]) {
  const { operations, lanes, orders } = board.model;
  if (!op) {
    const first = (among = []) => among.find((one) => !isDone(one, now()));
    return first(orders.get(board.selected)?.operations) ?? first(operations) ?? operations.at(-1);
  }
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
    const spoken = [facts.heading, ...facts.lines.map((line) => line.join(" "))].join(". ");
    document.getElementById("spoken").textContent = spoken;
  }

  function change(act, op) {
    if (canMove(op)) act(op);
    else say(board.writing === "closed" ? "This board is read-only." : `${op.order.id} has started there, so it stays.`);
  }

  canvas.onkeydown = (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const op = gantt.pointed ?? cursor;
    hideTooltip();
    if (key in VIEW_KEYS) gantt[VIEW_KEYS[key]]();
    else if (key in ARROWS && event.shiftKey) gantt.steer(() => view.pan((ARROWS[key][0] * view.width) / 5));
    else if (key in ARROWS) moveTo(neighbour(cursor, ARROWS[key]));
    else if (key in CHANGE_KEYS && op) change(CHANGE_KEYS[key], op);
    else if ((key === "Enter" || key === " ") && op) toggleOrder(op.order.id);
    else return;
    event.preventDefault();
  };
  canvas.onblur = () => {
    gantt.pointed = null;
    gantt.redraw();
    hideTooltip();
  };
  watch(["model"], () => {
    cursor &&= board.model.orders.get(cursor.order.id)?.operations.find(({ key }) => key === cursor.key);
  });
  watch(["selected"], () => {
    if (board.selected && cursor?.order.id !== board.selected) cursor = null;
  });
}
