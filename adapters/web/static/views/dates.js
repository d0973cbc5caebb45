// For sales: old and new dates since a chosen time, on screen and as a spreadsheet.

import { address } from "../core/api.js";
import { count, dayStart, deadline, inputTime, moment, weekday } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Problem } from "../parts/dialog.js";
import { Card, Nothing, OrderLink, Shift, Switch } from "../parts/figures.js";
import { html, useMemo, useRead, useState } from "../parts/html.js";
import { Table, matches } from "../parts/table.js";
import { changesUpTo } from "../plan/changes.js";

const SINCE = { look: "My last look", today: "Today", yesterday: "Yesterday", week: "This week" };
const startOf = (key) =>
  key === "look" ? board.seen.time : dayStart(now(), { today: 0, yesterday: -1, week: -weekday(now()) }[key]);

const FILTERS = {
  all: { name: "All", test: () => true },
  day: { name: "Another day", test: ({ otherDay }) => otherDay },
  late: { name: "Turned late", test: ({ turnsLate }) => turnsLate },
};

const customer = ({ id }) => board.live.orders.get(id)?.customer;
const COLUMNS = [
  { name: "Order", cell: ({ id }) => html`<${OrderLink} id=${id} />`, sort: ({ id }) => id },
  { name: "Customer", looks: "wraps", cell: customer, sort: customer },
  { name: "Due", cell: ({ due }) => deadline(due), sort: ({ due }) => due },
  { name: "Old finish", looks: "quiet", cell: ({ before }) => moment(before), sort: ({ before }) => before },
  { name: "New finish", cell: ({ finish, late }) => html`<b class=${late ? "bad" : ""}>${moment(finish)}</b>`, sort: ({ finish }) => finish },
  { name: "Change", cell: (change) => html`<${Shift} change=${change} />`, sort: ({ shift }) => -shift },
];

export function Dates() {
  const [{ key, typed }, setSince] = useState({ key: "look" });
  const time = typed ?? inputTime(startOf(key));
  const query = `?since=${key === "look" ? board.seen.revision : time}`;
  const { answer, error } = useRead(time && `api/changes${query}`, board.live.plan.revision);
  const changes = useMemo(() => (answer ? changesUpTo(board.live.plan, answer, key === "look" ? board.seen.dues : []) : []), [answer]);
  const [filter, setFilter] = useState("all");
  const [search, setSearch] = useState("");
  const passing = (name) => changes.filter((change) => FILTERS[name].test(change) && matches(search, change.id, customer(change)));
  const choices = Object.fromEntries(Object.entries(FILTERS).map(([key, { name }]) => [key, `${name} ${passing(key).length}`]));
  const tools = html`
    <label class="inline">Since
      <input type="datetime-local" value=${time} onInput=${({ target }) => setSince({ typed: target.value })} />
    </label>
    <${Switch} label="Since" choices=${SINCE} value=${key} onPick=${(picked) => setSince({ key: picked })} />
    <span class="joined">
      <a class="button" href=${address(`api/changes.xlsx${query}`)} download aria-label="Download all changes for Excel">↓ Excel</a>
      <a class="button" href=${address(`api/changes.csv${query}`)} download aria-label="Download all changes as CSV">CSV</a>
    </span>`;
  const note = answer && `${count(changes.length, "order")}${board.draft ? ", without your draft" : ""}`;
  return html`
    <${Card} id="dates" title="Changed dates" note=${note} tools=${tools}>
      <${Problem} text=${error?.message} />
      ${changes.length > 1 && changes.every(({ before }) => before === null) && html`
        <p class="notice">None of these orders was in the plan at that time, so they have no old finish.</p>`}
      ${changes.length > 0 && html`
        <div class="tools filters">
          <input type="search" placeholder="Order or customer" aria-label="Order or customer" value=${search}
            onInput=${({ target }) => setSearch(target.value)} />
          <${Switch} label="Show" choices=${choices} value=${filter} onPick=${setFilter} />
        </div>
        <${Table} columns=${COLUMNS} rows=${passing(filter)} keyOf=${({ id }) => id} />`}
      ${answer && !changes.length && html`<${Nothing}>No date has changed since then.<//>`}
    <//>`;
}
