// Every machine at a glance, and the steps whose real times differ from the shop file's.

import { figure } from "../core/format.js";
import { Card } from "../parts/figures.js";
import { html } from "../parts/html.js";
import { Table } from "../parts/table.js";
import { MachineDetails } from "./machine.js";

const NEXT_JOBS = 3;

const minutes = (value, per) => `${figure(value, value < 10 ? 2 : 1)} min a ${per}`;
const text = (name, key) => ({ name, cell: (row) => row[key], sort: (row) => row[key] });
const STEP_TIMES = [
  text("Product", "product"),
  text("Step", "step"),
  text("Machine", "machine"),
  { ...text("Reports", "reports"), looks: "number" },
  { name: "Takes", looks: "number", cell: (row) => `${figure(row.factor, 2)} × the plan`, sort: (row) => row.factor },
  { name: "In the shop file", cell: (row) => minutes(row.listed_minutes, row.per) },
  { name: "Better value", cell: (row) => html`<b>${minutes(row.better_minutes, row.per)}</b>` },
];

export function Machines({ model }) {
  const { step_times: drifting = [] } = model.plan;
  return html`
    ${drifting.length > 0 && html`
      <${Card} id="step-times" title="Times to correct" note="The floor's reports differ steadily from the shop file at these steps.">
        <${Table} columns=${STEP_TIMES} rows=${drifting} />
      <//>`}
    <div id="machines">
      ${model.lanes.map((lane) => html`
        <section key=${lane.name} class="card" aria-label=${lane.name}><${MachineDetails} lane=${lane} jobs=${NEXT_JOBS} /></section>`)}
    </div>`;
}
