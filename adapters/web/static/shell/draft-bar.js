// While there is a draft: what it does to the orders, and the way to commit or discard it.

import { count } from "../core/format.js";
import { board, canWrite, now, update } from "../core/store.js";
import { Switch } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { commit, discard } from "../plan/draft.js";
import { isLate } from "../plan/progress.js";

const lateOrders = (model) => [...model.orders.values()].filter((order) => isLate(order, now())).length;

function Effects({ draft }) {
  const number = (test) => draft.changes.filter(test).length;
  const ofKind = (wanted) => number(({ kind }) => kind === wanted);
  const counts = { earlier: ofKind("earlier"), later: ofKind("later"), "newly planned": ofKind("new"), "out of the plan": number(({ leaves }) => leaves) };
  const effects = Object.entries(counts)
    .filter(([, orders]) => orders)
    .map(([effect, orders], index) => `${index ? orders : count(orders, "order")} ${effect}`);
  const [before, after] = [board.live, draft.model].map(lateOrders);
  const tone = after > before ? "bad" : after < before ? "good" : "";
  return html`
    <a href="#today">${draft.events.length ? count(draft.events.length, "change") : "A new plan"}</a>
    <span>${effects.join(", ") || "No finish moves"}</span>
    <b class=${tone}>Late orders: ${before === after ? `still ${after}` : `${before} → ${after}`}</b>`;
}

export function DraftBar() {
  const { draft, working, showsDraft } = board;
  if (!draft && !working) return null;
  const busy = Boolean(working);
  return html`
    <section id="draft" aria-label="Draft" aria-busy=${busy}>
      <h2>${draft?.origin === "daemon" ? "Proposal" : "Draft"}</h2>
      <p role="status">${busy ? html`<span class="spinner" />${working}` : html`<${Effects} draft=${draft} />`}</p>
      ${draft && html`
        <div class="buttons">
          <${Switch} label="Plan on screen" choices=${{ live: "Live plan", draft: "With draft" }}
            value=${showsDraft ? "draft" : "live"} onPick=${(key) => update({ showsDraft: key === "draft" })} />
          <button disabled=${busy} onClick=${discard}>${canWrite() ? "Discard" : "Close"}</button>
          ${canWrite() && html`<button class="primary" disabled=${busy} onClick=${commit}>Commit</button>`}
        </div>`}
    </section>`;
}
