// What the whole page shares, and who is told when it changes.

export const board = {
  model: null,
  selected: null, // an order's id
  writing: "closed", // "open", "token" or "closed"
  clock: { now: 0, speed: 0, until: 0, read: 0 },
};

const watchers = [];

/** Call `react` whenever one of `keys` changes, once there is a plan to show. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(values) {
  const changed = Object.keys(values).filter((key) => board[key] !== values[key]);
  Object.assign(board, values);
  if (!board.model) return;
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

export const toggleOrder = (id) => update({ selected: board.selected === id ? null : id });
