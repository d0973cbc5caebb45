// How much of each machine's and crew's open time the plan takes, with set-ups apart.

import { DAY } from "../core/format.js";
import { merged, outside, within, without } from "./spans.js";

// The last few operations of a plan often lie far out, and would thin every load.
const MOST_WORK = 0.9;

const usersOf = new WeakMap();

/** Every machine, crew and tool, with the stretches in which it runs and sets up. */
function users(model) {
  if (!usersOf.has(model)) {
    const machines = model.lanes.map((lane) => ({
      name: lane.name,
      kind: lane.stage,
      lane,
      capacity: 1,
      pauses: lane.pauses,
      runs: lane.operations.flatMap((op) => op.stints),
      setups: lane.operations.flatMap((op) => op.changeoverStints),
    }));
    usersOf.set(model, [...machines, ...model.resources.map((resource) => crew(resource, model))]);
  }
  return usersOf.get(model);
}

function crew(resource, { operations }) {
  const running = operations.filter((op) => op.uses.includes(resource));
  const setting = [...new Set([...running, ...operations.filter((op) => op.setupUses.includes(resource))])];
  const overtime = merged([...new Set(setting.map((op) => op.lane))].flatMap((lane) => lane.overtime));
  return {
    ...resource,
    kind: "crew or tool",
    pauses: without(resource.pauses, overtime),
    runs: running.flatMap((op) => op.stints),
    setups: setting.flatMap((op) => op.changeoverStints),
  };
}

/** Seconds from `from` to `to`. */
export function loadOf({ capacity, pauses, runs, setups }, from, to) {
  const open = capacity * within(outside(pauses, from, to), from, to);
  const [run, setup] = [within(runs, from, to), within(setups, from, to)];
  const whole = Math.max(open, run + setup);
  return { open, run, setup, share: whole && (run + setup) / whole, setupShare: whole && setup / whole };
}

/**
 * Everyone's load from `time` until nine tenths of the open operations are done.
 * The `bottleneck` is the one that is busiest in that stretch.
 */
export function loadAhead(model, time) {
  const ends = model.operations.map(({ end }) => end).filter((end) => end > time).sort((a, b) => a - b);
  const until = Math.max(ends[Math.floor(MOST_WORK * ends.length)] ?? 0, Math.min(time + DAY, ends.at(-1) ?? time));
  const rows = users(model).map((user) => ({ user, ...loadOf(user, time, until) }));
  const busiest = rows.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  return { until, end: ends.at(-1) ?? time, rows, busiest, bottleneck: busiest[0] };
}
