// The replay board: steps through the revisions that are embedded in the page.

import { instant } from "./core/format.js";
import { clockAt, update } from "./core/store.js";
import { Nothing } from "./parts/figures.js";
import { html, useEffect, useState } from "./parts/html.js";
import { buildModel } from "./plan/model.js";
import { mountPage } from "./shell/app.js";

const PLAY_MS = 1400;
const SHOWN_DECISIONS = 50;

const { rows, plans, decisions, fronts, ...layout } = JSON.parse(document.getElementById("recording").textContent);
const last = plans.length - 1;

/** Revisions share most of their orders and operations, so each row is stored once. */
const unpack = (plan) =>
  plan && {
    ...plan,
    orders: plan.orders.map((index) => rows[index]),
    operations: plan.operations.map((index) => rows[index]),
  };

function show(index) {
  const plan = unpack(plans[index]);
  const sofar = ({ revision }) => revision <= plan.revision;
  const live = buildModel({
    ...layout,
    plan,
    previous: unpack(plans[index - 1]),
    decisions: decisions.filter(sofar).slice(-SHOWN_DECISIONS),
    front: fronts.findLast(sofar)?.points ?? [],
  });
  update({ live, clock: clockAt(instant(plan.time)) });
}

function Stepper() {
  const [index, setIndex] = useState(0);
  const [playing, setPlaying] = useState(false);
  const go = (to) => {
    if (!(to in plans)) return;
    setIndex(to);
    show(to);
  };
  useEffect(() => {
    if (index === last) return setPlaying(false);
    const timer = playing && setTimeout(go, PLAY_MS, index + 1);
    return () => clearTimeout(timer);
  }, [index, playing]);
  const play = () => {
    if (!playing && index === last) go(0);
    setPlaying(!playing);
  };
  const name = `Revision ${plans[index].revision} of ${plans[last].revision}`;
  return html`
    <div id="stepper">
      <span class="joined">
        <button id="step-back" onClick=${() => go(index - 1)}>← Back</button>
        <button id="step-play" aria-pressed=${playing} onClick=${play}>Play</button>
        <button id="step-on" onClick=${() => go(index + 1)}>Next →</button>
      </span>
      <input id="step" type="range" min="0" max=${last} value=${index} aria-label="Revision" aria-valuetext=${name}
        onInput=${({ target }) => go(target.valueAsNumber)} />
      <output id="step-name" for="step">${name}</output>
    </div>`;
}

update({ link: "replay" });
if (plans.length) show(0);
mountPage(plans.length ? Stepper : () => html`<${Nothing}>No open orders in the shop<//>`);
