// The table of orders, those that need the planner first.

import { byId, el, fill, swatch } from "./dom.js";
import { HOUR, count, deadline, duration, figure, moment } from "./format.js";
import { openForm } from "./forms.js";
import { isOpen, stateAt } from "./model.js";
import { board, now, toggleOrder, watch } from "./store.js";

const PAGE = 50;
const STATES = {
  blocked: { rank: 0, label: "✕ Blocked", tone: "bad", note: "No machine can take it until one is reported up again." },
  waiting: { rank: 1, label: "◷ Waiting", tone: "warn", note: "Accepted. The next replan places it, at the latest when the cycle ends." },
  running: { rank: 3, label: "▸ Running", tone: "accent" },
  planned: { rank: 3, label: "Planned", tone: "" },
  finished: { rank: 4, label: "✓ Finished", tone: "good" },
  cancelled: { rank: 5, label: "Cancelled", tone: "quiet" },
};
const LATE_RANK = 2;

const isOverdue = ({ due, finish }) => finish === null && due !== null && due < now();
const rank = ({ order, state }) =>
  Math.min(STATES[state].rank, order.late && isOpen(state) ? LATE_RANK : Infinity);
const byUrgency = (a, b) =>
  rank(a) - rank(b) || (a.order.due ?? Number.MAX_VALUE) - (b.order.due ?? Number.MAX_VALUE);

export function mountOrders(gantt) {
  let most = PAGE;
  let shownStates = "";

  function current() {
    const { orders, shop } = board.model;
    return [...orders.values()].map((order) => ({ order, state: stateAt(order, now(), shop) }));
  }
  const statesOf = (entries) => entries.map(({ order, state }) => state + isOverdue(order)).join();

  function show() {
    const entries = current();
    const wanted = byId("order-filter").value.trim().toLowerCase();
    const found = entries.filter(({ order, state }) =>
      `${order.id} ${order.product} ${state} ${order.late ? "late" : ""}`.toLowerCase().includes(wanted),
    );
    shownStates = statesOf(entries);
    fill(byId("order-rows"), found.sort(byUrgency).slice(0, most).map((entry) => rows(entry, gantt)));
    const open = entries.filter(({ state }) => isOpen(state)).length;
    byId("order-count").textContent = `${count(entries.length, "order")}, ${open} open`;
    byId("more-orders").hidden = found.length <= most;
    byId("no-orders").hidden = found.length > 0;
    byId("no-orders").textContent = entries.length ? "No order matches." : "No orders yet.";
  }

  watch(["model", "selected", "writing"], show);
  watch(["clock"], () => statesOf(current()) !== shownStates && show());
  byId("order-filter").oninput = () => board.model && show();
  byId("more-orders").onclick = () => {
    most += 4 * PAGE;
    show();
  };
}

function rows({ order, state }, gantt) {
  const selected = board.selected === order.id;
  const { label, tone, note = order.late && order.reason } = STATES[state];
  const looks = `${state} ${selected ? "selected" : ""}`;
  const onclick = (event) => select(order, gantt, event.detail > 0);
  const name = { class: "plain", "data-key": `select ${order.id}`, "aria-pressed": selected, onclick };
  return [
    el(
      "tr",
      { class: looks },
      el("td", { class: "name" }, el("button", name, swatch(order), order.id)),
      el("td", { class: "product" }, order.product),
      el("td", { class: "number", "data-label": "Pieces" }, figure(order.quantity, 0)),
      el("td", { class: "state" }, el("span", { class: `badge ${tone}` }, label)),
      el("td", { "data-label": "Due" }, deadline(order.due)),
      el("td", { "data-label": "Finish" }, moment(order.finish)),
      el("td", {}, state !== "cancelled" && againstDue(order)),
      el("td", { class: "actions" }, isOpen(state) && board.writing !== "closed" && actions(order)),
    ),
    note && el("tr", { class: `reason ${looks}` }, el("td", { colspan: 8 }, note)),
  ];
}

/** A click also brings the chart back into view. A key does not, as the focus would be lost to sight. */
function select(order, gantt, clicked) {
  toggleOrder(order.id);
  const next = order.operations.find(({ end }) => end > now()) ?? order.operations[0];
  if (board.selected !== order.id || !next) return;
  gantt.reveal(next);
  if (clicked) byId("plan").scrollIntoView({ block: "nearest" });
}

function againstDue(order) {
  const { late, lateHours, due, finish } = order;
  if (isOverdue(order)) return el("b", { class: "bad" }, "▲ overdue");
  if (late) return el("b", { class: "bad" }, `▲ ${duration(lateHours * HOUR)} late`);
  if (due === null || finish === null) return null;
  return el("span", { class: "quiet" }, due > finish ? `${duration(due - finish)} early` : "on time");
}

const actions = (order) =>
  ["Expedite", "Cancel"].map((verb) => {
    const key = `${verb} ${order.id}`;
    const onclick = () => openForm(verb.toLowerCase(), order);
    return el("button", { class: "plain", "data-key": key, "aria-label": key, onclick }, verb);
  });
