// The board's names for the daemon's terms.

import { MINUTE, instant, moment } from "./format.js";

const INSTANT = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?([+-]\d\d:\d\d|Z)?/g;

/** Rounded up, so that an earliest start is one that can be typed and kept. */
const wholeMinute = (text) => Math.ceil(instant(text.replace(" ", "T")) / MINUTE) * MINUTE;

/** The start that a refused move offers in its place, if any. */
export function offeredStart(text) {
  const [, offer] = text.match(/could start at (\S+)$/) ?? [];
  return offer && wholeMinute(offer);
}

/** A receipt's sentence without what is there for programs: the field's name, quotes, and times in ISO form. */
export const plainly = (text) =>
  text
    .replace(/^(start|done|scrap|pieces|machine|order): /, "")
    .replace(/^(from|until): /, "“$1” ")
    .replace(/`(\w+)`/g, "“$1”")
    .replace(/(batch \d+) of order '([^']*)' at '([^']*)'/g, "$2, $1, step $3")
    .replace(INSTANT, (time) => moment(wholeMinute(time)));

export const MODES = {
  none: "No replan",
  left_shift: "Left shift",
  partial: "Partial replan",
  complete: "Complete replan",
  repair: "Repair",
};

export const TRIGGERS = { event: "orders", cycle: "cycle end", quiet: "quiet time" };

export const STATES = {
  blocked: { label: "✕ Blocked", tone: "bad", note: "No machine can take it as things stand." },
  waiting: { label: "◷ Waiting", tone: "warn", note: "Accepted. The next replan gives it a place in the plan." },
  held: { label: "‖ On hold", tone: "warn", note: "Its work is out of the plan until you resume it." },
  running: { label: "▸ Running", tone: "accent" },
  planned: { label: "Planned", tone: "" },
  finished: { label: "✓ Finished", tone: "good" },
  cancelled: { label: "Cancelled", tone: "quiet" },
};
