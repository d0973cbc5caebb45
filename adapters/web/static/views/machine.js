// One machine: its downtime and overtime, its next jobs, and all that can be done with it.

import { address } from "../core/api.js";
import { count, period, soon } from "../core/format.js";
import { board, canWrite, now, openDialog } from "../core/store.js";
import { DowntimeForm, OvertimeForm } from "../forms/hours.js";
import { PrintForm } from "../forms/print.js";
import { Nothing, OrderLink } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { proposeNow } from "../plan/draft.js";
import { outageAt } from "../plan/lanes.js";
import { hasStarted, queueOf } from "../plan/progress.js";

export function MachineDetails({ lane, jobs }) {
  const [time, machine] = [now(), lane.name];
  const queue = queueOf(lane, time);
  const ahead = (spans) => spans.filter(({ end }) => end > time);
  const opens = (Form, text) => html`<button onClick=${() => openDialog(Form, { machine })}>${text}</button>`;
  const job = (op) => html`
    <li key=${op.key}>
      <div>
        <${OrderLink} id=${op.order.id} />${op.order.batches > 1 && html`<span class="quiet">batch ${op.batch}</span>`}
        <small>${count(op.quantity, "piece")} of ${op.order.product}${op.family !== op.order.product && `, ${op.family}`}</small>
      </div>
      <time class=${hasStarted(op, time) ? "accent" : "quiet"}>
        ${hasStarted(op, time) ? `▸ until ${soon(op.end)}` : soon(op.start)}
      </time>
    </li>`;
  return html`
    <div class="details">
      <h2>${machine} <small>${lane.stage} · ${count(queue.length, "job")}</small></h2>
      ${ahead(lane.outages).map(({ start, end }) => html`<p class="notice bad">✕ Down from ${period(start, end)}</p>`)}
      ${ahead(lane.overtime).map(({ start, end }) => html`<p class="notice good">Overtime ${period(start, end)}</p>`)}
      <div class="buttons">
        ${board.link !== "replay" && html`
          <a class="button" target="_blank" href=${address(`machines/${encodeURIComponent(machine)}`)}>Tablet page</a>`}
        ${opens(PrintForm, "Print")}
        ${canWrite() && html`
          ${outageAt(lane, time) && html`<button onClick=${() => proposeNow("machine.up", { machine })}>Works again</button>`}
          ${opens(DowntimeForm, outageAt(lane, time) ? "Back at…" : "Downtime")}
          ${opens(OvertimeForm, "Overtime")}`}
      </div>
    </div>
    ${queue.length ? html`<ol class="steps" aria-label="Next jobs">${queue.slice(0, jobs).map(job)}</ol>` : html`<${Nothing}>No work is planned.<//>`}`;
}
