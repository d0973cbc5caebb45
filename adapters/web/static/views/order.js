// One order: how it stands, and all that can be done to it.

import { count, deadline, moment, share } from "../core/format.js";
import { board, canWrite, now, openDialog } from "../core/store.js";
import { EditForm, HoldForm, ReworkForm } from "../forms/order.js";
import { StateBadge, Verdict } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { STATES } from "../core/words.js";
import { proposeNow } from "../plan/draft.js";
import { hasPins, hasStarted, isOpen, stateAt } from "../plan/progress.js";
import { Route } from "./route.js";

/** Why an order is late, held, blocked or waiting. */
const reasonOf = (order, state) => order.idleReason || (order.late && order.reason) || STATES[state].note;

export function OrderDetails({ order }) {
  const state = stateAt(order, now());
  const reason = reasonOf(order, state);
  const open = isOpen(order, now());
  // While times do not vary, a forecast only repeats the plan.
  const forecast = open && order.safe && order.safe !== order.finish;
  const facts = [
    ["Makes", `${count(order.quantity, "piece")} of ${order.product}`],
    order.short > 0 && ["Short", html`<b class="warn">${count(order.short, "piece")}, lost as scrap</b>`],
    order.customer && ["Customer", order.customer],
    order.priority !== 1 && ["Priority", order.priority],
    order.release > now() && ["Not before", moment(order.release)],
    ["Due", deadline(order.due)],
    [open ? "Planned finish" : "Finish", moment(order.finish)],
    forecast && ["Expected", moment(order.expected)],
    forecast && ["Safe, 9 in 10", moment(order.safe)],
    forecast && order.chance !== null && ["Chance on time", share(order.chance)],
  ];
  return html`
    <div class="details">
      <h2>${order.id}</h2>
      ${order.label && html`<p>${order.label}</p>`}
      <p class="buttons"><${StateBadge} state=${state} /><${Verdict} order=${order} /></p>
      ${reason && html`<p class="notice ${order.late ? "bad" : STATES[state].tone}">${reason}</p>`}
      <dl>${facts.filter(Boolean).map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
      <p class="links">
        ${board.view !== "today" && order.operations.length > 0 && html`<a href="#today">Show in the chart</a>`}
        ${board.link !== "replay" && html`<a href="#events/${encodeURIComponent(order.id)}">Its events</a>`}
      </p>
      ${canWrite() && open && html`<${Actions} order=${order} />`}
    </div>
    <${Route} key=${order.id} order=${order} />`;
}

function Actions({ order }) {
  const act = (type, name, title, looks = "") =>
    html`<button class=${looks} title=${title} onClick=${() => proposeNow(type, { order: order.id })}>${name}</button>`;
  const started = order.operations.filter((op) => hasStarted(op, now()));
  const pinned = hasPins(order, now());
  return html`
    <div class="buttons">
      <button onClick=${() => openDialog(EditForm, { order })}>Edit</button>
      ${order.state === "held"
        ? act("order.resumed", "Resume", "Plan it again")
        : html`<button onClick=${() => openDialog(HoldForm, { order })}>Hold</button>`}
      ${pinned && act("order.unpinned", "Unpin all", "Let replans move its steps again")}
      ${!pinned && started.length < order.operations.length && act("order.pinned", "Pin all", "Keep every step where it is planned")}
      ${started.length > 0 && html`<button onClick=${() => openDialog(ReworkForm, { order, operations: started })}>Rework</button>`}
      ${act("order.completed", "Mark finished", "It is finished, whatever the plan says")}
      ${act("order.cancelled", "Cancel order", "Its open work leaves the plan", "bad")}
    </div>`;
}
