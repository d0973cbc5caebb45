// Load by machine and crew, by day or week, with set-ups apart.

import { HOUR, dated, day, dayStart, figure, hours, share, weekday } from "../core/format.js";
import { now, selectMachine } from "../core/store.js";
import { Card, Meter, Nothing, Switch } from "../parts/figures.js";
import { html, useMemo, useState } from "../parts/html.js";
import { loadAhead, loadOf } from "../plan/load.js";

const MOST_PERIODS = 60;
const FULL = 0.9;

/** From now to the plan's end, less the days on which nobody is there. */
function table(model, unit) {
  const time = now();
  const ahead = loadAhead(model, time);
  const [days, first] = unit === "day" ? [1, 0] : [7, -weekday(time)];
  const periods = [];
  for (let offset = first; periods.length < MOST_PERIODS && dayStart(time, offset) < ahead.end; offset += days) {
    const [start, end] = [dayStart(time, offset), dayStart(time, offset + days)];
    const loads = ahead.rows.map(({ user }) => loadOf(user, Math.max(time, start), end));
    if (loads.some((load, row) => load.run || (load.open && ahead.rows[row].user.lane))) periods.push({ start, loads });
  }
  return { ...ahead, periods };
}

const inHours = (seconds) => figure(seconds / HOUR, 1);

function Cell({ load: { open, run, setup, share: value, setupShare } }) {
  if (!open && !value) return html`<td class="shut">closed</td>`;
  const title = `${hours(run / HOUR)} running and ${hours(setup / HOUR)} of set-ups, in ${hours(open / HOUR)}`;
  return html`
    <td class=${value >= FULL ? "full" : value ? "" : "idle"} title=${title}>
      <b>${share(value)}</b>
      <${Meter} value=${value} setup=${setupShare} />
      <small>${value ? `${inHours(run)} + ${inHours(setup)} h` : "free"}</small>
    </td>`;
}

export function Load({ model }) {
  const [unit, setUnit] = useState("day");
  const { rows, periods, until, bottleneck } = useMemo(() => table(model, unit), [model, unit, Math.floor(now() / HOUR)]);
  const tools = html`<${Switch} label="Period" choices=${{ day: "By day", week: "By week" }} value=${unit} onPick=${setUnit} />`;
  if (!bottleneck) return html`<${Card} id="load" title="Load"><${Nothing}>No work is planned.<//><//>`;
  const row = (total, index) => {
    const { name, kind, lane, members } = total.user;
    const narrow = bottleneck.user.members.includes(members[0]);
    return html`
      <tr class=${narrow ? "bottleneck" : ""}>
        <th scope="row">
          ${lane ? html`<button class="plain" onClick=${() => selectMachine(name)}>${name}</button>` : html`<b>${name}</b>`}
          <small>${kind}${narrow && html`, <span class="bad">bottleneck</span>`}</small>
        </th>
        <${Cell} load=${total} />
        ${periods.map(({ loads }) => html`<${Cell} load=${loads[index]} />`)}
      </tr>`;
  };
  return html`
    <${Card} id="load" title="Load" tools=${tools} note="The share of open hours that is taken. Below it: hours running + hours of set-up and changeover.">
      <div class="scrolls" tabindex="0" role="group" aria-label="Load table">
        <table>
          <thead>
            <tr>
              <th>Machine or crew</th>
              <th title="Until nine tenths of the open operations are done">Until ${dated(until)}</th>
              ${periods.map(({ start }) => html`<th>${unit === "day" ? day(start) : `Week of ${day(start).slice(4)}`}</th>`)}
            </tr>
          </thead>
          <tbody>${rows.map(row)}</tbody>
        </table>
      </div>
      <footer>
        <ul class="legend">
          <li><i class="running" />Running</li>
          <li><i class="changeover" />Set-up and changeover</li>
          <li><i class="full" />${share(FULL)} or more</li>
        </ul>
      </footer>
    <//>`;
}
