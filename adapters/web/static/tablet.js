// A machine's live page: asks the daemon every second, and says so when it is out of date.

import { poll } from "./core/api.js";
import { useZone } from "./core/format.js";
import { board, clockAt, update } from "./core/store.js";
import { followTheme } from "./core/theme.js";
import { Overlays } from "./parts/dialog.js";
import { html, render } from "./parts/html.js";
import { Tablet } from "./tablet/page.js";

const POLL_MS = 1000;
// A tablet that wakes from sleep has had no failed request, yet its list is old.
const SILENCE_MS = 10_000;

const name = location.pathname.split("/").at(-1);
let heardAt = Date.now();

function answered({ now, speed, soon, writing, ready, ...station }) {
  heardAt = Date.now();
  useZone(station.timezone);
  document.title = `${station.machine} · ${station.shop}`;
  update({ station, clock: clockAt(now, speed, soon), writing, link: ready ? "live" : "unready" });
}

const lost = () => update({ clock: clockAt(board.clock.now), link: "lost" });

followTheme();
render(html`<${Tablet} />`, document.getElementById("page"));
render(html`<${Overlays} />`, document.getElementById("overlays"));
poll(() => `board/machines/${name}`, POLL_MS, answered, lost);
setInterval(() => Date.now() - heardAt > SILENCE_MS && lost(), POLL_MS);
