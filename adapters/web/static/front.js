// The Pareto front of the last complete plan: makespan against a measure of the planner's choice.

import { byId, el, fill, offer, svg } from "./dom.js";
import { count, figure, hours } from "./format.js";
import { board, watch } from "./store.js";

const MEASURES = [
  ["delivery_deviation_hours", "Delivery deviation, h"],
  ["tardiness_hours", "Tardiness, h"],
  ["plan_deviation", "Plan deviation"],
];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [328, 216, 44, 310, 18, 174];

export function mountFront() {
  const measure = byId("front-measure");
  offer(measure, MEASURES);
  const show = () => fill(byId("front-plot"), plot(board.model?.front ?? [], measure.value));
  measure.onchange = show;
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
  const dot = (point) =>
    svg("circle", { ...centre(point), r: 4, class: point.chosen ? "chosen" : "" }, svg("title", {}, facts(point)));
  const chosen = front.find((point) => point.chosen);
  const caption = `The last complete search kept ${count(front.length, "plan")}.`;
  return [
    svg(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": caption },
      grid(x, y),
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

function flag({ cx, cy }) {
  const [x, anchor] = cx > WIDTH - 80 ? [cx - 13, "end"] : [cx + 13, "start"];
  return [
    svg("circle", { cx, cy, r: 8, class: "ring" }),
    svg("text", { x, y: cy + 4, "text-anchor": anchor, class: "chosen" }, "chosen"),
  ];
}
