// Puts the page together. Whoever feeds it, the daemon or a replay, calls this first.

import { mountDecisions } from "./decisions.js";
import { byId } from "./dom.js";
import { mountForms } from "./forms.js";
import { mountFront } from "./front.js";
import { Gantt } from "./gantt.js";
import { mountKeyboard } from "./keyboard.js";
import { mountLanes } from "./lanes.js";
import { mountOrders } from "./orders.js";
import { mountPointer } from "./pointer.js";
import { mountSummary } from "./summary.js";
import { mountToolbar } from "./toolbar.js";
import { mountWorkList } from "./worklist.js";

const THEME_KEY = "shopwolf-theme";

export function mountPage() {
  mountLanes(); // before the chart, which takes its height from them
  const gantt = new Gantt();
  for (const mount of [mountToolbar, mountPointer, mountKeyboard, mountOrders, mountTheme]) mount(gantt);
  for (const mount of [mountSummary, mountDecisions, mountFront, mountForms, mountWorkList]) mount();
  for (const button of document.querySelectorAll("[data-close]")) {
    button.onclick = () => button.closest("dialog").close();
  }
}

/** The system's theme, until the planner picks the other. */
function mountTheme(gantt) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const { dataset } = document.documentElement;
  const use = (theme) => {
    dataset.theme = theme ?? "";
    gantt.retheme();
  };
  system.onchange = () => gantt.retheme();
  byId("theme").onclick = () => {
    const dark = dataset.theme ? dataset.theme === "dark" : system.matches;
    use(dark ? "light" : "dark");
    storage()?.setItem(THEME_KEY, dataset.theme);
  };
  use(storage()?.getItem(THEME_KEY));
}

/** Browsers that block site data throw on the mere mention of it. */
function storage() {
  try {
    return localStorage;
  } catch {
    return null;
  }
}
