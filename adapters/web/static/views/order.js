// One order: how it stands, its route, and all that can be done to it.

import { count, deadline, moment, period, share } from "../core/format.js";
import { canWrite, now, openDialog } from "../core/store.js";
import { MoveForm } from "../forms/move.js";
import { EditForm, HoldForm, ReworkForm } from "../forms/order.js";
import { StateBadge, Verdict } from "../parts/figures.js";
import { html, useState } from "../parts/html.js";
import { STATES } from "../parts/words.js";
import { proposeNow, togglePin } from "../plan/draft.js";
import { hasStarted, isDone, isOpen, stateAt } from "../plan/progress.js";

const FEW_OPERATIONS = 30;

/** Why an order is late, held, blocked or waiting. */
const reasonOf = (order, state) => order.idleReason || (order.late && order.reason) || STATES[state].note;

export function OrderDetails({ order }) {
  const state = stateAt(order, now());
  const reason = reasonOf(order, state);
  const open = isOpen(order, now());
  const facts = [
    ["Makes", `${count(order.quantity, "piece")} of ${order.product}`],
    order.short > 0 && ["Short", html`<b class="warn">${count(order.short, "piece")}, lost as scrap</b>`],
    order.customer && ["Customer", order.customer],
    order.priority !== 1 && ["Priority", order.priority],
    order.release > now() && ["Not before", moment(order.release)],
    ["Due", deadline(order.due)],
    [open ? "Planned finish" : "Finish", moment(order.finish)],
    open && order.expected && ["Expected", moment(order.expected)],
    open && order.safe && ["Safe, 9 in 10", moment(order.safe)],
    open && order.chance !== null && ["Chance on time", share(order.chance)],
  ];
  return html`
    <div class="details">
      <h2>${order.id}</h2>
      ${order.label && html`<p>${order.label}</p>`}
      <p class="buttons"><${StateBadge} state=${state} /><${Verdict} order=${order} /></p>
      ${reason && html`<p class="notice ${order.late ? "bad" : STATES[state].tone}">${reason}</p>`}
      <dl>${facts.filter(Boolean).map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
      ${canWrite() && open && html`<${Actions} order=${order} />`}
    </div>
    <${Route} key=${order.id} order=${order} />`;
}

function Actions({ order }) {
  const act = (type, name, title, looks = "") =>
    html`<button class=${looks} title=${title} onClick=${() => proposeNow(type, { order: order.id })}>${name}</button>`;
  const started = order.operations.filter((op) => hasStarted(op, now()));
  const pinned = order.operations.some((op) => op.pinned && !hasStarted(op, now()));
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

function Route({ order }) {
  const [all, setAll] = useState(false);
  const operations = [...order.operations].sort((a, b) => a.batch - b.batch);
  const shown = all ? operations : operations.slice(0, FEW_OPERATIONS);
  return html`
    <ol class="steps" aria-label="Route">
      ${shown.map((op, index) => html`
        ${order.batches > 1 && op.batch !== shown[index - 1]?.batch && html`<li class="heading">Batch ${op.batch}</li>`}
        <${Step} key=${op.key} op=${op} />`)}
    </ol>
    ${shown.length < operations.length && html`<button class="more" onClick=${() => setAll(true)}>Show all steps</button>`}`;
}

function Step({ op }) {
  const [done, started] = [isDone(op, now()), hasStarted(op, now())];
  const pieces = [op.done > 0 && `${op.done} of ${op.quantity} done`, op.scrap > 0 && `${op.scrap} scrap`].filter(Boolean);
  const name = `step ${op.step}${op.order.batches > 1 ? ` of batch ${op.batch}` : ""}`;
  return html`
    <li class=${done ? "done" : ""}>
      <div>
        <b>${op.lane.name}</b> <span class="quiet">${op.step === op.lane.stage ? op.step : `${op.step} ${op.lane.stage}`}</span>
        ${op.pinned && !started && html` <span class="badge accent">Pinned</span>`}
        <small>${period(op.start, op.end)}${pieces.map((text) => ` · ${text}`)}</small>
      </div>
      ${started && html`<${StateBadge} state=${done ? "finished" : "running"} />`}
      ${!started && canWrite() && html`
        <button class="link" aria-label="Move ${name}" onClick=${() => openDialog(MoveForm, { op })}>Move</button>
        <button class="link" aria-label="${op.pinned ? "Unpin" : "Pin"} ${name}" onClick=${() => togglePin(op)}>${op.pinned ? "Unpin" : "Pin"}</button>`}
    </li>`;
}
