// Work lists on paper: one machine or all, and one day unless more are asked for. They follow the live plan.

import { dated, dayStart, deadline, figure, fullMoment, inputDate, instant, moment, period, timeOfDay } from "../core/format.js";
import { board, closeDialog, now } from "../core/store.js";
import { Choice, Dialog, Field, valuesOf } from "../parts/dialog.js";
import { html, useState, useWatch } from "../parts/html.js";
import { queueOf } from "../plan/progress.js";

const LENGTHS = [["1", "One day"], ["2", "Two days"], ["7", "A week"], ["36500", "All planned work"]];

/** Today, or else the next day on which there is work. */
function firstDay(lanes) {
  const stints = lanes.flatMap((lane) => queueOf(lane, now())[0]?.stints.find(({ end }) => end > now()) ?? []);
  return Math.max(now(), stints.length ? Math.min(...stints.map(({ start }) => start)) : 0);
}

export function PrintForm({ machine = "" }) {
  useWatch(["live", "minute"]);
  const lanesOf = (wanted) => board.live.lanes.filter(({ name }) => !wanted || name === wanted);
  const [asked, setAsked] = useState(() => ({ machine, day: inputDate(firstDay(lanesOf(machine))), days: "1" }));
  const from = instant(asked.day) ?? dayStart(now());
  const to = dayStart(from, Number(asked.days));
  // Work that is overdue stays on today's list until it is done.
  const isListed = (op) => (op.changeover ?? op.start) < to && (op.end > from || from <= now());
  const lists = lanesOf(asked.machine).map((lane) => [lane, queueOf(lane, now()).filter(isListed)]);
  const idle = lists.filter(([, operations]) => !operations.length).map(([lane]) => lane.name);
  const machines = [["", "All machines"], ...board.live.lanes.map(({ name }) => [name, name])];
  const sheet = ([lane, operations]) =>
    operations.length > 0 && html`<${Sheet} ...${{ lane, operations, from, to }} days=${asked.days} />`;
  return html`
    <${Dialog} id="print" title="Print work lists">
      <form onInput=${({ currentTarget }) => setAsked(valuesOf(currentTarget))} onSubmit=${(event) => event.preventDefault()}>
        <div class="fields row">
          <${Choice} label="Machine" name="machine" value=${machine} choices=${machines} />
          <${Field} label="From" name="day" type="date" value=${asked.day} />
          <${Choice} label="For" name="days" choices=${LENGTHS} />
          <button type="button" onClick=${closeDialog}>Close</button>
          <button type="button" class="primary" disabled=${idle.length === lists.length} onClick=${() => print()}>Print</button>
        </div>
        ${board.draft && html`<p class="notice warn">These lists show the live plan, without your draft.</p>`}
        ${idle.length > 0 && html`<p class="notice">No work is planned then for ${idle.join(", ")}.</p>`}
      </form>
      ${lists.map(sheet)}
    <//>`;
}

function Sheet({ lane, operations, from, to, days }) {
  const { shop, plan } = board.live;
  const when = (time) => (days === "1" && dayStart(time) === from ? timeOfDay(time) : moment(time));
  const downtime = lane.outages.filter(({ start, end }) => end > Math.max(from, now()) && start < to);
  return html`
    <section class="sheet">
      <h3>${lane.name} <small>${lane.stage}</small> <span>${days === "1" ? "" : "from "}${dated(from)}</span></h3>
      <p class="quiet">${shop.name} · revision ${plan.revision} · as of ${fullMoment(now())}</p>
      ${downtime.map(({ start, end }) => html`<p class="bad">✕ Down from ${period(start, end)}</p>`)}
      <table>
        <thead>
          <tr>
            <th>Set-up</th><th>Start</th><th>End</th><th>Order</th><th>Product</th><th>Step</th>
            <th class="number">Pieces</th><th>Due</th><th>Goes to</th><th>Done</th>
          </tr>
        </thead>
        <tbody>${operations.map((op) => html`<${Job} op=${op} when=${when} />`)}</tbody>
      </table>
    </section>`;
}

function Job({ op, when }) {
  const { order } = op;
  const next = order.operations.find((other) => other.batch === op.batch && other.start > op.start);
  return html`
    <tr>
      <td>${op.changeover && when(op.changeover)}</td>
      <td><b>${when(op.start)}</b></td>
      <td>${when(op.end)}</td>
      <td><b>${order.id}</b>${order.batches > 1 && html` <small>batch ${op.batch}</small>`}</td>
      <td class="wraps">${order.product}${op.family !== order.product && `, ${op.family}`} <small>${order.label}</small></td>
      <td>${op.step}</td>
      <td class="number">${figure(op.quantity, 0)}</td>
      <td>${deadline(order.due)}</td>
      <td>${next?.lane.name ?? "–"}</td>
      <td><i class="box" /></td>
    </tr>`;
}
