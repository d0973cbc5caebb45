// The planner's changes gather in one draft. The daemon plans it, and nothing else changes until it is committed.

import { newEvent, read, rejection, write } from "../core/api.js";
import { thisTab } from "../core/memory.js";
import { board, complain, say, update } from "../core/store.js";
import { changesUpTo, duesOf } from "./changes.js";
import { buildModel } from "./model.js";

const PINS = ["order.pinned", "order.unpinned"];
const STALE = [404, 409];

let turn = Promise.resolve();

/** One request at a time, so that each builds on the draft that the last one left. */
function inTurn(working, act) {
  const result = turn.then(async () => {
    update({ working });
    try {
      return await act();
    } finally {
      update({ working: "" });
    }
  });
  turn = result.catch(() => {});
  return result;
}

const path = (id) => `api/drafts/${encodeURIComponent(id)}`;
const release = (draft) => draft && write(path(draft.id), undefined, "DELETE").catch(() => {});

/**
 * `events` are the planner's own, to be sent again whenever the draft grows. The last of them may be
 * `afterwards`: no part of this draft's plan, and sent once that is committed.
 */
function show(draft, events = draft?.events, afterwards = []) {
  thisTab.set("draft", draft && { id: draft.id, events, afterwards });
  if (!draft) return update({ draft: null });
  const { source, plan } = board.live;
  const model = buildModel({ ...source, plan: draft.plan, previous: plan, lingering: lingering(draft.plan, source) });
  update({ draft: { ...draft, events, afterwards, model, changes: changesUpTo(draft.plan, draft.changes, duesOf(plan)) }, showsDraft: true });
}

/** Where work awaits reports, so does all that the draft adds. */
function lingering(plan, { shop, lingering: known }) {
  if (shop.progress === "clock") return known;
  const live = new Set(board.live.operations.map(({ key }) => key));
  const keys = plan.operations.map(({ order, batch, step }) => [order, batch, step]);
  return [...known, ...keys.filter((key) => !live.has(JSON.stringify(key)))];
}

/** Have `events` planned. If the daemon refuses the last `fresh` of them, the old draft stays. */
async function redraft(events, fresh = 0) {
  const old = board.draft;
  const draft = await write("api/drafts", events);
  const receipts = draft.receipts.slice(events.length - fresh);
  if (fresh && receipts.every(({ status }) => status === "rejected")) {
    release(draft);
    throw rejection(receipts[0]);
  }
  show(draft, events);
  if (old?.origin !== "daemon") release(old);
}

const sameOperation = (a, b) => ["order", "batch", "step"].every((key) => a[key] === b[key]);

/** A second pin of one operation takes the place of the first. */
const replaces = (event, old) => old.type === "order.pinned" && event.type === old.type && sameOperation(event, old);

export const propose = (...events) =>
  inTurn("Planning your change…", () => {
    const kept = (board.draft?.events ?? []).filter((old) => !events.some((event) => replaces(event, old)));
    return redraft([...kept, ...events], events.length);
  });

/** A search that finds nothing to move leaves no draft behind. */
export async function replan() {
  await propose(newEvent("plan.requested"));
  const { events, model } = board.draft;
  if (events.length > 1 || model.moved.length + model.added.length > 0) return;
  await discard();
  say("No better plan was found, so everything stays as it is.");
}

/** For a button that needs no form: a refusal is shown as a message. */
export const proposeNow = (type, fields) => propose(newEvent(type, fields)).catch(complain);

export const operationFields = (op) => ({ order: op.order.id, batch: op.batch, step: op.step });
export const togglePin = (op) => proposeNow(PINS[Number(op.pinned)], operationFields(op));

export function withdraw(event) {
  const rest = () => board.draft.events.filter((other) => other !== event);
  return rest().length ? inTurn("Planning without it…", () => redraft(rest())).catch(complain) : discard();
}

export const discard = () =>
  inTurn("", () => {
    release(board.draft);
    show(null);
  });

/** Look at a draft that the daemon made: its own proposal, or an answer of a quote. */
export const openDraft = (id, afterwards = []) =>
  inTurn("Opening the draft…", async () => {
    const draft = await read(path(id));
    show(draft, [...draft.events, ...afterwards], afterwards);
  });

export async function commitDraft(id, afterwards) {
  await write(`${path(id)}/commit`);
  if (afterwards.length) await write("api/events", afterwards);
}

/** A draft that has expired, or that the floor has overtaken, is planned afresh and shown again. */
export const commit = () =>
  inTurn("Committing…", async () => {
    const { id, events, afterwards } = board.draft;
    try {
      await commitDraft(id, afterwards);
    } catch (error) {
      if (!STALE.includes(error.status)) throw error;
      update({ working: "Planning the draft again…" });
      await redraft(events);
      throw new Error(`Nothing was committed: ${error.message}\nThe draft has been planned again. Check its dates, then commit.`);
    }
    show(null);
    say("Committed. The floor has the new plan.");
  }).catch(complain);

/** After a reload, the draft that this tab had. */
export function resumeDraft() {
  const { id, events, afterwards } = thisTab.get("draft") ?? {};
  if (!id) return;
  const again = () => read(path(id)).then((draft) => show(draft, events, afterwards), () => redraft(events));
  inTurn("Opening your draft…", again).catch(complain);
}
