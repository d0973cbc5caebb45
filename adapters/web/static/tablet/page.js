// The page at a machine: the job in hand with its buttons, and the jobs that follow.

import { count, day, deadline, figure, instant, moment, period, soon, timeOfDay } from "../core/format.js";
import { board, canWrite, complain, now, openDialog } from "../core/store.js";
import { switchTheme } from "../core/theme.js";
import { useAction } from "../parts/dialog.js";
import { Meter, Nothing } from "../parts/figures.js";
import { html, useState, useWatch } from "../parts/html.js";
import { inWords } from "../plan/events.js";
import { BreakdownForm, FinishForm, ProgressForm, ScrapForm, report, reportOn, undo } from "./reports.js";

const keyOf = (job) => JSON.stringify([job.order, job.batch, job.step]);
const when = (text) => soon(instant(text));

export function Tablet() {
  useWatch(["station", "link", "writing", "reports"]);
  const [picked, pick] = useState(null);
  const action = useAction();
  const { station, link, reports: [lastReport] } = board;
  if (!station) return html`<${Nothing}>${link === "lost" ? "Shopwolf does not answer. Trying again…" : "Connecting…"}<//>`;
  const { machine, stage, jobs, more, outages } = station;
  const job = jobs.find((one) => keyOf(one) === picked) ?? jobs.find(({ running }) => running) ?? jobs[0];
  const down = outages.some(({ start }) => start <= now());
  const off = link === "lost" || !canWrite() || action.busy;
  const take = (one) => {
    pick(keyOf(one));
    scrollTo({ top: 0 });
  };
  const does = (act) => () => action.run(() => act().catch(complain));
  return html`
    <header>
      <h1>${machine} <small>${stage}</small></h1>
      <time>${timeOfDay(now())}</time>
      <button id="theme" aria-label="Switch between light and dark" onClick=${switchTheme}><span /></button>
      ${down
        ? html`<button class="primary" disabled=${off} onClick=${does(() => report("machine.up"))}>Works again</button>`
        : html`<button class="bad" disabled=${off} onClick=${() => openDialog(BreakdownForm)}>Breakdown</button>`}
    </header>
    <div role="alert">
      ${link === "lost" && html`
        <p class="banner alarm">Out of date: this list is from ${moment(now())}. Shopwolf does not answer. Trying again…</p>`}
      ${link === "unready" && html`<p class="banner warn">This list may be out of date: Shopwolf is not receiving orders.</p>`}
      ${!canWrite() && html`<p class="banner warn">Read-only: reports from here need an access token in the shop file.</p>`}
      ${outages.map(({ start, end }) => html`
        <p class="banner ${start <= now() ? "bad" : "warn"}">
          ${start <= now() ? "✕ Down since" : "Will be down from"} ${period(start, end ?? Infinity)}
        </p>`)}
    </div>
    <main class=${link === "lost" ? "stale" : ""}>
      <div>
        ${job ? html`<${Job} job=${job} off=${off} does=${does} first=${job === jobs[0]} />` : html`<${Nothing}>No work is planned for ${machine}.<//>`}
        ${lastReport && html`
          <p id="sent" role="status">
            <span>✓ ${inWords(lastReport)}</span>
            <button disabled=${off} onClick=${does(() => undo(lastReport))}>Undo</button>
          </p>`}
      </div>
      ${jobs.length > 1 && html`
        <section id="queue" aria-labelledby="queue-title">
          <h2 id="queue-title">Next jobs <small>Tap one to report on it</small></h2>
          <ol>${jobs.filter((one) => one !== job).map((one) => html`<${Next} key=${keyOf(one)} job=${one} onPick=${() => take(one)} />`)}</ol>
          ${more > 0 && html`<${Nothing}>and ${figure(more, 0)} more<//>`}
        </section>`}
    </main>`;
}

function Job({ job, off, does, first }) {
  const { of: order, running, reported, quantity, done = 0, scrap = 0 } = job;
  const facts = [
    job.changeover_start && ["Set-up", `from ${when(job.changeover_start)}${job.setup_uses.length ? `, with ${job.setup_uses.join(", ")}` : ""}`],
    ["Runs", `${when(job.start)} – ${when(job.end)}`],
    ["Due", html`<span class=${order.late_hours > 0 ? "bad" : ""}>${deadline(instant(order.due))}</span>`],
    job.family && job.family !== order.product && ["Family", job.family],
    job.uses.length > 0 && ["Needs", job.uses.join(", ")],
    ["Goes to", job.goes_to ?? "Last step"],
  ];
  // Where work follows the clock, a job counts as running before anyone has said so.
  const started = running && reported;
  const opens = (Form, text, looks = "") =>
    html`<button class=${looks} disabled=${off} onClick=${() => openDialog(Form, { job })}>${text}</button>`;
  return html`
    <section id="job" aria-labelledby="job-title">
      <span class="badge ${running ? "accent" : ""}">${started ? "▸ Running" : running ? "▸ Running by the plan" : first ? "Up next" : "Out of turn"}</span>
      <h2 id="job-title">${job.order} <small>step ${job.step}${job.batches > 1 && `, batch ${job.batch} of ${job.batches}`}</small></h2>
      <p class="makes">${count(quantity, "piece")} of ${order.product}</p>
      <p class="quiet">${[order.label, order.customer].filter(Boolean).join(" · ")}</p>
      ${order.state === "cancelled" && html`<p class="notice bad">This order is cancelled.</p>`}
      ${job.still_at && !running && html`<p class="notice warn">The pieces have yet to finish at ${job.still_at}.</p>`}
      <dl>${facts.filter(Boolean).map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
      <p class="pieces"><b>${done} good</b>${scrap > 0 && html`, <b class="bad">${scrap} scrap</b>`} of ${quantity}</p>
      <${Meter} value=${(done + scrap) / quantity} />
      <div id="reports">
        <button class=${started ? "" : "primary"} disabled=${off || started} onClick=${does(() => reportOn(job, "operation.started"))}>Start</button>
        ${opens(ProgressForm, "Progress")}${opens(ScrapForm, "Scrap")}${opens(FinishForm, "Finish", started ? "primary" : "")}
      </div>
    </section>`;
}

/** A set-up on the evening before names its day. */
function setupTime(job) {
  const [setup, start] = [job.changeover_start, job.start].map(instant);
  return day(setup) === day(start) ? timeOfDay(setup) : soon(setup);
}

const Next = ({ job, onPick }) => html`
  <li>
    <button onClick=${onPick}>
      <b>${job.order}${job.batches > 1 && html` <small>batch ${job.batch}</small>`}</b>
      <time>${job.running ? "running" : when(job.start)}</time>
      <span>${job.quantity} × ${job.of.product}${job.family && job.family !== job.of.product && `, ${job.family}`}</span>
      <small>${job.changeover_start ? `set-up ${setupTime(job)}` : "no set-up"}</small>
      ${job.of.due && html`<small class=${job.of.late_hours > 0 ? "bad" : ""}>due ${deadline(instant(job.of.due))}</small>`}
    </button>
  </li>`;
