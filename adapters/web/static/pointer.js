// Mouse and touch on the chart: hover, click, drag, wheel and pinch.

import { AXIS, DUE_ROW } from "./axis.js";
import { toggleOrder, watch } from "./store.js";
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

export function mountPointer(gantt) {
  const { canvas } = gantt;
  const pressed = new Map(); // pointer id -> its last x
  let travelled = 0;

  function point(hit, event) {
    canvas.classList.toggle("pointing", Boolean(hit?.op ?? hit?.order));
    if (hit) showTooltip(describe(hit), event.clientX, event.clientY);
    else hideTooltip();
    if (gantt.pointed === (hit?.op ?? null)) return;
    gantt.pointed = hit?.op ?? null;
    gantt.redraw();
  }

  function drag({ pointerId, offsetX: x }) {
    const last = pressed.get(pointerId);
    const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
    pressed.set(pointerId, x);
    travelled += Math.abs(x - last);
    if (travelled < DRAG_FROM) return;
    point(null);
    const apart = (from) => Math.max(20, Math.abs(from - other));
    if (other === undefined) gantt.steer((view) => view.pan(last - x));
    else gantt.steer((view) => view.zoom(apart(x) / apart(last), other));
  }

  const hitBy = (event) => hitAt(gantt.hits, event.offsetX, event.offsetY);

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, event.offsetX);
    travelled = 0;
  };
  canvas.onpointermove = (event) =>
    pressed.has(event.pointerId) ? drag(event) : point(hitBy(event), event);
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => point(null);
  canvas.onclick = (event) => {
    if (travelled >= DRAG_FROM) return;
    const hit = hitBy(event);
    toggleOrder((hit?.op?.order ?? hit?.order)?.id ?? null);
    point(hit, event);
  };
  canvas.addEventListener("wheel", (event) => turn(gantt, event), { passive: false });
  addEventListener("scroll", hideTooltip, { capture: true });
  watch(["model"], () => point(null));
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
