// The masthead's name and clock, and the row of headline figures.

import { gauge } from "./decisions.js";
import { byId, el, fill, meter, refresh } from "./dom.js";
import { count, duration, figure, fullMoment, hours, moment, percent } from "./format.js";
import { board, now, watch } from "./store.js";

export function mountSummary() {
  watch(["model"], () => {
    byId("shop-name").textContent = board.model.shop.name;
    byId("downloads").hidden = board.model.plan.revision === 0;
    document.title = `${board.model.shop.name} · Shopwolf`;
  });
  watch(["model", "clock"], () => {
    const { model, clock } = board;
    const time = now();
    const pace = clock.speed > 1 && ` · ${figure(clock.speed, 0)}× speed`;
    fill(byId("clock"), el("b", {}, fullMoment(time)), pace);
    byId("clock").title = `Time in ${model.shop.timezone}`;
    const tiles = [cycle, punctuality, unplaced, makespan, degree];
    refresh(byId("summary"), tiles.map((make) => make(model, time)));
  });
}

const tile = (name, value, note, { tone, beside } = {}) =>
  el(
    "div",
    { class: "tile" },
    el("h2", {}, name),
    el("div", {}, el("strong", { class: tone }, value), beside),
    el("p", {}, note),
  );

function cycle(model, time) {
  const name = "Left in the cycle";
  const { start, end } = model.cycle ?? {};
  if (!model.cycle) return tile(name, "–", "The next order starts a cycle");
  const beside = meter((time - start) / (end - start));
  const note = `${time < end ? "Ends" : "Ended"} ${moment(end)}`;
  return tile(name, duration(Math.max(0, end - time)), note, { beside });
}

function punctuality({ orders, plan }) {
  const placed = [...orders.values()].filter((order) => order.finish && order.state !== "cancelled");
  const late = placed.filter((order) => order.late).length;
  if (!placed.length) return tile("On time", "–", "No order is placed");
  const tardiness = `${late} late · tardiness ${hours(plan.objectives.tardiness_hours)}`;
  const note = late ? el("span", { class: "bad" }, `▲ ${tardiness}`) : "All placed orders";
  return tile("On time", `${placed.length - late} of ${placed.length}`, note);
}

function unplaced({ orders }) {
  const [waiting, blocked] = ["waiting", "blocked"].map(
    (wanted) => [...orders.values()].filter(({ state }) => state === wanted).length,
  );
  if (!waiting && !blocked) return tile("Not placed", "None", "Nothing waits or is blocked");
  const note = [blocked && `${blocked} blocked`, waiting && `${waiting} waiting`].filter(Boolean);
  const tone = blocked ? "bad" : "warn";
  return tile("Not placed", count(waiting + blocked, "order"), note.join(" · "), { tone });
}

function makespan({ plan: { objectives }, operations }) {
  if (!operations.length) return tile("Makespan", "–", "No work is planned");
  const note = `Lower bound ${hours(objectives.makespan_bound_hours)}`;
  return tile("Makespan", hours(objectives.makespan_hours), note);
}

function degree({ decisions }) {
  const name = "Last disturbance, S";
  const last = decisions.findLast(({ s, terms }) => s !== null && terms.length);
  if (!last) return tile(name, "–", "No disturbance yet");
  const note = `${last.s > last.threshold ? "Above" : "Within"} the ${percent(last.threshold)} threshold`;
  return tile(name, percent(last.s), note, { beside: gauge(last) });
}
