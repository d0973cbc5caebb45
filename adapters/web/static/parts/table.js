// A table that sorts by any column, and shows long lists a page at a time.

import { figure } from "../core/format.js";
import { html, useState } from "./html.js";

const PAGE = 50;
const collator = new Intl.Collator("en", { numeric: true });

/** Rows without a value go last, whichever way the others run. */
function sorted(rows, value, direction) {
  const blank = (one) => one === null || one === undefined || one === "";
  const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
  return rows
    .map((row) => [value(row), row])
    .sort(([a], [b]) => blank(a) - blank(b) || (blank(a) ? 0 : direction * compare(a, b)))
    .map(([, row]) => row);
}

/** Whether each word that was typed is somewhere in these texts. */
export function matches(typed, ...texts) {
  const text = texts.join(" ").toLowerCase();
  return typed.toLowerCase().split(/\s+/).every((word) => text.includes(word));
}

/** A column has a `name` and a `cell` function; `sort` gives a row's value, and `looks` a class. */
export function Table({ columns, rows, keyOf, looksOf }) {
  const [order, setOrder] = useState(null);
  const [most, setMost] = useState(PAGE);
  const by = columns.find(({ name }) => name === order?.name);
  const shown = (by ? sorted(rows, by.sort, order.direction) : rows).slice(0, most);

  function heading(column) {
    const { name, looks, sort } = column;
    const direction = column === by ? order.direction : 0;
    const turn = () => setOrder(direction < 0 ? null : { name, direction: direction ? -1 : 1 });
    return html`
      <th class=${looks} aria-sort=${["descending", undefined, "ascending"][direction + 1]}>
        ${sort ? html`<button class="plain" onClick=${turn}>${name}</button>` : name}
      </th>`;
  }
  const line = (row) => html`
    <tr key=${keyOf?.(row)} class=${looksOf?.(row)}>
      ${columns.map(({ cell, looks }) => html`<td class=${looks}>${cell(row)}</td>`)}
    </tr>`;

  return html`
    <div class="scrolls">
      <table>
        <thead><tr>${columns.map(heading)}</tr></thead>
        <tbody>${shown.map(line)}</tbody>
      </table>
    </div>
    ${rows.length > most && html`
      <button class="more" onClick=${() => setMost(most + 5 * PAGE)}>
        Show more (${figure(rows.length - most, 0)} left)
      </button>`}`;
}
