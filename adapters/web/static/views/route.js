// An order's route: each step with its machine, set-up and crews, and the way to move or pin it.

import { duration, period, some } from "../core/format.js";
import { canWrite, now, openDialog } from "../core/store.js";
import { MoveForm } from "../forms/move.js";
import { StateBadge } from "../parts/figures.js";
import { html, useState } from "../parts/html.js";
import { togglePin } from "../plan/draft.js";
import { hasStarted, isDone, isOpen } from "../plan/progress.js";
import { within } from "../plan/spans.js";

const FEW_OPERATIONS = 30;

const names = (resources) => resources.map(({ name }) => name).join(", ");
const stepName = (step, stage) => (step === stage ? step : `${step} ${stage}`);

/** What an order that is held, blocked or waiting has still to go through. */
function unplanned(order) {
  if (order.finish !== null || !isOpen(order, now())) return [];
  const reached = order.route.findLastIndex(({ step }) => order.operations.some((op) => op.step === step));
  return order.route.slice(reached + 1);
}

export function Route({ order }) {
  const [all, setAll] = useState(false);
  const operations = [...order.operations].sort((a, b) => a.batch - b.batch);
  const shown = all ? operations : operations.slice(0, FEW_OPERATIONS);
  const rest = unplanned(order);
  return html`
    <ol class="steps" aria-label="Route">
      ${shown.map((op, index) => html`
        ${order.batches > 1 && op.batch !== shown[index - 1]?.batch && html`<li class="heading">Batch ${op.batch}</li>`}
        <${Step} key=${op.key} op=${op} />`)}
      ${rest.length > 0 && html`<li class="heading">Not in the plan</li>`}
      ${rest.map(({ step, stage, machines = [] }) => html`<li><div>${stepName(step, stage)}<small>${some(machines)}</small></div></li>`)}
    </ol>
    ${shown.length < operations.length && html`<button class="more" onClick=${() => setAll(true)}>Show all steps</button>`}`;
}

function particulars(op) {
  const setters = op.setupUses.length ? ` with ${names(op.setupUses)}` : "";
  return [
    op.changeover && `${duration(within(op.changeoverStints, -Infinity, Infinity))} set-up${setters}`,
    op.uses.length > 0 && `needs ${names(op.uses)}`,
    op.family !== op.order.product && op.family,
    op.wait > 0 && `then waits ${duration(op.wait)}`,
    op.done > 0 && `${op.done} of ${op.quantity} done`,
    op.scrap > 0 && `${op.scrap} scrap`,
  ].filter(Boolean);
}

function Step({ op }) {
  const [done, started] = [isDone(op, now()), hasStarted(op, now())];
  const name = `step ${op.step}${op.order.batches > 1 ? ` of batch ${op.batch}` : ""}`;
  const pin = op.pinned ? "Unpin" : "Pin";
  return html`
    <li class=${done ? "done" : ""}>
      <div>
        <b>${op.lane.name}</b> <span class="quiet">${stepName(op.step, op.lane.stage)}</span>
        ${op.pinned && !started && html` <span class="badge accent">Pinned</span>`}
        <time>${period(op.start, op.end)}</time>
        <small>${particulars(op).join(" · ")}</small>
      </div>
      ${started && html`<${StateBadge} state=${done ? "finished" : "running"} />`}
      ${!started && canWrite() && html`
        <button class="link" aria-label="Move ${name}" onClick=${() => openDialog(MoveForm, { op })}>Move</button>
        <button class="link" aria-label="${pin} ${name}" onClick=${() => togglePin(op)}>${pin}</button>`}
    </li>`;
}
