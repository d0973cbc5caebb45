// What the floor reports from a machine's page. It goes straight to the daemon, with no draft.

import { newEvent, write } from "../core/api.js";
import { MINUTE, count, inputTime } from "../core/format.js";
import { board, now, say, update } from "../core/store.js";
import { plainly } from "../core/words.js";
import { Choice, FormDialog } from "../parts/dialog.js";
import { html, useRef } from "../parts/html.js";

const LENGTHS = [[0, "Not known yet"], [15, "15 minutes"], [30, "30 minutes"], [60, "1 hour"], [120, "2 hours"], [240, "4 hours"], [480, "8 hours"]];

let unanswered = null; // sent again under the same id, so that it counts once

async function send(type, fields) {
  const content = JSON.stringify([type, fields]);
  const event = unanswered?.content === content ? unanswered.event : newEvent(type, fields, "tablet");
  unanswered = { content, event };
  const [receipt] = await write("api/events", event).catch((error) => {
    if (error.status) unanswered = null;
    throw error;
  });
  unanswered = null;
  update({ toast: null });
  if (receipt.warnings?.length) say(receipt.warnings.map(plainly).join("\n"), "bad");
  return receipt.status === "accepted" ? event : null;
}

export async function report(type, fields) {
  const event = await send(type, { ...fields, machine: board.station.machine });
  if (event) update({ reports: [event, ...board.reports] });
  else say("That was known already, so nothing changes.");
}

export async function undo({ id, source }) {
  await send("event.retracted", { target: id, target_source: source });
  update({ reports: board.reports.slice(1) });
  say("Taken back.");
}

export const reportOn = ({ order, batch, step }, type, totals) => report(type, { order, batch, step, ...totals });

function Counter({ label, name, value, max }) {
  const input = useRef();
  const step = (by) => () => input.current.stepUp(by);
  return html`
    <div class="counter wide">
      <label for=${name}>${label}</label>
      <button type="button" aria-label="${label}: one fewer" onClick=${step(-1)}>−</button>
      <input id=${name} ref=${input} name=${name} type="number" inputmode="numeric" min="0" max=${max} defaultValue=${value}
        required autofocus onFocus=${({ target }) => target.select()} />
      <button type="button" aria-label="${label}: one more" onClick=${step(1)}>+</button>
    </div>`;
}

const totalsOf = (job, values) => ({ done: Number(values.done ?? job.done ?? 0), scrap: Number(values.scrap ?? job.scrap ?? 0) });

const Totals = ({ job, title, button, children }) => html`
  <${FormDialog} title="${title}: ${job.order}" button=${button} hint="The batch has ${count(job.quantity, "piece")}. Give the total so far. Once good and scrapped pieces make up the batch, the job is finished."
    onSubmit=${(values) => reportOn(job, "operation.progressed", totalsOf(job, values))}>${children}<//>`;

export const ProgressForm = ({ job }) => html`
  <${Totals} job=${job} title="Progress" button="Report progress">
    <${Counter} label="Good pieces" name="done" value=${job.done ?? 0} max=${job.quantity - (job.scrap ?? 0)} />
  <//>`;

export const ScrapForm = ({ job }) => html`
  <${Totals} job=${job} title="Scrap" button="Report scrap">
    <${Counter} label="Scrapped pieces" name="scrap" value=${job.scrap ?? 0} max=${job.quantity - (job.done ?? 0)} />
  <//>`;

/** All that is not scrap is good: a job with pieces still to make is not finished. */
export const FinishForm = ({ job }) => html`
  <${FormDialog} title="Finish: ${job.order}" button="Report finished"
    hint="The batch has ${count(job.quantity, "piece")}. All that are not scrap count as good."
    onSubmit=${({ scrap }) => reportOn(job, "operation.finished", { done: job.quantity - scrap, scrap: Number(scrap) })}>
    <${Counter} label="Scrapped pieces" name="scrap" value=${job.scrap ?? 0} max=${job.quantity} />
    ${!job.running && html`<p class="notice warn wide">${job.order} has not been started. Is it the job that you mean?</p>`}
  <//>`;

export function BreakdownForm() {
  const submit = ({ minutes }) => report("machine.down", minutes > 0 ? { until: inputTime(now() + minutes * MINUTE) } : {});
  return html`
    <${FormDialog} title="${board.station.machine} has broken down" button="Report breakdown" tone="danger" onSubmit=${submit}>
      <${Choice} label="How long will it stand?" name="minutes" choices=${LENGTHS} wide />
    <//>`;
}
