// The machines and crews of a plan, and the hours in which each can work.

import { instant } from "../core/format.js";
import { merged, outside, without } from "./spans.js";

const spanOf = ({ start, end }) => ({ start: instant(start), end: instant(end) ?? Infinity });

/** Each machine by name. `closed` is its calendar's, less overtime; `pauses` adds its downtime. */
export function buildLanes(shop, plan, closed) {
  const lanes = new Map();
  for (const stage of shop.stages) {
    for (const name of stage.machines) {
      const lists = { operations: [], closed: [], outages: [], overtime: [] };
      lanes.set(name, { name, stage: stage.name, index: lanes.size, ...lists, withCrews: new Map() });
    }
  }
  for (const span of closed) {
    for (const name of span.machines) lanes.get(name)?.closed.push(span);
  }
  for (const outage of plan.outages ?? []) lanes.get(outage.machine)?.outages.push(spanOf(outage));
  for (const extra of plan.overtime ?? []) lanes.get(extra.machine)?.overtime.push(spanOf(extra));
  for (const lane of lanes.values()) {
    lane.overtime = merged(lane.overtime);
    lane.closed = without(lane.closed, lane.overtime);
    lane.pauses = merged([...lane.closed, ...lane.outages]);
  }
  return lanes;
}

/** Each crew or tool by name, with the hours in which it is away. */
export function buildResources(shop, shifts) {
  const away = new Map(
    shifts.map(({ resource, spans }) => [
      resource,
      outside(merged(spans.map(([start, end]) => ({ start, end }))), -Infinity, Infinity),
    ]),
  );
  return new Map(shop.resources.map((one) => [one.name, { ...one, pauses: away.get(one.name) ?? [] }]));
}

/** The stretches in which a machine, and the resources that it `needs`, are at work. */
export function stintsOf(lane, needs, start, end) {
  const key = needs.map(({ name }) => name).join("\n");
  if (!lane.withCrews.has(key)) {
    const away = without(needs.flatMap(({ pauses }) => pauses), lane.overtime);
    lane.withCrews.set(key, merged([...lane.pauses, ...away]));
  }
  const stints = outside(lane.withCrews.get(key), start, end);
  // Only work that was reported outside all hours can lie in none.
  return (stints.length ? stints : [{ start, end }]).map((stint) => ({ lane, ...stint }));
}

/** Each closed span with its machines, and `bands` of neighbours that one rectangle covers. */
export function closedBands(lanes) {
  const spans = new Map();
  for (const { name, index, closed } of lanes) {
    for (const { start, end } of closed) {
      const key = `${start} ${end}`;
      if (!spans.has(key)) spans.set(key, { start, end, machines: [], bands: [] });
      const { machines, bands } = spans.get(key);
      const last = bands.at(-1);
      machines.push(name);
      if (last && last.first + last.lanes === index) last.lanes += 1;
      else bands.push({ first: index, lanes: 1 });
    }
  }
  return [...spans.values()];
}

export const outageAt = (lane, time) => lane.outages.find(({ start, end }) => start <= time && time < end);

/** The first instant from `time` on at which a machine works, if there is one. */
export const nextOpen = (lane, time) => outside(lane.pauses, time, Infinity)[0]?.start;
