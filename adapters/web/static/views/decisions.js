// Why the plan is as it is: the cycle, S, each decision with its terms, and the Pareto front.

import { count, duration, figure, hours, instant, moment, percent, some } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Card, Meter, Nothing } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { Table } from "../parts/table.js";
import { MODES, TRIGGERS } from "../core/words.js";
import { Front } from "./front.js";

const FEW_TERMS = 3;
const TERMS = [
  { name: "Order", looks: "wraps", cell: (term) => term.order },
  { name: "Level", cell: (term) => term.level },
  { name: "α", looks: "number", cell: (term) => figure(term.alpha) },
  { name: "β", looks: "number", cell: (term) => figure(term.beta, 3) },
  { name: "Work W", looks: "number", cell: (term) => hours(term.work_hours) },
];

/** The threshold's mark is always in the middle, so that gauges compare at a glance. */
const Gauge = ({ s, threshold }) => html`<${Meter} value=${s && s / (2 * threshold)}><b /><//>`;

const Figure = ({ name, value = "–", note, children }) => html`
  <div class="card figure"><h2>${name}</h2><div><strong>${value}</strong>${children}</div><p>${note}</p></div>`;

function Cycle({ cycle }) {
  const [name, time] = ["Left in the cycle", now()];
  if (!cycle) return html`<${Figure} name=${name} note="The next order starts a cycle" />`;
  const { start, end } = cycle;
  return html`
    <${Figure} name=${name} value=${duration(Math.max(0, end - time))} note="${time < end ? "Ends" : "Ended"} ${moment(end)}">
      <${Meter} value=${(time - start) / (end - start)} />
    <//>`;
}

function Disturbance({ decisions }) {
  const name = "Last disturbance, S";
  const last = decisions.findLast(({ s, terms }) => s !== null && terms.length);
  if (!last) return html`<${Figure} name=${name} note="No disturbance yet" />`;
  const note = `${last.s > last.threshold ? "Above" : "Within"} the ${percent(last.threshold)} threshold`;
  return html`<${Figure} name=${name} value=${percent(last.s)} note=${note}><${Gauge} ...${last} /><//>`;
}

export function Decisions() {
  const { plan, cycle, decisions, front } = board.live;
  const { makespan_hours: makespan, makespan_bound_hours: bound, tardiness_hours: tardiness } = plan.objectives;
  const item = (decision) => html`<${Decision} key="${decision.time} ${decision.why}" decision=${decision} />`;
  return html`
    <div id="figures">
      <${Cycle} cycle=${cycle} />
      <${Disturbance} decisions=${decisions} />
      <${Figure} name="Makespan" value=${hours(makespan)} note="Lower bound ${hours(bound)}" />
      <${Figure} name="Tardiness" value=${hours(tardiness)} note="In all late orders together" />
    </div>
    <div id="reasons">
      <${Card} id="decisions" title="Decisions" note="newest first">
        ${decisions.length ? html`<ol>${decisions.map(item).reverse()}</ol>` : html`<${Nothing}>No decision yet.<//>`}
      <//>
      <${Front} front=${front} />
    </div>`;
}

function Decision({ decision }) {
  const { mode, trigger, time, why, s, threshold, terms, remaining_hours: remaining } = decision;
  return html`
    <li class="decision">
      <header>
        <span class="badge ${mode === "none" ? "" : "accent"}">${MODES[mode]}</span>
        <span class="quiet" title="Trigger">${TRIGGERS[trigger] ?? trigger}</span>
        ${s !== null && html`
          <span class="degree">
            <b>S ${percent(s)}</b><${Gauge} ...${decision} />
            <span class="quiet">${s > threshold ? ">" : "≤"} ${percent(threshold)}</span>
          </span>`}
        <time datetime=${time}>${moment(instant(time))}</time>
      </header>
      <p>${why}</p>
      <${Effects} ...${decision} />
      ${terms.length > 0 && html`
        <details open=${terms.length <= FEW_TERMS}>
          <summary>${count(terms.length, "term")}: S = Σ α·β·W / ${figure(remaining ?? 0)} working hours left</summary>
          <${Table} columns=${TERMS} rows=${terms} />
        </details>`}
    </li>`;
}

function Effects({ changes, fallback }) {
  const { operations_moved: moved, machine_changes: switched, newly_late: late, rescued } = changes;
  const elsewhere = switched > 0 ? `, ${figure(switched, 0)} to another machine` : "";
  return html`
    ${fallback && html`<p class="warn">▲ The search failed, so this is the fallback plan.</p>`}
    ${moved > 0 && html`<p class="quiet">${count(moved, "operation")} moved by ${hours(changes.shift_hours)} in all${elsewhere}</p>`}
    ${late.length > 0 && html`<p class="bad">▲ Now late: ${some(late)}</p>`}
    ${rescued.length > 0 && html`<p class="good">✓ Back on time: ${some(rescued)}</p>`}`;
}
