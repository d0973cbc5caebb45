// The facts about what is pointed at in the chart.

import { HOUR, count, deadline, duration, moment, period, share } from "../core/format.js";
import { html, render } from "../parts/html.js";

const lateness = (order) =>
  order.late && ["Late", [`by ${duration(order.lateHours * HOUR)}.`, order.reason].join(" ")];

function movement({ was, start, lane }) {
  if (!was) return null;
  const shift = start - was.start;
  const by = shift ? ` (now ${duration(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"})` : "";
  return ["Moved", `from ${was.lane === lane ? "" : `${was.lane.name}, `}${moment(was.start)}${by}`];
}

function operationLines(op) {
  const crews = [...op.uses, ...op.setupUses].map(({ name }) => name).join(", ");
  return [
    ["On", `${op.lane.name}, step ${op.step}`],
    op.family !== op.order.product && ["Family", op.family],
    op.changeover && ["Set-up", `from ${moment(op.changeover)}`],
    crews && ["Needs", crews],
    ["Runs", period(op.start, op.end)],
    op.done + op.scrap > 0 && ["Reported", `${op.done} good, ${op.scrap} scrap`],
    op.pinned && ["Pinned", "no replan moves it"],
    movement(op),
    op.added && ["New", "in this plan"],
  ];
}

/** A heading and [name, value] lines for an operation, an outage or an order's due date. */
export function describe({ op, outage, order = op?.order }) {
  if (outage) {
    const until = outage.end === Infinity ? "further notice" : moment(outage.end);
    return { heading: "Downtime", lines: [["From", moment(outage.start)], ["Until", until]] };
  }
  const lines = [
    ["Makes", `${order.product}, ${count((op ?? order).quantity, "piece")}`],
    order.customer && ["For", order.customer],
    ...(op ? operationLines(op) : [["Finish", moment(order.finish)]]),
    order.due && ["Due", deadline(order.due)],
    lateness(order),
    order.atRisk && ["At risk", `${share(order.chance)} chance to be on time`],
  ];
  return { heading: op ? `${order.id}, batch ${op.batch}` : order.id, lines: lines.filter(Boolean) };
}

/** Show a description beside a point of the window, on whichever side has room. */
export function showTooltip({ heading, lines }, x, y) {
  const tooltip = document.getElementById("tooltip");
  const facts = lines.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`);
  render(html`<h3>${heading}</h3><dl>${facts}</dl>`, tooltip);
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  tooltip.style.left = `${Math.max(4, Math.min(x + 12, innerWidth - width - 20))}px`;
  tooltip.style.top = `${y + height + 24 < innerHeight ? y + 18 : Math.max(4, y - height - 18)}px`;
}

export function hideTooltip() {
  document.getElementById("tooltip").hidden = true;
}
