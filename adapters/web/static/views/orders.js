// The order book: found by any word, sorted by any column, and those that need the planner first.

import { address } from "../core/api.js";
import { deadline, figure, moment, share } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Card, Meter, Nothing, OrderLink, StateBadge, Switch, Verdict } from "../parts/figures.js";
import { html, useState } from "../parts/html.js";
import { Table, matches } from "../parts/table.js";
import { byUrgency, hasPins, isAtRisk, isLate, isOpen, progressOf, stateAt } from "../plan/progress.js";

const inState = (wanted) => (order) => order.state === wanted;
const FILTERS = {
  all: { name: "All", test: () => true },
  late: { name: "Late", test: isLate },
  risk: { name: "At risk", test: isAtRisk },
  blocked: { name: "Blocked", test: inState("blocked"), rare: true },
  waiting: { name: "Waiting", test: inState("waiting"), rare: true },
  held: { name: "On hold", test: inState("held"), rare: true },
  pinned: { name: "Pinned", test: hasPins, rare: true },
  short: { name: "Short", test: (order) => order.short > 0, rare: true },
};

const time = (name, value, show = moment) => ({ name, cell: (order) => show(value(order)), sort: value });
const text = (name, key) => ({
  name,
  looks: "clipped",
  cell: (order) => html`<span title=${order[key]}>${order[key]}</span>`,
  sort: (order) => order[key],
});
const progress = (order) => progressOf(order, now());
const state = (order) => stateAt(order, now());

// What matters most comes first, since a narrow screen scrolls to the rest. An optional column shows if any order fills it.
const COLUMNS = [
  { name: "Order", looks: "name", cell: (order) => html`<${OrderLink} id=${order.id} toggles />`, sort: (order) => order.id },
  { ...text("Customer", "customer"), optional: true },
  {
    name: "Against due",
    cell: (order) => html`<${Verdict} order=${order} />`,
    sort: ({ due, finish }) => (due === null || finish === null ? null : due - finish),
  },
  time("Due", (order) => order.due, deadline),
  time("Expected", (order) => order.expected ?? order.finish),
  { ...time("Safe", (order) => order.safe), optional: true },
  { name: "State", looks: "state", cell: (order) => html`<${StateBadge} state=${state(order)} />`, sort: state },
  {
    name: "Progress",
    looks: "progress",
    cell: (order) => html`<div><${Meter} value=${progress(order)} />${share(progress(order))}</div>`,
    sort: progress,
  },
  { ...text("Label", "label"), looks: "clipped spare", optional: true },
  text("Product", "product"),
  {
    name: "Pieces",
    looks: "number",
    cell: (order) => html`${figure(order.quantity, 0)}${order.short > 0 && html`<small class="warn"> ${order.short} short</small>`}`,
    sort: (order) => order.quantity,
  },
];

export function Orders({ model, part }) {
  const [filter, setFilter] = useState(Object.hasOwn(FILTERS, part) ? part : "all");
  const [search, setSearch] = useState("");
  const all = [...model.orders.values()];
  const found = all.filter((order) => matches(search, order.id, order.label, order.customer, order.product, state(order)));
  const passing = (key) => found.filter((order) => FILTERS[key].test(order, now()));
  const choices = Object.entries(FILTERS)
    .filter(([key, { rare }]) => !rare || key === filter || passing(key).length)
    .map(([key, { name }]) => [key, `${name} ${passing(key).length}`]);
  const rows = passing(filter).sort(byUrgency(now()));
  const columns = COLUMNS.filter(({ optional, sort }) => !optional || all.some(sort));
  const tools = html`
    <input type="search" placeholder="Order, customer or product" aria-label="Find an order"
      onInput=${({ target }) => setSearch(target.value)} />
    <${Switch} label="Show" choices=${Object.fromEntries(choices)} value=${filter} onPick=${setFilter} />
    ${board.link !== "replay" && model.plan.revision > 0 && html`
      <span class="joined">
        <a class="button" href=${address("api/plan.xlsx")} download aria-label="Download the live plan for Excel">↓ Excel</a>
        <a class="button" href=${address("api/plan.csv")} download aria-label="Download the live plan as CSV">CSV</a>
      </span>`}`;
  const open = all.filter((order) => isOpen(order, now())).length;
  const { variation } = model.plan;
  const note = [`${figure(open, 0)} open`, variation > 0 && `times vary by about ${share(variation)}`].filter(Boolean).join(" · ");
  const looksOf = (order) => `${state(order)} ${order.id === board.selected ? "selected" : ""}`;
  return html`
    <${Card} id="orders" title="Orders" note=${note} tools=${tools}>
      ${rows.length
        ? html`<${Table} columns=${columns} rows=${rows} keyOf=${(order) => order.id} looksOf=${looksOf} />`
        : html`<${Nothing}>${all.length ? "No order matches." : "No orders yet."}<//>`}
    <//>`;
}
