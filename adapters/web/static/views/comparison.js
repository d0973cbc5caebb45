// The draft against the live plan: its changes, and the orders that gain and lose by them.

import { count, moment } from "../core/format.js";
import { board, canWrite } from "../core/store.js";
import { plainly } from "../core/words.js";
import { OrderLink, Shift } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { withdraw } from "../plan/draft.js";
import { inWords } from "../plan/events.js";
import { Tile } from "./tile.js";

const MOST_ROWS = 300;
const isGain = ({ kind, rescued, turnsLate }) => kind === "new" || rescued || (kind === "earlier" && !turnsLate);

const capped = (items, row) => [
  items.slice(0, MOST_ROWS).map(row),
  items.length > MOST_ROWS && html`<li class="quiet">and ${items.length - MOST_ROWS} more</li>`,
];

export function Comparison({ draft }) {
  const gains = draft.changes.filter(isGain);
  const losses = draft.changes.filter((change) => !isGain(change));
  const [rescued, spoiled] = [gains.filter((one) => one.rescued).length, losses.filter((one) => one.turnsLate).length];
  const row = (change) => html`
    <li key=${change.id} title="Live: ${moment(change.before)}. With the draft: ${moment(change.finish)}.">
      <${OrderLink} id=${change.id} />
      <span class="quiet fills">${change.finish && change.state !== "cancelled" && moment(change.finish)}</span>
      <${Shift} change=${change} />
    </li>`;
  const added = gains.filter(({ kind }) => kind === "new").length;
  const leaving = losses.filter(({ leaves }) => leaves).length;
  const orders = (changes) => (changes.length ? count(changes.length, "order") : "None");
  return html`
    <div id="summary" class="comparison">
      <${Events} draft=${draft} />
      <${Tile} title="Orders that gain" headline=${html`<span class="good">${orders(gains)}</span>`}
        note="${rescued ? `${rescued} back on time` : "No late order is rescued"}${added ? ` · ${added} newly planned` : ""}">${capped(gains, row)}<//>
      <${Tile} title="Orders that lose" headline=${html`<span class=${spoiled ? "bad" : ""}>${orders(losses)}</span>`}
        note="${spoiled ? `${spoiled} newly late` : "No order turns late"}${leaving ? ` · ${leaving} out of the plan` : ""}">${capped(losses, row)}<//>
    </div>`;
}

function Events({ draft: { events, receipts, why } }) {
  const remarks = (index) => {
    const { status, message, warnings = [] } = receipts[index] ?? {};
    return status && status !== "accepted" ? [`Left out: ${plainly(message)}`] : warnings;
  };
  const entries = events.map((event, index) => ({ event, remarks: remarks(index) }));
  const row = ({ event, remarks }) => html`
    <li class="change">
      <span class="fills">${inWords(event)}${remarks.map((text) => html`<small class="warn">▲ ${plainly(text)}</small>`)}</span>
      ${canWrite() && html`
        <button class="link" disabled=${Boolean(board.working)} aria-label="Remove: ${inWords(event)}" onClick=${() => withdraw(event)}>Remove</button>`}
    </li>`;
  return html`
    <${Tile} title="In this draft" headline=${events.length ? count(events.length, "change") : "A new plan"}
      note="The floor sees none of it until you commit">
      ${capped(entries.sort((a, b) => Math.sign(b.remarks.length) - Math.sign(a.remarks.length)), row)}
      ${why && html`<li class="change quiet why">${why}</li>`}
    <//>`;
}
