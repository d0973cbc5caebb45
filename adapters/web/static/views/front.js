// The Pareto front of the last complete plan: makespan against a measure of the planner's choice.

import { count, figure, hours } from "../core/format.js";
import { Card, Nothing } from "../parts/figures.js";
import { html, useState } from "../parts/html.js";

const MEASURES = {
  delivery_deviation_hours: "Delivery deviation, h",
  tardiness_hours: "Tardiness, h",
  plan_deviation: "Plan deviation",
};
const [WIDTH, HEIGHT, TOP, BOTTOM] = [400, 260, 26, 218];
const LETTER = 6.5; // the most that a digit of a label is wide

export function Front({ front }) {
  const [picked, pick] = useState(null);
  // A replan trades the makespan against moving work. A first plan has nothing to move.
  const moves = front.some((point) => point.plan_deviation !== front[0].plan_deviation);
  const measure = picked ?? (moves ? "plan_deviation" : "delivery_deviation_hours");
  const tools = html`
    <select aria-label="Measure to set against the makespan" value=${measure} onChange=${({ target }) => pick(target.value)}>
      ${Object.entries(MEASURES).map(([key, name]) => html`<option value=${key}>${name}</option>`)}
    </select>`;
  return html`
    <${Card} id="front" title="Pareto front" tools=${tools}>
      ${front.length ? html`<${Plot} front=${front} measure=${measure} />` : html`<${Nothing}>The next complete plan brings a front.<//>`}
    <//>`;
}

/** Round numbers that enclose the values, and the `room` that the longest of their names takes. */
function axis(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || 2) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(least / step) - (least ? 1 : 0);
  const last = Math.floor(most / step) + 1;
  const name = (tick) => figure(tick, Math.max(0, -Math.floor(Math.log10(step))));
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    name,
    room: LETTER * name(last * step).length,
    between: (from, to) => (value) => from + ((to - from) * (value / step - first)) / (last - first),
  };
}

const facts = (point) =>
  `makespan ${hours(point.makespan_hours)}, tardiness ${hours(point.tardiness_hours)}, ` +
  `delivery deviation ${hours(point.delivery_deviation_hours)}, ` +
  `plan deviation ${figure(point.plan_deviation)}`;

function Plot({ front, measure }) {
  const [across, up] = [axis(front.map((point) => point.makespan_hours)), axis(front.map((point) => point[measure]))];
  const [left, right] = [Math.max(up.room, across.room / 2) + 18, WIDTH - across.room / 2 - 12];
  const [x, y] = [across.between(left, right), up.between(BOTTOM, TOP)];
  const centre = (point) => ({ cx: x(point.makespan_hours), cy: y(point[measure]) });
  const chosen = front.find((point) => point.chosen);
  const isTardier = (point) => point.tardiness_hours > chosen?.tardiness_hours;
  const dot = (point) => html`
    <circle ...${centre(point)} r="3.5" class=${point === chosen ? "chosen" : isTardier(point) ? "tardy" : ""}>
      <title>${facts(point)}</title>
    </circle>`;
  const hollow = front.some(isTardier) ? "; hollow ones are tardier than the chosen one" : "";
  const caption = `The last complete search kept ${count(front.length, "plan")}${hollow}.`;
  return html`
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label=${caption}>
      ${up.ticks.map((tick) => html`
        <line x1=${left} x2=${right} y1=${y(tick)} y2=${y(tick)} />
        <text x=${left - 7} y=${y(tick) + 3} text-anchor="end">${up.name(tick)}</text>`)}
      ${across.ticks.map((tick) => html`<text x=${x(tick)} y=${BOTTOM + 15} text-anchor="middle">${across.name(tick)}</text>`)}
      <text x=${(left + right) / 2} y=${BOTTOM + 32} text-anchor="middle">Makespan, h</text>
      <path d=${staircase(front.map(centre))} />
      ${front.filter((point) => point !== chosen).map(dot)}
      ${chosen && html`<${Flag} ...${centre(chosen)} />${dot(chosen)}`}
    </svg>
    <p class="caption">${caption}${chosen && ` Chosen: ${facts(chosen)}.`}</p>`;
}

/** The line along the plans that no other beats in both of the measures shown. */
function staircase(centres) {
  const steps = [];
  for (const centre of centres.sort((a, b) => a.cx - b.cx || b.cy - a.cy)) {
    if (!steps.length || centre.cy > steps.at(-1).cy) steps.push(centre);
  }
  return steps.map(({ cx, cy }, index) => (index ? `H${cx}V${cy}` : `M${cx} ${cy}`)).join("");
}

const Flag = ({ cx, cy }) => html`
  <circle cx=${cx} cy=${cy} r="8" class="ring" />
  <text x=${Math.min(cx, WIDTH - 24)} y=${cy - 12} text-anchor="middle" class="chosen">chosen</text>`;
