// What the whole page shares, and who is told when it changes.

export const board = {
  live: null, // the model of the daemon's plan
  model: null, // the one on screen: the live one, or the draft's
  draft: null, // as the daemon sent it, with its `model`
  showsDraft: true,
  working: "", // what the daemon is doing for us
  proposals: [], // the daemon's own drafts
  trouble: { shop_file: null, receipts: [] },
  dismissed: null, // the last of that trouble which the planner has seen
  news: 0, // grows whenever events, trouble or drafts change
  seen: null, // { revision, time }: the planner's last look
  view: "today",
  part: "", // what the view opens with, such as a filter
  selected: null, // an order's id
  machine: null, // the name of the machine whose panel is open
  station: null, // on a machine's own page: its jobs and downtime
  reports: [], // there: the events that Undo takes back, the last first
  dialog: null,
  tokenDialog: null,
  toast: null,
  colourBy: null, // "order", "family" or "lateness"; until one is picked, what suits the plan
  theme: "light",
  link: "connecting", // then "live", "unready", "lost" or "replay"
  writing: "closed", // "open", "token" or "closed"
  clock: { now: 0, speed: 0, until: 0, read: 0 },
  minute: 0, // the clock, for all that need not follow its every tick
};

const watchers = new Set();

/** Call `react` whenever one of `keys` changes. Returns what stops that. */
export function watch(keys, react) {
  const watcher = { keys, react };
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

export function update(given) {
  const { live, draft, showsDraft, clock } = { ...board, ...given };
  const values = { ...given, model: (showsDraft && draft?.model) || live, minute: Math.floor(clock.now / 60) };
  const changed = Object.keys(values).filter((key) => board[key] !== values[key]);
  Object.assign(board, values);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}

/** A clock that reads `now` at this moment and runs on to `until`, at `speed` times real time. */
export const clockAt = (now, speed = 0, until = now) => ({ now, speed, until, read: performance.now() });

/** The shop's time in epoch seconds: the daemon's clock, never the browser's. */
export function now() {
  const { clock } = board;
  const passed = (clock.speed * (performance.now() - clock.read)) / 1000;
  return clock.now + Math.max(0, Math.min(passed, clock.until - clock.now));
}

export const canWrite = () => board.writing !== "closed";

export const selectOrder = (id) => update({ selected: id, machine: null });
export const toggleOrder = (id) => selectOrder(board.selected === id ? null : id);
export const selectMachine = (name) => update({ machine: name, selected: null });

export const openDialog = (Form, props = {}) => update({ dialog: { Form, props } });
export const closeDialog = () => update({ dialog: null });

/** A passing message. One in the tone "bad" stays until it is closed. */
export const say = (text, tone = "") => update({ toast: { text, tone } });
export const complain = (error) => say(error.message, "bad");
