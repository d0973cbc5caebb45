// How far orders and operations are at a given time, and which need the planner.

/** A plan's states are as of its time. Where work follows the clock, so does the board. */
export function stateAt(order, time) {
  const [first] = order.operations;
  if (!first?.byClock || !["planned", "running"].includes(order.state)) return order.state;
  if (order.finish !== null && order.finish <= time) return "finished";
  return first.start < time ? "running" : order.state;
}

export const isDone = (op, time) => op.end <= time && !op.lingers;
export const hasStarted = (op, time) => op.begun || (op.byClock && op.start < time) || isDone(op, time);
export const hasPins = (order, time) => order.operations.some((op) => op.pinned && !hasStarted(op, time));
export const isOpen = (order, time) => !["finished", "cancelled"].includes(stateAt(order, time));
export const openOrders = (model, time) => [...model.orders.values()].filter((order) => isOpen(order, time));
export const queueOf = (lane, time) => lane.operations.filter((op) => !isDone(op, time));

/** An order that has no place in the plan although its due date has passed. */
export const isOverdue = ({ due, finish, state }, time) =>
  finish === null && due !== null && due < time && ["waiting", "blocked"].includes(state);

export const isLate = (order, time) => isOpen(order, time) && (order.late || isOverdue(order, time));
export const isAtRisk = (order, time) => isOpen(order, time) && order.atRisk && !isOverdue(order, time);

/** The share of an order's operations that is done. A running one counts by its reported pieces. */
export function progressOf(order, time) {
  if (stateAt(order, time) === "finished") return 1;
  const parts = order.operations.map((op) => (isDone(op, time) ? 1 : op.done / op.quantity));
  const all = Math.max(parts.length, order.finish === null ? order.route.length * order.batches : 0);
  return parts.reduce((sum, part) => sum + part, 0) / (all || 1);
}

const RANKS = { blocked: 0, waiting: 3, held: 4, running: 5, planned: 5, finished: 6, cancelled: 7 };

/** Sorts those that need the planner first: blocked, late by how much, at risk or short, and then by due date. */
export function byUrgency(time) {
  const rank = (order) =>
    Math.min(RANKS[stateAt(order, time)], isLate(order, time) ? 1 : isAtRisk(order, time) || (order.short && isOpen(order, time)) ? 2 : Infinity);
  const due = (order) => order.due ?? Number.MAX_VALUE;
  return (a, b) => rank(a) - rank(b) || b.lateHours - a.lateHours || due(a) - due(b);
}
