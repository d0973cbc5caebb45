// The stage and machine names beside the chart. A machine's name opens its work list.

import { byId, el, fill } from "./dom.js";
import { outageAt } from "./model.js";
import { board, now, watch } from "./store.js";
import { openWorkList } from "./worklist.js";

export function mountLanes() {
  const frame = byId("lanes");
  watch(["model"], () => {
    fill(frame, el("div", { class: "corner" }, "Due dates"), board.model.shop.stages.map(stage));
  });
  watch(["model", "clock"], () => {
    frame.querySelectorAll("button").forEach((button, index) => {
      button.classList.toggle("down", Boolean(outageAt(board.model.lanes[index], now())));
    });
  });
}

function stage({ name, machines }) {
  const buttons = machines.map((machine) => {
    const title = `Work list of ${machine}`;
    const onclick = () => openWorkList(machine);
    return el("button", { class: "plain", "data-key": machine, title, onclick }, machine);
  });
  return el("div", { class: "stage" }, el("span", { title: name }, name), buttons);
}
