// Orders whose finish or state differs between two plans.

import { MINUTE, dayStart, instant } from "../core/format.js";

/** An entry of the daemon's `changes`, with numeric times and what it means for the order. */
export function readChange(entry) {
  const [due, before, finish] = [entry.due, entry.finish_before, entry.finish].map(instant);
  const shift = before !== null && finish !== null && entry.state !== "cancelled" ? finish - before : 0;
  const misses = (time) => due !== null && time !== null && time > due;
  const kind = Math.abs(shift) < MINUTE ? "other" : shift > 0 ? "later" : "earlier";
  return {
    id: entry.order,
    state: entry.state,
    due,
    before,
    finish,
    shift,
    kind: before === null && finish !== null ? "new" : kind,
    otherDay: !shift || dayStart(before - 1) !== dayStart(finish - 1),
    turnsLate: misses(finish) && !misses(before) && entry.state !== "cancelled",
    rescued: misses(before) && kind === "earlier" && !misses(finish),
    late: misses(finish),
  };
}

/** An order that only went on as planned, by starting or finishing on its date, is no news. */
const isNews = ({ kind, state }) => kind !== "other" || !["planned", "running", "finished"].includes(state);

/** The entries that are news. Crossing the due date comes first, then the size of the shift. */
export function readChanges(entries) {
  const weight = (change) => 2 * change.turnsLate + change.rescued;
  return entries
    .map(readChange)
    .filter(isNews)
    .sort((a, b) => weight(b) - weight(a) || Math.abs(b.shift) - Math.abs(a.shift));
}

/** The same entries as the daemon gives, for a replay, which has no daemon to ask. */
export function changesBetween(previous, plan) {
  const old = new Map((previous?.orders ?? []).map((order) => [order.order, order]));
  return plan.orders
    .filter(({ order, finish, state }) => old.get(order)?.finish !== finish || old.get(order).state !== state)
    .map((order) => ({ ...order, finish_before: old.get(order.order)?.finish ?? null }));
}
