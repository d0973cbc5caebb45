// From the daemon's documents to linked objects with numeric times, built once a revision.

import { instant, useZone } from "../core/format.js";
import { familyColours, orderColours } from "./colours.js";
import { buildLanes, buildResources, closedBands, stintsOf } from "./lanes.js";

export const SAFE_CHANCE = 0.9;

const stepOf = (op) => op.step || op.stage;
const keyOf = (op) => JSON.stringify([op.order, op.batch, stepOf(op)]);
const keySet = (keys) => new Set(keys.map((key) => JSON.stringify(key)));

/**
 * Moves are counted against `previous`, an earlier plan, if known. `lingering` names the operations
 * that the clock alone does not end, and `begun` those that have started.
 */
export function buildModel(source) {
  const { shop, plan, previous, closed, shifts, lingering = [], begun = [] } = source;
  useZone(shop.timezone);
  const lanes = buildLanes(shop, plan, closed);
  const resources = buildResources(shop, shifts);
  const orders = buildOrders(shop, plan);
  const before = new Map((previous?.operations ?? []).map((op) => [keyOf(op), op]));
  const [lingers, started] = [keySet(lingering), keySet(begun)];
  const named = (names = []) => names.map((name) => resources.get(name)).filter(Boolean);
  const operations = plan.operations
    .filter((op) => lanes.has(op.machine))
    .map((op) => {
      const [key, order, place] = [keyOf(op), orders.get(op.order), placeOf(op, lanes)];
      const old = before.get(key);
      const was = old && lanes.has(old.machine) ? placeOf(old, lanes) : place;
      const step = order.route.find(({ step }) => step === stepOf(op));
      return {
        ...place,
        key,
        order,
        batch: op.batch,
        step: stepOf(op),
        quantity: op.quantity,
        done: op.done ?? 0,
        scrap: op.scrap ?? 0,
        pinned: Boolean(op.pinned),
        changeover: instant(op.changeover_start),
        family: step?.family ?? order.product,
        machines: step?.machines ?? [op.machine],
        wait: step?.wait_seconds ?? 0,
        uses: named(step?.uses),
        setupUses: named(step?.setup_uses),
        lingers: lingers.has(key),
        begun: started.has(key) || Boolean(op.reported),
        byClock: shop.progress === "clock",
        added: !old && before.size > 0,
        was: was.lane !== place.lane || was.start !== place.start ? was : null,
      };
    })
    .sort((a, b) => a.start - b.start || a.lane.index - b.lane.index);
  const families = familyColours(operations);
  for (const op of operations) link(op, families);
  return {
    source,
    shop,
    plan,
    previous,
    decisions: source.decisions,
    front: source.front,
    closed: closedBands(lanes.values()),
    operations,
    lanes: [...lanes.values()],
    resources: [...resources.values()],
    orders,
    families,
    moved: operations.filter((op) => op.was),
    added: operations.filter((op) => op.added),
    cycle: plan.cycle && { start: instant(plan.cycle.start), end: instant(plan.cycle.end) },
  };
}

const placeOf = (op, lanes) => ({ lane: lanes.get(op.machine), start: instant(op.start), end: instant(op.end) });

function link(op, families) {
  const { lane, order, uses, setupUses, changeover, start, end } = op;
  op.familyColour = families.get(op.family);
  op.stints = stintsOf(lane, uses, start, end);
  op.changeoverStints = changeover ? stintsOf(lane, [...uses, ...setupUses], changeover, start) : [];
  lane.operations.push(op);
  order.operations.push(op);
  order.batches = Math.max(order.batches, op.batch);
}

function buildOrders(shop, plan) {
  const ids = plan.orders.map(({ order }) => order);
  const [colours, shortName] = [orderColours(ids), shortNames(ids)];
  const routes = new Map(shop.products.map(({ name, route }) => [name, route]));
  const orders = plan.orders.map((order) => {
    const late = !["cancelled", "held"].includes(order.state) && order.late_hours > 0;
    const chance = order.on_time_chance ?? null;
    return {
      id: order.order,
      shortName: shortName(order.order),
      product: order.product,
      quantity: order.quantity,
      label: order.label ?? "",
      customer: order.customer ?? "",
      priority: order.priority ?? 1,
      short: order.short ?? 0,
      state: order.state,
      release: instant(order.release),
      due: instant(order.due),
      finish: instant(order.finish),
      expected: instant(order.expected_finish),
      safe: instant(order.safe_finish),
      chance,
      late,
      atRisk: !late && chance !== null && chance < SAFE_CHANCE,
      lateHours: order.late_hours,
      reason: order.late_reason?.why,
      idleReason: order.hold_reason ?? order.blocked_reason,
      route: order.route?.map((step) => ownStep(step, shop)) ?? routes.get(order.product) ?? [],
      colour: colours.get(order.order),
      operations: [],
      batches: 0,
    };
  });
  return new Map(orders.map((order) => [order.id, order]));
}

const ownStep = (step, shop) => ({
  ...step,
  step: stepOf(step),
  machines: step.times ? Object.keys(step.times) : shop.stages.find(({ name }) => name === step.stage)?.machines,
});

/** Where most ids are one prefix and a number, the number alone names those. No other id is cut. */
function shortNames(ids) {
  const parts = (id) => id.match(/^(.*\D)(\d{2,})$/s) ?? [];
  const counts = new Map();
  for (const [, prefix] of ids.map(parts)) counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  return (id) => {
    const [, prefix, number] = parts(id);
    return number && counts.get(prefix) > Math.max(1, ids.length / 2) ? number : id;
  };
}
