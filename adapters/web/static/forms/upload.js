// Bringing the order book into line with a table that the ERP exported.

import { write } from "../core/api.js";
import { count } from "../core/format.js";
import { closeDialog } from "../core/store.js";
import { Dialog, Field, Problem, useAction, valuesOf } from "../parts/dialog.js";
import { html, useEffect, useRead, useRef, useState } from "../parts/html.js";
import { Table } from "../parts/table.js";
import { propose } from "../plan/draft.js";

const OUTCOMES = {
  refused: ["refused", "bad"],
  new: ["new", "accent"],
  changed: ["changed", "accent"],
  absent: ["absent", "warn"],
  unchanged: ["unchanged", ""],
};
const badge = (outcome, number = "") => {
  const [name, tone] = OUTCOMES[outcome] ?? [outcome, ""];
  return html`<span class="badge ${tone}">${number} ${name}</span>`;
};
const EDITS = ["order.changed", "order.expedited", "order.held"];

/** The orders that were edited here lately. An export that knows nothing of that would undo it. */
function useEdited() {
  const { answer = [] } = useRead("api/events?reports=false&limit=1000", 0);
  const own = answer.filter(({ event, receipt, retracted }) => receipt.source === "board" && !retracted && EDITS.includes(event?.type));
  return new Set(own.map(({ event }) => event.order));
}

const HEADINGS = {
  order: "Order number", line: "Line", product: "Product", quantity: "Quantity",
  due: "Due date", status: "Status", customer: "Customer", label: "Label",
};

/** The daemon's advice names the command's options, which are fields here. */
const inFormWords = (text) =>
  text?.replace(/--column( \w+=HEADER)?/g, "the fields above").replaceAll("--sheet", "the field “Sheet”");

export function UploadForm() {
  const form = useRef();
  const [table, setTable] = useState(null);
  const [leftOut, setLeftOut] = useState([]);
  const taken = table?.events.filter(({ order }) => !leftOut.includes(order)) ?? [];
  const action = useAction();
  const columns = useRef();
  useEffect(() => {
    if (action.error?.includes("--column")) columns.current.open = true;
  }, [action.error]);

  /** Reads again if the form changed while the daemon was reading. */
  async function readFile() {
    const settings = () => {
      const { file, ...options } = valuesOf(form.current);
      const pairs = Object.entries(options).map(([name, value]) => (name in HEADINGS ? ["column", `${name}=${value}`] : [name, value]));
      return [file, `${new URLSearchParams([["name", file.name], ...pairs])}`];
    };
    const [file, query] = settings();
    setTable(null);
    if (!file.name) return;
    const read = await write(`api/uploads?${query}`, file);
    if (form.current && settings()[1] !== query) return readFile();
    setTable(read);
  }
  const submit = (event) => {
    event.preventDefault();
    action.run(() => propose(...taken.map((event) => ({ source: "upload", ...event }))).then(closeDialog));
  };
  return html`
    <${Dialog} id="upload" title="Upload an order list">
      <form ref=${form} onChange=${() => action.run(readFile)} onSubmit=${submit}>
        <p class="quiet">The open orders from your ERP, as CSV or a workbook. New rows are inserted, and differing ones changed.</p>
        <div class="fields">
          <${Field} label="File" name="file" type="file" accept=".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods" required />
          <${Field} label="Sheet" note="if the wrong one is read" name="sheet" />
          <label class="wide tick"><input type="checkbox" name="cancel_missing" value="true" />Cancel open orders that are not in the table</label>
        </div>
        <details ref=${columns}>
          <summary>Name the columns</summary>
          <p class="quiet">Usual headings are found by themselves. For any other, type it as the table has it.</p>
          <div class="fields four">${Object.entries(HEADINGS).map(([name, label]) => html`<${Field} label=${label} name=${name} />`)}</div>
        </details>
        <div role="status">${table && html`<${Outcome} ...${{ ...table, leftOut, setLeftOut }} />`}</div>
        <${Problem} text=${inFormWords(action.error)} />
        <footer>
          <button type="button" onClick=${closeDialog}>Close</button>
          <button class="primary" disabled=${!taken.length} aria-busy=${action.busy}>
            Add ${taken.length ? count(taken.length, "change") : ""} to draft
          </button>
        </footer>
      </form>
    <//>`;
}

function Outcome({ events, orders, warnings, leftOut, setLeftOut }) {
  const [edited, changing] = [useEdited(), new Set(events.map(({ order }) => order))];
  const undoes = ({ order }) => edited.has(order) && changing.has(order);
  const tick = ({ order }) => changing.has(order) && html`
    <input type="checkbox" aria-label="Take ${order}" checked=${!leftOut.includes(order)} onChange=${(event) => {
      event.stopPropagation();
      setLeftOut(event.target.checked ? leftOut.filter((other) => other !== order) : [...leftOut, order]);
    }} />`;
  const columns = [
    { name: "Take", cell: tick },
    { name: "Order", cell: (row) => html`<b>${row.order}</b>` },
    { name: "Outcome", cell: (row) => badge(row.outcome) },
    { name: "Note", looks: "wraps", cell: (row) => html`${row.note}${undoes(row) && html`<p class="warn">▲ This order was edited on the board.</p>`}` },
  ];
  const kinds = [...new Set([...Object.keys(OUTCOMES), ...orders.map(({ outcome }) => outcome)])];
  const groups = kinds.map((kind) => [kind, orders.filter(({ outcome }) => outcome === kind)]).filter(([, rows]) => rows.length);
  const rows = groups.flatMap(([kind, found]) => (kind === "unchanged" ? [] : found)).sort((a, b) => undoes(b) - undoes(a));
  return html`
    <p class="buttons">${groups.map(([kind, found]) => badge(kind, found.length))}</p>
    ${warnings.map((text) => html`<p class="notice warn">${inFormWords(text)}</p>`)}
    ${!events.length && html`<p class="notice">This table changes no order.</p>`}
    ${rows.length > 0 && html`<div class="excerpt"><${Table} columns=${columns} rows=${rows} /></div>`}`;
}
