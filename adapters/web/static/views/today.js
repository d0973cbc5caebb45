// How things stand: orders late and at risk, the bottleneck, and what changed since the last look.

import { HOUR, count, dated, instant, share, soon } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Meter, OrderLink, Shift, StateBadge, Verdict } from "../parts/figures.js";
import { html, useMemo, useRead } from "../parts/html.js";
import { changesBetween, changesUpTo } from "../plan/changes.js";
import { loadAhead } from "../plan/load.js";
import { markSeen } from "../plan/looks.js";
import { byUrgency, isAtRisk, isLate, openOrders } from "../plan/progress.js";
import { Comparison } from "./comparison.js";
import { Tile } from "./tile.js";

const LISTED = 4;

export function Today({ model }) {
  if (board.draft && board.showsDraft) return html`<${Comparison} draft=${board.draft} />`;
  return html`
    <div id="summary">
      <${Punctuality} model=${model} />
      <${Bottleneck} model=${model} />
      <${News} model=${model} />
    </div>`;
}

function Punctuality({ model }) {
  const time = now();
  const open = openOrders(model, time);
  const [late, risky] = [isLate, isAtRisk].map((test) => open.filter((order) => test(order, time)));
  const inState = (wanted) => open.filter(({ state }) => state === wanted);
  const short = open.filter((order) => order.short > 0);
  const urgent = [...new Set([...inState("blocked"), ...late, ...short, ...risky])].sort(byUrgency(time));
  const groups = { blocked: inState("blocked"), waiting: inState("waiting"), held: inState("held"), short };
  const aside = Object.entries(groups)
    .filter(([, orders]) => orders.length)
    .map(([key, orders]) => html` · <a href="#orders/${key}">${orders.length} ${key === "held" ? "on hold" : key}</a>`);
  const headline = html`
    <a href="#orders/late" class=${late.length ? "bad" : "good"}>${late.length} late</a>
    <a href="#orders/risk" class=${risky.length ? "warn" : "quiet"}>${risky.length} at risk</a>`;
  const row = (order) => html`
    <li key=${order.id}>
      <${OrderLink} id=${order.id} />
      <span class="quiet fills">${order.customer || order.product}</span>
      ${order.short > 0 && html`<b class="warn">${order.short} short</b>`}
      ${order.state === "blocked" ? html`<${StateBadge} state="blocked" />` : html`<${Verdict} order=${order} />`}
    </li>`;
  return html`
    <${Tile} title="Orders" headline=${headline} note=${html`of ${count(open.length, "open order")}${aside}`}
      link=${html`<a href="#orders">All orders</a>`} empty=${open.length > 0 && "No order needs you."}>
      ${urgent.slice(0, LISTED).map(row)}
    <//>`;
}

function Bottleneck({ model }) {
  const { busiest, bottleneck, until } = useMemo(() => loadAhead(model, now()), [model, Math.floor(now() / HOUR)]);
  const { step_times: drifting = [] } = model.plan;
  const link = html`
    ${drifting.length > 0 && html`<a href="#machines">${count(drifting.length, "time")} to correct</a>`}
    <a href="#load">All load</a>`;
  if (!bottleneck) return html`<${Tile} title="Bottleneck" headline="None" note="No work is planned" link=${link} />`;
  const { name, members } = bottleneck.user;
  const machines = members.map((member) => member.name).join(", ");
  const note = `${share(bottleneck.share)} busy until ${dated(until)}; set-ups take ${share(bottleneck.setupShare)}`;
  const row = ({ user, share: value, setupShare }) => html`
    <li key=${user.name} class="loaded">
      <b title=${user.name}>${user.name}</b>
      <${Meter} value=${value} setup=${setupShare} />
      <span class="number">${share(value)}</span>
    </li>`;
  return html`
    <${Tile} title="Bottleneck" headline=${html`${name} ${machines !== name && html`<small>${machines}</small>`}`} note=${note} link=${link}>
      ${busiest.slice(0, LISTED).map(row)}
    <//>`;
}

/** A replay has no daemon to ask, and its last look is the revision before. */
function useNews({ plan, previous }) {
  const { seen, link } = board;
  const { answer, error } = useRead(seen && seen.revision < plan.revision && `api/changes?since=${seen.revision}`, plan.revision);
  const changes = useMemo(() => (link === "replay" ? changesBetween(previous, plan) : answer ? changesUpTo(plan, answer, seen.dues) : []), [answer, plan]);
  return { changes, error };
}

function News({ model }) {
  const { changes, error } = useNews(model);
  const { seen } = board;
  const number = (wanted) => changes.filter(({ kind }) => kind === wanted).length;
  const kinds = { later: "later", earlier: "earlier", new: "new" };
  const counts = Object.entries(kinds).filter(([kind]) => number(kind)).map(([kind, name]) => `${number(kind)} ${name}`);
  const link = seen && html`
    ${(changes.length > 0 || error) && html`<button class="link" onClick=${markSeen}>Mark as seen</button>`}
    <a href="#dates">All changes</a>`;
  const row = (change) => html`
    <li key=${change.id}>
      <${OrderLink} id=${change.id} />
      <span class="quiet fills spare">${model.orders.get(change.id)?.customer}</span>
      <${Shift} change=${change} />
    </li>`;
  const last = model.decisions.at(-1);
  return html`
    <${Tile} title=${seen ? "Since you last looked" : "Since the last revision"} link=${link}
      empty=${last && html`<a href="#decisions">Last decision, ${soon(instant(last.time))}</a><br />${last.why}`}
      headline=${error ? "Not known" : changes.length ? `${count(changes.length, "order")} changed` : "No date changed"}
      note=${error?.message ?? [seen && `Since ${soon(seen.time)}`, counts.join(", ")].filter(Boolean).join(" · ")}>
      ${changes.slice(0, LISTED).map(row)}
    <//>`;
}
