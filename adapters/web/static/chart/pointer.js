// Mouse and touch on the chart: hover, click, drag, wheel and pinch.

import { board, toggleOrder, watch } from "../core/store.js";
import { AXIS, DUE_ROW } from "./axis.js";
import { DETAILED } from "./bars.js";
import { canMove, describeLanding, drop, landing } from "./dragging.js";
import { describe, hideTooltip, showTooltip } from "./tooltip.js";

const DRAG_FROM = 4; // pixels; less is a click with an unsteady hand

function hitAt({ bars, outages, dues }, x, y) {
  if (y < AXIS) {
    return Math.abs(y - DUE_ROW) < 9 ? dues.findLast((due) => Math.abs(due.x - x) < 7) : undefined;
  }
  const within = (slack) => (box) =>
    x >= box.x - slack && x <= box.x + box.width + slack && y >= box.y && y <= box.y + box.height;
  return outages.find(within(0)) ?? bars.find(within(0)) ?? bars.find(within(2));
}

/** A finger, or a pointer on a sliver, means to pan, unless the bar's order is selected. */
const grabs = (hit, { pointerType }) =>
  hit?.op && canMove(hit.op) && (hit.op.order.id === board.selected || (pointerType !== "touch" && hit.width >= DETAILED));

export function mountPointer(gantt) {
  const { canvas } = gantt;
  const pressed = new Map(); // pointer id -> its last x
  let press = null; // where the first pointer went down, and the operation that it holds
  let dragging = false;

  function point(hit, event) {
    canvas.className = hit?.op && grabs(hit, event) ? "movable" : hit?.op || hit?.order ? "pointing" : "";
    if (hit) showTooltip(describe(hit), event.clientX, event.clientY);
    else hideTooltip();
    if (gantt.pointed === (hit?.op ?? null)) return;
    gantt.pointed = hit?.op ?? null;
    gantt.redraw();
  }

  function drag(event) {
    const { pointerId, offsetX: x, offsetY: y } = event;
    dragging ||= Math.hypot(x - press.x, y - press.y) >= DRAG_FROM;
    if (!dragging) return;
    if (press.op) {
      gantt.dragged = landing(gantt, press.op, x - press.x, y);
      showTooltip(describeLanding(gantt.dragged), event.clientX, event.clientY + 12);
      return gantt.redraw();
    }
    const last = pressed.get(pointerId);
    const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
    pressed.set(pointerId, x);
    point(null);
    const apart = (from) => Math.max(20, Math.abs(from - other));
    if (other === undefined) gantt.steer((view) => view.pan(last - x));
    else gantt.steer((view) => view.zoom(apart(x) / apart(last), other));
  }

  function letGo() {
    pressed.clear();
    if (!gantt.dragged) return;
    gantt.dragged = null;
    point(null);
    gantt.redraw();
  }

  const hitBy = (event) => hitAt(gantt.hits, event.offsetX, event.offsetY);

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const hit = hitBy(event);
    canvas.setPointerCapture(event.pointerId);
    press = { x: event.offsetX, y: event.offsetY, op: !pressed.size && grabs(hit, event) && hit.op };
    pressed.set(event.pointerId, event.offsetX);
    gantt.dragged = null;
    dragging = false;
  };
  canvas.onpointermove = (event) => (pressed.has(event.pointerId) ? drag(event) : point(hitBy(event), event));
  canvas.onpointerup = () => {
    if (gantt.dragged) drop(gantt.dragged);
    letGo();
  };
  canvas.onpointercancel = letGo;
  canvas.onpointerleave = () => point(null);
  canvas.onclick = (event) => {
    if (dragging) return;
    const hit = hitBy(event);
    toggleOrder((hit?.op?.order ?? hit?.order)?.id ?? null);
    point(hit, event);
  };
  // A finger that holds a bar must not scroll the page.
  canvas.addEventListener("touchmove", (event) => press?.op && event.preventDefault(), { passive: false });
  canvas.addEventListener("wheel", (event) => turn(gantt, event), { passive: false });
  addEventListener("keydown", ({ key }) => key === "Escape" && letGo());
  addEventListener("scroll", hideTooltip, { capture: true });
  watch(["model", "view", "dialog"], () => gantt.dragged || point(null));
}

/** The plain wheel is left to scroll the page. */
function turn(gantt, event) {
  const { deltaX, deltaY, offsetX } = event;
  if (event.ctrlKey || event.metaKey) {
    const notch = Math.max(-40, Math.min(40, deltaY));
    gantt.steer((view) => view.zoom(Math.exp(-notch / 150), offsetX));
  } else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
    gantt.steer((view) => view.pan(deltaX || deltaY));
  } else {
    return;
  }
  event.preventDefault();
  hideTooltip();
}
