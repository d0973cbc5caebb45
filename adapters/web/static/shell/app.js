// The planner's page. Whoever feeds it, the daemon or a replay, calls `mountPage` first.

import { Chart } from "../chart/chart.js";
import { lasting } from "../core/memory.js";
import { board, selectOrder, update } from "../core/store.js";
import { followTheme } from "../core/theme.js";
import { Overlays } from "../parts/dialog.js";
import { html, render, useWatch } from "../parts/html.js";
import { freshTrouble } from "../plan/looks.js";
import { Dates } from "../views/dates.js";
import { Decisions } from "../views/decisions.js";
import { Events } from "../views/events.js";
import { Load } from "../views/load.js";
import { Machines } from "../views/machines.js";
import { Orders } from "../views/orders.js";
import { Today } from "../views/today.js";
import { DraftBar } from "./draft-bar.js";
import { Masthead } from "./masthead.js";
import { Notices } from "./notices.js";
import { Panel } from "./panel.js";

const VIEWS = {
  today: { name: "Today", View: Today },
  orders: { name: "Orders", View: Orders },
  load: { name: "Load", View: Load },
  machines: { name: "Machines", View: Machines },
  dates: { name: "Changed dates", View: Dates, liveOnly: true },
  events: { name: "Events", View: Events, liveOnly: true, badge: () => freshTrouble().length },
  decisions: { name: "Decisions", View: Decisions },
};

/** Unlike decodeURIComponent, this takes a stray % as it stands. */
const decoded = (text) => new URLSearchParams(`text=${text}`).get("text");

/** An address like #orders/late names a view, and what it opens with. */
function followAddress() {
  const [view, part = ""] = location.hash.slice(1).split("/").map(decoded);
  update({ view: Object.hasOwn(VIEWS, view) ? view : "today", part });
  scrollTo({ top: 0, behavior: "instant" });
}

function skipToChart(event) {
  event.preventDefault();
  location.hash = "today";
  followAddress();
  requestAnimationFrame(() => document.getElementById("canvas")?.focus());
}

function Tabs() {
  const tab = ([key, { name, badge }]) => html`
    <a href="#${key}" aria-current=${board.view === key ? "page" : undefined}>
      ${name}${badge?.() > 0 && html`<span class="badge warn">${badge()}</span>`}
    </a>`;
  const offered = Object.entries(VIEWS).filter(([, { liveOnly }]) => !liveOnly || board.link !== "replay");
  return html`<nav id="tabs" aria-label="Views">${offered.map(tab)}</nav>`;
}

function Page({ Stepper }) {
  useWatch(Object.keys(board).filter((key) => !["clock", "dialog", "tokenDialog", "toast"].includes(key)));
  const { model, view, part, link } = board;
  const { View } = VIEWS[view];
  // The chart stays while other views are open, and so keeps its place and zoom.
  return html`
    <a id="skip" class="button primary" href="#today" onClick=${skipToChart}>Skip to the chart</a>
    <${Masthead} />
    <div id="top">
      <${Tabs} />
      ${Stepper && html`<${Stepper} />`}
      <${DraftBar} />
    </div>
    <${Notices} />
    ${model && html`
      <div id="desk" class=${link === "lost" ? "stale" : ""}>
        <main>
          <${View} key=${part} model=${model} part=${part} />
          <div hidden=${view !== "today"}><${Chart} model=${model} /></div>
        </main>
        <${Panel} model=${model} />
      </div>`}`;
}

export function mountPage(Stepper) {
  followTheme();
  followAddress();
  update({ colourBy: ["order", "family", "lateness"].find((mode) => mode === lasting.get("colour")) });
  addEventListener("hashchange", followAddress);
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape" && !document.querySelector("dialog[open]")) selectOrder(null);
  });
  render(html`<${Page} Stepper=${Stepper} />`, document.getElementById("page"));
  render(html`<${Overlays} />`, document.getElementById("overlays"));
}
