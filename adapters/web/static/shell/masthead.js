// The top of the page: the shop, the connection, the clock, and what a planner can start.

import { figure, fullMoment } from "../core/format.js";
import { board, canWrite, complain, now, openDialog } from "../core/store.js";
import { switchTheme } from "../core/theme.js";
import { DowntimeForm, OvertimeForm } from "../forms/hours.js";
import { PrintForm } from "../forms/print.js";
import { PromiseForm } from "../forms/promise.js";
import { UploadForm } from "../forms/upload.js";
import { html, useEffect, useWatch } from "../parts/html.js";
import { replan } from "../plan/draft.js";

const LINKS = {
  connecting: ["", "Connecting"],
  live: ["good", "● Live"],
  unready: ["warn", "▲ Not ready"],
  lost: ["bad", "✕ Offline"],
  replay: ["", "Replay"],
};

function Clock() {
  useWatch(["clock"]);
  const { speed } = board.clock;
  return html`
    <time id="clock" title="Time in ${board.live.shop.timezone}">
      <b>${fullMoment(now())}</b>${speed > 1 && ` · ${figure(speed, 0)}× speed`}
    </time>`;
}

export function Masthead() {
  const { live, link } = board;
  const name = live?.shop.name;
  const [tone, label] = LINKS[link];
  useEffect(() => {
    if (name) document.title = `${name} · Shopwolf`;
  }, [name]);
  const opens = (Form, text) => html`<button onClick=${() => openDialog(Form)}>${text}</button>`;
  return html`
    <header class="masthead">
      <img src=${document.querySelector("link[rel=icon]").href} alt="Shopwolf" width="28" height="28" />
      <h1>${name ?? "Shopwolf"}</h1>
      <span id="link" class="badge ${tone}">${label}${link === "live" && !canWrite() && ", read-only"}</span>
      ${live && html`
        <${Clock} />
        <nav aria-label="Actions">
          ${canWrite() && html`
            <span class="joined">
              ${opens(UploadForm, "Upload orders")}${opens(DowntimeForm, "Downtime")}${opens(OvertimeForm, "Overtime")}
              <button title="Search for a better plan, and look at it as a draft" onClick=${() => replan().catch(complain)}>Replan</button>
            </span>`}
          ${opens(PrintForm, "Print")}
          <button id="theme" aria-label="Switch between light and dark" title="Light or dark" onClick=${switchTheme}><span /></button>
          ${link !== "replay" && html`
            <button id="new-order" class="primary" onClick=${() => openDialog(PromiseForm)}>
              ${canWrite() ? "Promise a date" : "Quote a date"}
            </button>`}
        </nav>`}
    </header>`;
}
