// What the planner has seen, of the plan and of trouble.

import { instant } from "../core/format.js";
import { lasting, thisTab } from "../core/memory.js";
import { board, now, update } from "../core/store.js";
import { duesOf } from "./changes.js";

const key = () => `looked-${board.live.shop.name}`;
const present = () => ({ revision: board.live.plan.revision, time: Math.floor(now()), dues: duesOf(board.live.plan) });

let noted = ""; // the revision and minute of the last look that was stored

function see(seen) {
  thisTab.set(key(), seen);
  update({ seen });
}

export const markSeen = () => see(present());

/** Call with each answer of the daemon. A tab starts from the last plan that this browser showed. */
export function noteLook() {
  const seen = board.seen ?? thisTab.get(key()) ?? lasting.get(key());
  // A revision that is still to come belongs to another journal.
  if (!(seen?.revision <= board.live.plan.revision)) markSeen();
  else if (!board.seen) see(seen);
  const look = `${board.live.plan.revision} ${board.minute}`;
  if (document.hidden || look === noted) return;
  noted = look;
  lasting.set(key(), present());
}

const troubleKey = () => `trouble-${board.live?.shop.name}`;
const markOf = (entry) => JSON.stringify([entry.time, entry.receipt.id, entry.receipt.message]);

/** The rejections and warnings that came after the last one that the planner dismissed. */
export function freshTrouble() {
  const { receipts } = board.trouble;
  const { mark, time = 0 } = board.dismissed ?? lasting.get(troubleKey()) ?? {};
  const seen = receipts.findIndex((entry) => markOf(entry) === mark || instant(entry.time) < time);
  return seen < 0 ? receipts : receipts.slice(0, seen);
}

export function dismissTrouble() {
  const [newest] = board.trouble.receipts;
  const dismissed = { mark: markOf(newest), time: instant(newest.time) };
  lasting.set(troubleKey(), dismissed);
  update({ dismissed });
}
