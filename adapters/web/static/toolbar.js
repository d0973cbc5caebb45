// The plan card's heading and buttons.

import { MODES } from "./decisions.js";
import { byId, el, fill, swatch, write } from "./dom.js";
import { count } from "./format.js";
import { isOpen, stateAt } from "./model.js";
import { board, now, update, watch } from "./store.js";
import { standstills } from "./viewport.js";

const ZOOM_STEP = 1.6;

/** Folding is offered only where it would show. */
function spansStandstill(model) {
  const [first, last] = [model.operations[0], model.operations.at(-1)];
  return standstills(model).some(({ start, end }) => start > first?.start && end < last.end);
}

export function mountToolbar(gantt) {
  const toggle = (id, setting) => () => {
    gantt[setting] = !gantt[setting];
    byId(id).setAttribute("aria-pressed", gantt[setting]);
    gantt.refold();
  };
  const actions = {
    "zoom-in": () => gantt.steer((view) => view.zoom(ZOOM_STEP)),
    "zoom-out": () => gantt.steer((view) => view.zoom(1 / ZOOM_STEP)),
    "zoom-fit": () => gantt.steer(() => gantt.fit()),
    "zoom-now": () => {
      gantt.steer(() => gantt.goToNow());
      gantt.steered = false;
    },
    "show-moves": toggle("show-moves", "showMoves"),
    fold: toggle("fold", "folded"),
    unselect: () => update({ selected: null }),
  };
  for (const [id, act] of Object.entries(actions)) byId(id).onclick = () => board.model && act();

  watch(["model"], () => {
    const { plan, previous, moved, added } = board.model;
    const since = previous?.revision < plan.revision - 1 ? ` since revision ${previous.revision}` : "";
    const changed = moved.length + added.length > 0;
    const news = added.length ? `, ${added.length} new` : "";
    const changes = `${count(moved.length, "operation")} moved${news}${since}`;
    const facts = [`Revision ${plan.revision}`, MODES[plan.mode], changed && changes];
    write(byId("revision"), plan.revision ? facts.filter(Boolean).join(" · ") : "");
    byId("show-moves").hidden = !changed && !gantt.showMoves;
    byId("fold").hidden = !spansStandstill(board.model);
  });
  watch(["model", "clock"], () => {
    const { orders, shop } = board.model;
    byId("empty").hidden = [...orders.values()].some((order) => isOpen(stateAt(order, now(), shop)));
  });
  watch(["model", "selected"], () => {
    const [order, button] = [board.model.orders.get(board.selected), byId("unselect")];
    button.hidden = !order;
    if (!order) return;
    fill(button, swatch(order), el("span", {}, order.id), "✕");
    button.setAttribute("aria-label", `Clear the selection of ${order.id}`);
  });
}
