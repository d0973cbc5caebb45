// The replay board: steps through the revisions that are embedded in the page.

import { byId } from "./dom.js";
import { instant } from "./format.js";
import { buildModel } from "./model.js";
import { mountPage } from "./page.js";
import { clockAt, update } from "./store.js";

const PLAY_MS = 1400;
const SHOWN_DECISIONS = 50;

const { shop, closed, rows, plans, decisions, fronts } = JSON.parse(byId("recording").textContent);
const slider = byId("step");
let player = null;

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
  const model = buildModel({
    shop,
    closed,
    plan,
    previous: unpack(plans[index - 1]),
    decisions: decisions.filter(sofar).slice(-SHOWN_DECISIONS),
    front: fronts.findLast(sofar)?.points ?? [],
  });
  update({ model, clock: clockAt(instant(plan.time)) });
  slider.value = index;
  byId("step-name").value = slider.ariaValueText = `Revision ${plan.revision} of ${plans.at(-1).revision}`;
  if (index === plans.length - 1) play(false);
}

function step(by) {
  const index = slider.valueAsNumber + by;
  if (index in plans) show(index);
}

function play(on) {
  clearInterval(player);
  player = on ? setInterval(() => step(1), PLAY_MS) : null;
  byId("step-play").ariaPressed = String(on);
  if (on && slider.value === slider.max) show(0);
}

mountPage();
document.body.classList.add("replay");
byId("link").textContent = "Replay";
byId("stepper").hidden = false;
byId("front").hidden = !fronts.length;
slider.max = Math.max(0, plans.length - 1);
slider.oninput = () => step(0);
byId("step-back").onclick = () => step(-1);
byId("step-on").onclick = () => step(1);
byId("step-play").onclick = () => play(!player);
if (plans.length) show(0);
else byId("empty").hidden = false;
