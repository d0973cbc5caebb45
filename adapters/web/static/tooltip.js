// The facts about what is pointed at in the chart.

import { byId, el, fill, swatch } from "./dom.js";
import { HOUR, count, deadline, duration, moment, period } from "./format.js";

const lateness = (order) =>
  order.late && ["Late", [`by ${duration(order.lateHours * HOUR)}.`, order.reason].join(" ")];

function movement({ was, start, lane }) {
  if (!was) return null;
  const shift = start - was.start;
  const by = shift ? ` (now ${duration(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"})` : "";
  return ["Moved", `from ${was.lane === lane ? "" : `${was.lane.name}, `}${moment(was.start)}${by}`];
}

/** A heading and [name, value] lines for an operation, an outage or an order's due date. */
export function describe({ op, outage, order = op?.order }) {
  if (outage) {
    const until = outage.end === Infinity ? "further notice" : moment(outage.end);
    return { heading: "Breakdown", lines: [["From", moment(outage.start)], ["Until", until]] };
  }
  const lines = [
    ["Makes", `${order.product}, ${count((op ?? order).quantity, "piece")}`],
    op && ["On", `${op.lane.name} (${op.lane.stage})`],
    op?.changeover && ["Changeover", `from ${moment(op.changeover)}`],
    op ? ["Runs", period(op.start, op.end)] : ["Finish", moment(order.finish)],
    op && movement(op),
    op?.added && ["New", "placed by the last replan"],
    order.due && ["Due", deadline(order.due)],
    lateness(order),
  ];
  const heading = op ? `${order.id}, batch ${op.batch}` : order.id;
  return { order, heading, lines: lines.filter(Boolean) };
}

/** Show a description beside a point of the window, on whichever side has room. */
export function showTooltip({ order, heading, lines }, x, y) {
  const tooltip = byId("tooltip");
  const facts = lines.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]);
  fill(tooltip, el("h3", {}, order && swatch(order), heading), el("dl", {}, facts));
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${Math.max(4, Math.min(x + 12, innerWidth - width - 20))}px`;
  tooltip.style.top = `${y + height + 24 < innerHeight ? y + 18 : Math.max(4, y - height - 18)}px`;
}

export function hideTooltip() {
  byId("tooltip").hidden = true;
}
