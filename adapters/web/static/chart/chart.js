// The plan's card: its tools, the machines' names, the canvas and the legend.

import { count } from "../core/format.js";
import { lasting } from "../core/memory.js";
import { board, canWrite, now, openDialog, selectMachine, selectOrder, update } from "../core/store.js";
import { PromiseForm } from "../forms/promise.js";
import { UploadForm } from "../forms/upload.js";
import { Swatch } from "../parts/figures.js";
import { html, useLayoutEffect, useMemo, useRef, useState } from "../parts/html.js";
import { LATENESS, NAMED_FAMILIES, colourMode } from "../plan/colours.js";
import { outageAt } from "../plan/lanes.js";
import { openOrders } from "../plan/progress.js";
import { Gantt } from "./gantt.js";
import { mountKeyboard } from "./keyboard.js";
import { mountPointer } from "./pointer.js";
import { standstills } from "./viewport.js";

const MARKS = {
  closed: "Closed", overtime: "Overtime", changeover: "Set-up", breakdown: "Down", due: "Due",
  late: "Past due", moved: "Moved", added: "New", pinned: "Pinned",
};

export function Chart({ model }) {
  const frame = useRef();
  const [gantt, setGantt] = useState(null);
  useLayoutEffect(() => {
    const made = new Gantt(frame.current);
    mountPointer(made);
    mountKeyboard(made);
    setGantt(made);
  }, []);
  const isDraft = model !== board.live;
  return html`
    <section id="plan" class="card ${isDraft ? "draft" : ""}" aria-labelledby="plan-title">
      <header>
        <h2 id="plan-title">${isDraft ? "Draft plan" : "Plan"}</h2>
        <span id="revision" class="quiet" role="status" title=${revisionText(model, isDraft)}>${revisionText(model, isDraft)}</span>
        ${model.orders.has(board.selected) && html`
          <button class="link" onClick=${() => selectOrder(null)}>Show all orders</button>`}
        ${gantt && html`<${Tools} gantt=${gantt} model=${model} />`}
      </header>
      <div id="chart" ref=${frame}>
        <div id="lanes">
          <div class="corner">Due dates</div>
          ${model.shop.stages.map((stage) => html`<${Stage} stage=${stage} lanes=${model.lanes} />`)}
        </div>
        <canvas id="canvas" tabindex="0" role="application" aria-label="Gantt chart" aria-describedby="keys" />
      </div>
      ${!openOrders(model, now()).length && html`<${Empty} />`}
      <${Legend} model=${model} />
    </section>`;
}

function revisionText({ plan, previous, moved, added }, isDraft) {
  const changes = `${count(moved.length, "operation")} moved${added.length ? `, ${added.length} new` : ""}`;
  if (isDraft) return `Against the live plan: ${changes}`;
  const since = previous?.revision < plan.revision - 1 ? ` since revision ${previous.revision}` : "";
  const facts = [`Revision ${plan.revision}`, moved.length + added.length > 0 && changes + since];
  return plan.revision ? facts.filter(Boolean).join(" · ") : "";
}

/** Folding is offered only where it would show. */
function spansStandstill(model) {
  const [first, last] = [model.operations[0], model.operations.at(-1)];
  return standstills(model).some(({ start, end }) => start > first?.start && end < last.end);
}

function colourBy({ target }) {
  lasting.set("colour", target.value);
  update({ colourBy: target.value });
}

function Tools({ gantt, model }) {
  const [, repaint] = useState();
  const folds = useMemo(() => spansStandstill(model), [model]);
  const toggle = (id, setting, name) => {
    const flip = () => {
      gantt[setting] = !gantt[setting];
      gantt.refold();
      repaint({});
    };
    return html`<button id=${id} aria-pressed=${gantt[setting]} onClick=${flip}>${name}</button>`;
  };
  return html`
    <div class="tools">
      ${(model.moved.length + model.added.length > 0 || gantt.showMoves) && toggle("show-moves", "showMoves", "Show moves")}
      ${folds && toggle("fold", "folded", "Fold closed hours")}
      <select aria-label="Colour by" value=${colourMode(model)} onChange=${colourBy}>
        ${["lateness", "order", "family"].map((mode) => html`<option value=${mode}>Colour by ${mode}</option>`)}
      </select>
      <span class="joined">
        <button id="zoom-out" aria-label="Zoom out" title="Zoom out (−)" onClick=${gantt.zoomOut}>−</button>
        <button id="zoom-in" aria-label="Zoom in" title="Zoom in (+, or Ctrl and the wheel)" onClick=${gantt.zoomIn}>+</button>
        <button id="zoom-fit" title="The whole plan (0)" onClick=${gantt.showAll}>Whole plan</button>
        <button id="zoom-now" title="Go to now (N)" onClick=${gantt.showNow}>Now</button>
      </span>
    </div>`;
}

function Stage({ stage, lanes }) {
  const button = (lane) => html`
    <button class="plain ${outageAt(lane, now()) ? "down" : ""}" title="The jobs of ${lane.name}"
      onClick=${() => selectMachine(lane.name)}>${lane.name}</button>`;
  return html`
    <div class="stage">
      <span title=${stage.name}>${stage.name}</span>
      ${lanes.filter((lane) => lane.stage === stage.name).map(button)}
    </div>`;
}

const Empty = () => html`
  <div id="empty">
    <h3>No open orders in the shop</h3>
    ${board.link !== "replay" && html`<p>The plan appears by itself when an order arrives.</p>`}
    ${canWrite() && html`
      <div class="buttons">
        <button onClick=${() => openDialog(UploadForm)}>Upload an order list</button>
        <button class="primary" onClick=${() => openDialog(PromiseForm)}>Enter an order</button>
      </div>`}
  </div>`;

function colourKey(model) {
  const mode = colourMode(model);
  if (mode === "lateness") return Object.values(LATENESS).map(({ name, colour }) => [name, colour]);
  return mode === "family" && model.families.size <= NAMED_FAMILIES ? [...model.families] : [];
}

const Legend = ({ model }) => html`
  <footer>
    <ul class="legend" aria-label="Legend">
      ${colourKey(model).map(([name, colour]) => html`<li><${Swatch} colour=${colour} />${name}</li>`)}
      ${Object.entries(MARKS).map(([mark, name]) => html`<li><i class=${mark} />${name}</li>`)}
    </ul>
    <p id="keys">
      ${canWrite() && "Drag a bar to move it · "}Arrows step · Enter selects${canWrite() && " · M moves · P pins"}
    </p>
  </footer>`;
