// The decisions, each with S against the threshold, its terms and what it changed.

import { byId, el, meter, table } from "./dom.js";
import { count, figure, hours, instant, moment, percent, some } from "./format.js";
import { board, watch } from "./store.js";

export const MODES = {
  none: "No replan",
  left_shift: "Left shift",
  partial: "Partial replan",
  complete: "Complete replan",
  repair: "Repair",
};
const TRIGGERS = { start: "start", event: "orders", cycle: "cycle end", floor: "floor", request: "request" };
const TERMS = [["Order"], ["Level"], ["α", "number"], ["β", "number"], ["Work W", "number"]];
const FEW_TERMS = 3;
const MOST_TERMS = 50;

/** The threshold's mark is always in the middle, so that gauges compare at a glance. */
export const gauge = ({ s, threshold }) => meter(s && s / (2 * threshold), el("b"));

export function mountDecisions() {
  const list = byId("decision-list");
  let items = new Map();
  // Items that stay are left in place: they keep their focus and whether they are unfolded.
  watch(["model"], () => {
    const known = items;
    items = new Map();
    for (const decision of board.model.decisions) {
      let key = JSON.stringify(decision);
      while (items.has(key)) key += "+";
      items.set(key, known.get(key) ?? item(decision));
    }
    for (const [key, node] of known) if (!items.has(key)) node.remove();
    [...items.values()].reverse().forEach((node, index) => {
      if (list.children[index] !== node) list.insertBefore(node, list.children[index] ?? null);
    });
  });
}

function item(decision) {
  const { mode, trigger, time, why } = decision;
  return el(
    "li",
    { class: "decision" },
    el(
      "header",
      {},
      el("span", { class: mode === "none" ? "badge" : "badge accent" }, MODES[mode]),
      el("span", { class: "quiet", title: "Trigger" }, TRIGGERS[trigger]),
      el("time", { datetime: time }, moment(instant(time))),
    ),
    decision.s !== null && degree(decision),
    el("p", {}, why),
    effects(decision),
    decision.terms.length > 0 && terms(decision),
  );
}

function degree(decision) {
  const { s, threshold } = decision;
  const against = el("span", { class: "quiet" }, `${s > threshold ? ">" : "≤"} ${percent(threshold)}`);
  return el("div", { class: "degree" }, el("b", {}, `S ${percent(s)}`), gauge(decision), against);
}

function effects({ changes, fallback }) {
  const { operations_moved: moved, machine_changes: switched, newly_late: late, rescued } = changes;
  const line = (tone, ...text) => el("p", { class: tone }, text);
  return [
    fallback && line("warn", "▲ The search failed, so this is the fallback plan."),
    moved > 0 &&
      line(
        "quiet",
        `${count(moved, "operation")} moved by ${hours(changes.shift_hours)} in all`,
        switched > 0 && `, ${figure(switched, 0)} to another machine`,
      ),
    late.length > 0 && line("bad", `▲ Now late: ${some(late)}`),
    rescued.length > 0 && line("good", `✓ Back on time: ${some(rescued)}`),
  ];
}

function terms({ terms: all, remaining_hours: remaining }) {
  const rows = all
    .slice(0, MOST_TERMS)
    .map((term) => [term.order, term.level, figure(term.alpha), figure(term.beta, 3), hours(term.work_hours)]);
  return el(
    "details",
    { open: all.length <= FEW_TERMS ? "" : undefined },
    el("summary", {}, `${count(all.length, "term")}: S = Σ α·β·W / ${figure(remaining ?? 0)} working hours left`),
    table(TERMS, rows),
    all.length > MOST_TERMS && el("p", { class: "quiet" }, `and ${all.length - MOST_TERMS} more`),
  );
}
