// What was rejected or warned of, and the recent events, each with a way to take it back.

import { instant, moment } from "../core/format.js";
import { board, canWrite } from "../core/store.js";
import { plainly } from "../core/words.js";
import { Problem } from "../parts/dialog.js";
import { Card, Nothing } from "../parts/figures.js";
import { html, useRead, useState } from "../parts/html.js";
import { Table } from "../parts/table.js";
import { proposeNow } from "../plan/draft.js";
import { inWords, kindInWords, rememberEvents } from "../plan/events.js";
import { dismissTrouble, freshTrouble } from "../plan/looks.js";

const MOST_EVENTS = 300;

const remarks = ({ status, message, warnings = [] }) => [
  status === "rejected" && html`<p class="bad">${plainly(message)}</p>`,
  warnings.map((text) => html`<p class="warn">${plainly(text)}</p>`),
];

const FROM = { name: "From", looks: "clipped quiet", cell: ({ receipt }) => html`<span title=${receipt.source}>${receipt.source}</span>` };

const TROUBLE = [
  { name: "When", cell: ({ time }) => moment(instant(time)) },
  {
    name: "Outcome",
    cell: ({ receipt, second }) =>
      receipt.status === "rejected"
        ? html`<span class="badge bad">${second ? "Accepted, then rejected" : "Rejected"}</span>`
        : html`<span class="badge warn">Warning</span>`,
  },
  { name: "Event", looks: "wraps", cell: ({ type, receipt }) => html`<b>${receipt.order}</b> <small>${kindInWords(type)}</small>` },
  FROM,
  { name: "Cause", looks: "wraps", cell: ({ receipt }) => remarks(receipt) },
];

function Undo({ event, receipt, retracted }) {
  if (retracted) return html`<span class="badge">Taken back</span>`;
  if (receipt.status !== "accepted" || !event || !canWrite()) return null;
  const target = { target: receipt.id, target_source: receipt.source ?? undefined };
  const same = (other) => other.target === target.target && other.target_source === target.target_source;
  if (board.draft?.events.some(same)) return html`<span class="badge accent">In the draft</span>`;
  return html`
    <button class="link" aria-label="Take back: ${inWords(event)}" onClick=${() => proposeNow("event.retracted", target)}>
      Take back
    </button>`;
}

const EVENTS = [
  { name: "When", cell: ({ received }) => moment(instant(received)) },
  { name: "Event", looks: "wraps what", cell: ({ event, receipt }) => html`<span>${inWords(event)}</span>${remarks(receipt)}` },
  FROM,
  { name: "Undo", looks: "number", cell: (entry) => html`<${Undo} ...${entry} />` },
];

/** "1042" means WO-1042, if no other order has that in its number. */
function orderMeant(typed) {
  const { orders } = board.live;
  const alike = [...orders.keys()].filter((id) => id.toLowerCase().includes(typed.toLowerCase()));
  return typed && alike.length === 1 ? alike[0] : typed;
}

export function Events({ part }) {
  const [typed, setTyped] = useState(part);
  const order = orderMeant(typed.trim());
  const [reports, setReports] = useState(true);
  const query = new URLSearchParams({ limit: MOST_EVENTS, ...(order && { order }), ...(!reports && { reports }) });
  const { answer, error } = useRead(`api/events?${query}`, board.news);
  const [{ receipts }, fresh] = [board.trouble, freshTrouble()];
  rememberEvents(answer?.map(({ event }) => event) ?? []);
  const tools = html`
    <input type="search" placeholder="Only this order number" aria-label="Only this order number"
      value=${typed} onInput=${({ target }) => setTyped(target.value)} />
    <button aria-pressed=${reports} onClick=${() => setReports(!reports)}>Floor reports</button>`;
  return html`
    ${receipts.length > 0 && !part && html`
      <${Card} id="trouble" title="Rejected events and warnings" note="A rejected event has changed nothing."
        tools=${fresh.length > 0 && html`<button onClick=${dismissTrouble}>Mark as seen</button>`}>
        <div class="excerpt" tabindex="0">
          <${Table} columns=${TROUBLE} rows=${receipts} looksOf=${(entry) => (fresh.includes(entry) ? "fresh" : "")} />
        </div>
      <//>`}
    <${Card} id="events" title="Recent events" note="The last seven days, newest first. Taking one back goes into the draft." tools=${tools}>
      <${Problem} text=${error?.message} />
      ${answer?.length > 0 && html`<${Table} columns=${EVENTS} rows=${answer} looksOf=${({ retracted }) => (retracted ? "retracted" : "")} />`}
      ${answer?.length === 0 && html`<${Nothing}>No event${order && ` of order ${order}`} in the last seven days.<//>`}
    <//>`;
}
