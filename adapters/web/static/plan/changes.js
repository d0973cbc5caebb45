// Orders whose finish or state differs between two plans.

import { MINUTE, dayStart, instant } from "../core/format.js";

/** An entry of the daemon's `changes`, with numeric times. The old finish is judged by the old due date. */
function readChange(entry, oldDues) {
  const [due, before, finish] = [entry.due, entry.finish_before, entry.finish].map(instant);
  const dueBefore = oldDues.has(entry.order) ? oldDues.get(entry.order) : due;
  const stays = finish !== null && entry.state !== "cancelled";
  const shift = before !== null && stays ? finish - before : 0;
  const wasLate = dueBefore !== null && before > dueBefore;
  const late = stays && due !== null && finish > due;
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
    turnsLate: late && !wasLate,
    rescued: wasLate && stays && !late,
    leaves: !stays,
    late,
  };
}

/** An order that only went on as planned, by starting or finishing on its date, is no news. */
const isNews = ({ kind, state, turnsLate, rescued }) =>
  kind !== "other" || turnsLate || rescued || !["planned", "running", "finished"].includes(state);

/** Each order's due date, as [id, time] pairs. */
export const duesOf = (plan) => (plan?.orders ?? []).map(({ order, due }) => [order, instant(due)]);

/** The entries that are news. Crossing the due date comes first, then the size of the shift. */
export function readChanges(entries, oldDues = []) {
  const weight = (change) => 2 * change.turnsLate + change.rescued;
  const dues = new Map(oldDues);
  return entries
    .map((entry) => readChange(entry, dues))
    .filter(isNews)
    .sort((a, b) => weight(b) - weight(a) || Math.abs(b.shift) - Math.abs(a.shift));
}

/** The daemon's entries up to `plan`, and the orders that only got another due date, which it does not list. */
export function changesUpTo(plan, entries, oldDues = []) {
  const [listed, dues] = [new Set(entries.map(({ order }) => order)), new Map(oldDues)];
  const redated = plan.orders
    .filter(({ order, due, state }) => ["planned", "running"].includes(state) && !listed.has(order) && dues.has(order) && dues.get(order) !== instant(due))
    .map((order) => ({ ...order, finish_before: order.finish }));
  return readChanges([...entries, ...redated], dues);
}

/** The news between two plans that are both at hand, as in a replay. */
export function changesBetween(previous, plan) {
  const old = new Map((previous?.orders ?? []).map((order) => [order.order, order]));
  const entries = plan.orders
    .filter((order) => ["finish", "state"].some((key) => old.get(order.order)?.[key] !== order[key]))
    .map((order) => ({ ...order, finish_before: old.get(order.order)?.finish ?? null }));
  return changesUpTo(plan, entries, duesOf(previous));
}
