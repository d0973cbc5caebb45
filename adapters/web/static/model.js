// From the daemon's documents to linked objects with numeric times, built once a revision.

import { orderColours } from "./colours.js";
import { instant, useZone } from "./format.js";

const keyOf = (op) => JSON.stringify([op.order, op.batch, op.stage]);

/**
 * Moves are counted against `previous`, an earlier revision with its operations, if known.
 * `lingering` names the operations that the clock alone does not end.
 */
export function buildModel({ shop, plan, previous, decisions, front, closed, lingering = [] }) {
  useZone(shop.timezone);
  const lanes = buildLanes(shop, plan, closed);
  const orders = buildOrders(plan);
  const before = new Map((previous?.operations ?? []).map((op) => [keyOf(op), op]));
  const lingers = new Set(lingering.map(keyOf));
  const operations = plan.operations
    .filter((op) => lanes.has(op.machine))
    .map((op) => {
      const [place, old] = [placeOf(op, lanes), before.get(keyOf(op))];
      const was = old && lanes.has(old.machine) ? placeOf(old, lanes) : place;
      return {
        ...place,
        order: orders.get(op.order),
        batch: op.batch,
        quantity: op.quantity,
        changeover: instant(op.changeover_start),
        lingers: lingers.has(keyOf(op)),
        added: !old && before.size > 0,
        was: was.lane !== place.lane || was.start !== place.start ? was : null,
      };
    })
    .sort((a, b) => a.start - b.start || a.lane.index - b.lane.index);
  for (const op of operations) {
    op.stints = stintsOf(op);
    op.changeoverStints = op.changeover ? stintsOf({ ...op, start: op.changeover, end: op.start }) : [];
    op.lane.operations.push(op);
    op.order.operations.push(op);
  }
  return {
    shop,
    plan,
    previous,
    decisions,
    front,
    closed: closed.map((span) => ({ ...span, bands: bandsOf(span.machines, lanes) })),
    operations,
    lanes: [...lanes.values()],
    orders,
    moved: operations.filter((op) => op.was),
    added: operations.filter((op) => op.added),
    cycle: plan.cycle && { start: instant(plan.cycle.start), end: instant(plan.cycle.end) },
  };
}

const placeOf = (op, lanes) => ({
  lane: lanes.get(op.machine),
  start: instant(op.start),
  end: instant(op.end),
});

/** The stretches in which a machine is at work. Only reported overtime can lie in none. */
function stintsOf({ lane, start, end }) {
  const pauses = [...lane.closed, ...lane.outages]
    .filter((pause) => pause.start < end && pause.end > start)
    .sort((a, b) => a.start - b.start);
  const stints = [];
  let from = start;
  for (const pause of [...pauses, { start: end, end }]) {
    if (from < pause.start) stints.push({ lane, start: from, end: pause.start });
    from = Math.max(from, pause.end);
  }
  return stints.length ? stints : [{ lane, start, end }];
}

/** These machines' lanes, with neighbours joined so that one rectangle covers them. */
function bandsOf(machines, lanes) {
  const bands = [];
  for (const name of machines) {
    const [{ index }, last] = [lanes.get(name), bands.at(-1)];
    if (last && last.first + last.lanes === index) last.lanes += 1;
    else bands.push({ first: index, lanes: 1 });
  }
  return bands;
}

function buildLanes(shop, plan, closed) {
  const lanes = new Map();
  for (const stage of shop.stages) {
    for (const name of stage.machines) {
      const index = lanes.size;
      lanes.set(name, { name, stage: stage.name, index, operations: [], closed: [], outages: [] });
    }
  }
  for (const span of closed) {
    for (const name of span.machines) lanes.get(name).closed.push(span);
  }
  for (const { machine, start, end } of plan.outages ?? []) {
    lanes.get(machine)?.outages.push({ start: instant(start), end: instant(end) ?? Infinity });
  }
  return lanes;
}

function buildOrders(plan) {
  const colours = orderColours(plan.orders.map(({ order }) => order));
  const orders = plan.orders.map((order, index) => ({
    id: order.order,
    product: order.product,
    quantity: order.quantity,
    state: order.state,
    due: instant(order.due),
    finish: instant(order.finish),
    late: order.state !== "cancelled" && order.late_hours > 0,
    lateHours: order.late_hours,
    reason: order.late_reason?.why,
    colour: colours[index],
    operations: [],
  }));
  return new Map(orders.map((order) => [order.id, order]));
}

/** A plan's states are as of its time. Where work follows the clock, so does the board. */
export function stateAt(order, time, shop) {
  if (shop.progress !== "clock" || !["planned", "running"].includes(order.state)) return order.state;
  if (order.finish !== null && order.finish <= time) return "finished";
  return order.operations[0]?.start < time ? "running" : order.state;
}

export const isDone = (op, time) => op.end <= time && !op.lingers;

export const isOpen = (state) => state !== "finished" && state !== "cancelled";

export const outageAt = (lane, time) =>
  lane.outages.find(({ start, end }) => start <= time && time < end);
