// How much of each machine's and crew's open time the plan takes, with set-ups apart.

import { DAY } from "../core/format.js";
import { merged, outside, within, without } from "./spans.js";

// The last few operations of a plan often lie far out, and would thin every load.
const MOST_WORK = 0.9;

const usersOf = new WeakMap();

const workOf = (operations) => ({
  runs: operations.flatMap((op) => op.stints),
  setups: operations.flatMap((op) => op.changeoverStints),
});

/** Every machine, crew and tool, with the stretches in which it runs and sets up. */
function users(model) {
  if (!usersOf.has(model)) {
    const machines = model.lanes.map((lane) => ({ name: lane.name, kind: lane.stage, lane, members: [lane], ...workOf(lane.operations) }));
    usersOf.set(model, [...machines, ...model.resources.map((resource) => crew(resource, model))]);
  }
  return usersOf.get(model);
}

function crew(resource, { operations }) {
  const running = operations.filter((op) => op.uses.includes(resource));
  const setting = [...new Set([...running, ...operations.filter((op) => op.setupUses.includes(resource))])];
  const overtime = merged([...new Set(setting.map((op) => op.lane))].flatMap((lane) => lane.overtime));
  return {
    name: resource.name,
    kind: resource.capacity > 1 ? `crew or tool × ${resource.capacity}` : "crew or tool",
    members: [{ capacity: resource.capacity, pauses: without(resource.pauses, overtime) }],
    runs: running.flatMap((op) => op.stints),
    setups: setting.flatMap((op) => op.changeoverStints),
  };
}

/** Seconds from `from` to `to`. */
export function loadOf({ members, runs, setups }, from, to) {
  const open = members.reduce((sum, { capacity = 1, pauses }) => sum + capacity * within(outside(pauses, from, to), from, to), 0);
  const [run, setup] = [within(runs, from, to), within(setups, from, to)];
  const whole = Math.max(open, run + setup);
  return { open, run, setup, share: whole && (run + setup) / whole, setupShare: whole && setup / whole };
}

/**
 * Machines that can stand in for each other, with the work that only they can do. One full laser
 * beside a half-empty one is no bottleneck, unless its work can run nowhere else.
 */
function pools({ operations, lanes }) {
  const choices = new Map(operations.map((op) => [[...op.machines].sort().join("\n"), op.machines]));
  return [...choices.values()].map((names) => {
    const members = lanes.filter(({ name }) => names.includes(name));
    const bound = members.flatMap((lane) => lane.operations).filter((op) => op.machines.every((name) => names.includes(name)));
    const isStage = members.length > 1 && members.length === lanes.filter(({ stage }) => stage === members[0].stage).length;
    return { name: isStage ? members[0].stage : names.join(", "), members, ...workOf(bound) };
  });
}

/**
 * Everyone's load from `time` until nine tenths of the open operations are done. `busiest` has the
 * busiest pool of each stage, and each crew and tool. The first of them is the `bottleneck`.
 */
export function loadAhead(model, time) {
  const ends = model.operations.map(({ end }) => end).filter((end) => end > time).sort((a, b) => a - b);
  const until = Math.max(ends[Math.floor(MOST_WORK * ends.length)] ?? 0, Math.min(time + DAY, ends.at(-1) ?? time));
  const loaded = (user) => ({ user, ...loadOf(user, time, until) });
  const rows = users(model).map(loaded);
  const groups = [...pools(model).map(loaded), ...rows.filter(({ user }) => !user.lane)]
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  const stageOf = ({ user }) => user.members[0].stage ?? user;
  const busiest = groups.filter((group) => groups.find((other) => stageOf(other) === stageOf(group)) === group);
  return { until, end: ends.at(-1) ?? time, rows, busiest, bottleneck: busiest[0] };
}
