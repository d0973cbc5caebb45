// Light or dark: the system's, until the user picks the other.

import { lasting } from "./memory.js";
import { update } from "./store.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;
const current = () => dataset.theme || (system.matches ? "dark" : "light");

function use(theme) {
  dataset.theme = theme ?? "";
  update({ theme: current() });
}

export function followTheme() {
  system.onchange = () => use(dataset.theme);
  use(lasting.get("theme"));
}

export function switchTheme() {
  use(current() === "dark" ? "light" : "dark");
  lasting.set("theme", dataset.theme);
}
