// Small things that show a state or a number.

import { HOUR, duration, share } from "../core/format.js";
import { board, now, selectOrder, toggleOrder } from "../core/store.js";
import { colouring } from "../plan/colours.js";
import { isAtRisk, isOverdue, stateAt } from "../plan/progress.js";
import { html } from "./html.js";
import { STATES } from "../core/words.js";

const width = (ratio) => ({ width: `${(100 * Math.min(1, Math.max(0, ratio))).toFixed(1)}%` });

export const Swatch = ({ colour }) => html`<i class="swatch" style=${{ background: colour }} />`;

/** `setup` is the part of `value` that is drawn hatched. */
export const Meter = ({ value, setup = 0, children }) => html`
  <span class="meter" aria-hidden="true">
    <i style=${width(value - setup)} />${setup > 0 && html`<i class="setup" style=${width(setup)} />`}${children}
  </span>`;

export function StateBadge({ state }) {
  const { label, tone } = STATES[state];
  return html`<span class="badge ${tone}">${label}</span>`;
}

/** An order's name, which opens its panel. An order that has left the plan is plain text. */
export function OrderLink({ id, toggles }) {
  const order = board.model.orders.get(id);
  if (!order) return html`<b class="order">${id}</b>`;
  return html`
    <button class="plain order" aria-pressed=${board.selected === id} onClick=${() => (toggles ? toggleOrder : selectOrder)(id)}>
      <${Swatch} colour=${colouring(board.model)(order)} />${id}
    </button>`;
}

/** How an order stands against its due date. */
export function Verdict({ order }) {
  const { late, lateHours, due, finish, chance } = order;
  if (["cancelled", "held"].includes(stateAt(order, now()))) return null;
  if (isOverdue(order, now())) return html`<b class="bad">▲ overdue</b>`;
  if (late) return html`<b class="bad">▲ ${duration(lateHours * HOUR)} late</b>`;
  if (isAtRisk(order, now())) return html`<b class="warn" title="At risk: on time in the plan, with this chance">◆ ${share(chance)} chance</b>`;
  if (due === null || finish === null) return null;
  return html`<span class="quiet">${due > finish ? `${duration(due - finish)} early` : "on time"}</span>`;
}

/** What an entry of `changes` means for its order. */
export function Shift({ change: { kind, shift, state, turnsLate, rescued } }) {
  const crossing = (turnsLate || rescued) && html`<span class="crossing">, now ${rescued ? "on time" : "late"}</span>`;
  if (kind === "later") return html`<span class=${turnsLate ? "bad" : ""}>▲ ${duration(shift)} later${crossing}</span>`;
  if (kind === "earlier") return html`<span class=${turnsLate ? "bad" : "good"}>▼ ${duration(-shift)} earlier${crossing}</span>`;
  if (kind === "new") return html`<span class=${turnsLate ? "bad" : ""}>newly planned${turnsLate && ", late"}</span>`;
  if (crossing) return html`<span class=${rescued ? "good" : "bad"}>new due date${crossing}</span>`;
  return html`<${StateBadge} state=${state} />`;
}

export const Card = ({ id, title, note, tools, children }) => html`
  <section id=${id} class="card" aria-labelledby="${id}-title">
    <header>
      <h2 id="${id}-title">${title}</h2>
      ${note && html`<span class="quiet">${note}</span>`}
      ${tools && html`<div class="tools">${tools}</div>`}
    </header>
    ${children}
  </section>`;

/** Buttons of which one is pressed. `choices` maps values to labels. */
export const Switch = ({ label, choices, value, onPick }) => html`
  <span class="joined" role="group" aria-label=${label}>
    ${Object.entries(choices).map(
      ([key, name]) => html`<button type="button" aria-pressed=${key === value} onClick=${() => onPick(key)}>${name}</button>`,
    )}
  </span>`;

export const Nothing = ({ children }) => html`<p class="nothing">${children}</p>`;
