// The Pareto front of the last complete plan: makespan against a measure of the planner's choice.

import { byId, el, fill, offer, svg } from "./dom.js";
import { count, figure, hours } from "./format.js";
import { board, watch } from "./store.js";

const MEASURES = [
  ["delivery_deviation_hours", "Delivery deviation, h"],
  ["tardiness_hours", "Tardiness, h"],
  ["plan_deviation", "Plan deviation"],
];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [328, 216, 44, 310, 24, 174];

export function mountFront() {
  const measure = byId("front-measure");
  offer(measure, MEASURES);
  let picked = null;
  function show() {
    const front = board.model?.front ?? [];
    // A replan trades the makespan against moving work. A first plan has nothing to move.
    const moves = front.some((point) => point.plan_deviation !== front[0].plan_deviation);
    measure.value = picked ?? (moves ? "plan_deviation" : "delivery_deviation_hours");
    fill(byId("front-plot"), plot(front, measure.value));
  }
  measure.onchange = () => {
    picked = measure.value;
    show();
  };
  watch(["model"], show);
}

/** A linear scale over round numbers that enclose the values. */
function scale(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || 2) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.max(0, Math.ceil(least / step) - 1);
  const last = Math.floor(most / step) + 1;
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    name: (tick) => figure(tick, Math.max(0, -Math.floor(Math.log10(step)))),
    at: (value) => from + ((to - from) * (value / step - first)) / (last - first),
  };
}

const facts = (point) =>
  `makespan ${hours(point.makespan_hours)}, tardiness ${hours(point.tardiness_hours)}, ` +
  `delivery deviation ${hours(point.delivery_deviation_hours)}, ` +
  `plan deviation ${figure(point.plan_deviation)}`;

function plot(front, measure) {
  if (!front.length) return el("p", { class: "nothing" }, "The next complete plan brings a front.");
  const x = scale(front.map((point) => point.makespan_hours), LEFT, RIGHT);
  const y = scale(front.map((point) => point[measure]), BOTTOM, TOP);
  const centre = (point) => ({ cx: x.at(point.makespan_hours), cy: y.at(point[measure]) });
  const chosen = front.find((point) => point.chosen);
  const isTardier = (point) => point.tardiness_hours > chosen?.tardiness_hours;
  const dot = (point) => {
    const looks = point === chosen ? "chosen" : isTardier(point) ? "tardy" : "";
    return svg("circle", { ...centre(point), r: 3.5, class: looks }, svg("title", {}, facts(point)));
  };
  const hollow = front.some(isTardier) ? "; hollow ones are tardier than the chosen one" : "";
  const caption = `The last complete search kept ${count(front.length, "plan")}${hollow}.`;
  return [
    svg(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption },
      grid(x, y),
      staircase(front.map(centre)),
      front.filter((point) => point !== chosen).map(dot),
      chosen && [flag(centre(chosen)), dot(chosen)],
    ),
    el("p", { class: "caption" }, caption, chosen && ` Chosen: ${facts(chosen)}.`),
  ];
}

function grid(x, y) {
  const label = (across, down, anchor, text) => svg("text", { x: across, y: down, "text-anchor": anchor }, text);
  return [
    y.ticks.map((tick) => [
      svg("line", { x1: LEFT, x2: RIGHT, y1: y.at(tick), y2: y.at(tick) }),
      label(LEFT - 7, y.at(tick) + 3, "end", y.name(tick)),
    ]),
    x.ticks.map((tick) => label(x.at(tick), BOTTOM + 15, "middle", x.name(tick))),
    label((LEFT + RIGHT) / 2, BOTTOM + 31, "middle", "Makespan, h"),
  ];
}

/** The line along the plans that no other beats in both of the measures shown. */
function staircase(centres) {
  const steps = [];
  for (const centre of centres.sort((a, b) => a.cx - b.cx || b.cy - a.cy)) {
    if (!steps.length || centre.cy > steps.at(-1).cy) steps.push(centre);
  }
  return svg("path", { d: steps.map(({ cx, cy }, index) => (index ? `H${cx}V${cy}` : `M${cx} ${cy}`)).join("") });
}

function flag({ cx, cy }) {
  return [
    svg("circle", { cx, cy, r: 8, class: "ring" }),
    svg("text", { x: Math.min(cx, WIDTH - 24), y: cy - 12, "text-anchor": "middle", class: "chosen" }, "chosen"),
  ];
}
