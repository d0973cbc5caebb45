// When the planner last looked. A tab starts from the last plan that this browser showed, and keeps that until told.

import { lasting, thisTab } from "../core/memory.js";
import { board, now, update } from "../core/store.js";

const key = () => `looked-${board.live.shop.name}`;
const present = () => ({ revision: board.live.plan.revision, time: Math.floor(now()) });

function see(seen) {
  thisTab.set(key(), seen);
  update({ seen });
}

export const markSeen = () => see(present());

/** Call with each answer of the daemon. */
export function noteLook() {
  const seen = board.seen ?? thisTab.get(key()) ?? lasting.get(key());
  // A revision that is still to come belongs to another journal.
  if (!(seen?.revision <= board.live.plan.revision)) markSeen();
  else if (!board.seen) see(seen);
  if (!document.hidden) lasting.set(key(), present());
}
