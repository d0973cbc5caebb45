// An event in a planner's words.

import { count, deadline, instant, moment, period } from "../core/format.js";

const list = (...parts) => parts.filter(Boolean).join(", ");
const has = (value) => value !== undefined && value !== null;

/** A bare date is due at that day's end. */
const dueText = (due) => (/^\d{4}-\d\d-\d\d$/.test(due) ? moment(instant(due)).slice(0, -6) : deadline(instant(due)));

const operation = ({ order, batch, step, stage }) =>
  `${order}${batch > 1 ? `, batch ${batch}` : ""}${step ? `, step ${step}` : stage ? ` at ${stage}` : ""}`;

const pieces = ({ done, scrap }) => list(has(done) && `${done} good`, scrap && `${scrap} scrap`);
const detail = (text) => (text ? `: ${text}` : "");

const values = (event) =>
  list(
    event.quantity && count(event.quantity, "piece") + (event.product ? ` of ${event.product}` : ""),
    event.due && `due ${dueText(event.due)}`,
    event.clear_due && "no due date",
    has(event.priority) && `priority ${event.priority}`,
    event.release && `not before ${moment(instant(event.release))}`,
    !event.product && has(event.label) && `label “${event.label}”`,
    event.customer && `for ${event.customer}`,
  );

function downtime({ machine, from, until }) {
  const end = instant(until) ?? Infinity;
  if (from) return `${machine} is down ${period(instant(from), end)}`;
  return `${machine} is down until ${until ? moment(end) : "further notice"}`;
}

function pin(event) {
  const place = list(event.machine, event.start && moment(instant(event.start)));
  return place ? `Move ${operation(event)} to ${place}` : `Pin ${operation(event)}`;
}

const WORDS = {
  "order.inserted": (event) => `New order ${event.order}${detail(values(event))}`,
  "order.stated": (event) => `Order ${event.order}${detail(values(event))}`,
  "order.changed": (event) => `Change ${event.order}${detail(values(event))}`,
  "order.expedited": (event) => `Expedite ${event.order}${detail(values(event))}`,
  "order.cancelled": ({ order }) => `Cancel ${order}`,
  "order.held": ({ order, reason }) => `Hold ${order}${detail(reason)}`,
  "order.resumed": ({ order }) => `Resume ${order}`,
  "order.completed": ({ order }) => `Close ${order} as finished`,
  "order.reworked": (event) => `Rework ${count(event.pieces ?? 0, "piece")} of ${operation(event)}`,
  "order.pinned": pin,
  "order.unpinned": (event) => `Unpin ${operation(event)}`,
  "operation.started": (event) => `Started ${operation(event)}`,
  "operation.progressed": (event) => `Progress of ${operation(event)}${detail(pieces(event))}`,
  "operation.finished": (event) => `Finished ${operation(event)}${detail(pieces(event))}`,
  "machine.down": downtime,
  "machine.up": ({ machine }) => `${machine} works again`,
  "machine.opened": ({ machine, stage, from, until }) =>
    `Overtime for ${machine ?? stage ?? "the whole shop"}: ${period(instant(from), instant(until))}`,
  "event.retracted": retraction,
  "plan.requested": () => "Replan everything",
};

let known = new Map();
const identity = (id, source) => JSON.stringify([id, source ?? null]);

/** Retractions are worded by what they take back, if that is among these events. */
export function rememberEvents(events) {
  if (events.length) known = new Map(events.filter(Boolean).map((event) => [identity(event.id, event.source), event]));
}

function retraction({ target, target_source: source }) {
  const event = known.get(identity(target, source));
  return `Take back ${event ? `“${inWords(event)}”` : `event ${target}`}`;
}

/** What is left to say of an event that was rejected: "order.inserted" becomes "order inserted". */
export const kindInWords = (type) => (Object.hasOwn(WORDS, type) ? type.replace(".", " ") : type);

export function inWords(event) {
  try {
    return WORDS[event.type](event);
  } catch {
    // A sender may have written anything.
    return list(event?.type ?? "An unreadable message", event?.order);
  }
}
