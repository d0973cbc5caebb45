// Trouble, and proposals that wait: what the planner must see in every view.

import { write } from "../core/api.js";
import { count, instant, moment } from "../core/format.js";
import { board, canWrite, complain, now, say, selectMachine } from "../core/store.js";
import { plainly } from "../core/words.js";
import { html } from "../parts/html.js";
import { openDraft } from "../plan/draft.js";
import { outageAt } from "../plan/lanes.js";
import { dismissTrouble, freshTrouble } from "../plan/looks.js";

const SHOWN_PROBLEMS = 5;

const Notice = ({ tone, children, buttons, ...rest }) => html`
  <div class="banner ${tone}" ...${rest}><div>${children}</div>${buttons}</div>`;

function Connection() {
  if (board.link === "unready") {
    const text = "Shopwolf is starting or cannot reach its broker, so orders sent over MQTT are not arriving.";
    return html`<${Notice} id="alarm" tone="warn">${text}<//>`;
  }
  const shown = board.live ? `This is the plan as of ${moment(now())}. ` : "";
  return board.link === "lost" && html`<${Notice} id="alarm" tone="alarm">Connection to Shopwolf lost. ${shown}Trying again…<//>`;
}

function RefusedShop({ time, problems }) {
  const reload = () => write("api/reload").then(() => say("The shop file is in use."), complain);
  return html`
    <${Notice} tone="bad" buttons=${canWrite() && html`<button onClick=${reload}>Read it again</button>`}>
      <b>The shop file was refused on ${moment(instant(time))}.</b> The last good one is still in use.
      <ul>
        ${problems.slice(0, SHOWN_PROBLEMS).map((problem) => html`<li>${problem}</li>`)}
        ${problems.length > SHOWN_PROBLEMS && html`<li>and ${problems.length - SHOWN_PROBLEMS} more</li>`}
      </ul>
    <//>`;
}

function Receipts({ entries }) {
  const rejected = entries.filter(({ receipt }) => receipt.status === "rejected").length;
  const warned = entries.length - rejected;
  const counts = [rejected && `${count(rejected, "event")} rejected`, warned && `${count(warned, "event")} with a warning`];
  const { status, message, warnings, order } = entries[0].receipt;
  const cause = plainly((status === "rejected" ? message : warnings?.[0]) ?? "");
  const buttons = html`<a class="button" href="#events">Show</a><button onClick=${dismissTrouble}>Dismiss</button>`;
  return html`
    <${Notice} tone="warn" buttons=${buttons}>
      <b>${counts.filter(Boolean).join(", ")}.</b> The latest${order && !cause.includes(order) && `, for ${order}`}: ${cause}
    <//>`;
}

/** With no end known, the plan counts on the machine never coming back. */
function Breakdowns({ lanes }) {
  const notice = (lane, outage = outageAt(lane, now())) => outage?.end === Infinity && html`
    <${Notice} tone="bad" buttons=${html`<button onClick=${() => selectMachine(lane.name)}>Show</button>`}>
      <b>${lane.name} has been down since ${moment(outage.start)}.</b> The plan does without it until you say when it will be back.
    <//>`;
  return lanes.map((lane) => notice(lane));
}

const Proposal = ({ id, why, changes }) => html`
  <${Notice} tone="accent" buttons=${html`<button disabled=${Boolean(board.draft)} onClick=${() => openDraft(id).catch(complain)}>Review</button>`}>
    <b>Shopwolf proposes a new plan, which changes ${count(changes.length, "order")}.</b> ${why}
    ${board.draft && " Commit or discard your draft to review it."}
  <//>`;

export function Notices() {
  const { live, trouble, proposals, draft, view } = board;
  const fresh = freshTrouble();
  return html`
    <div id="notices" role="alert">
      <${Connection} />
      ${live && html`
        ${trouble.shop_file && html`<${RefusedShop} ...${trouble.shop_file} />`}
        <${Breakdowns} lanes=${live.lanes} />
        ${fresh.length > 0 && view !== "events" && html`<${Receipts} entries=${fresh} />`}
        ${proposals.filter(({ id }) => id !== draft?.id).map((proposal) => html`<${Proposal} ...${proposal} />`)}`}
    </div>`;
}
