// The live board: asks the daemon twice a second, and says so when it gets no answer.

import { fetchState } from "./api.js";
import { byId, write } from "./dom.js";
import { moment } from "./format.js";
import { buildModel } from "./model.js";
import { mountPage } from "./page.js";
import { board, clockAt, update } from "./store.js";

const POLL_MS = 500;
const RETRY_MS = 1500;

let version = "";

function report(tone, name, alarm = "") {
  write(byId("link"), name);
  write(byId("alarm"), alarm);
  byId("link").className = `badge ${tone}`;
  Object.assign(byId("alarm"), { className: tone, hidden: !alarm });
  document.body.classList.toggle("stale", tone === "bad");
}

/** A revision that replans nothing must not wipe out what the last replan moved. */
function modelOf(content) {
  const { plan } = content;
  const shown = board.model?.plan.revision;
  const calm = plan.mode === "none" && [0, 1].includes(plan.revision - shown);
  return buildModel({ ...content, previous: (calm && board.model.previous) || content.previous });
}

function connected({ content, now, speed, soon, writing, ready, version: latest }) {
  update({ clock: clockAt(now, speed, soon), writing, model: content ? modelOf(content) : board.model });
  version = latest;
  const readOnly = writing === "closed";
  write(byId("new-order"), readOnly ? "Quote" : "Quote / insert");
  byId("first-order").hidden = readOnly;
  if (ready) return report("good", readOnly ? "● Live, read-only" : "● Live");
  const cause = "The daemon is starting or cannot reach its broker, so orders sent over MQTT are not arriving.";
  report("warn", "▲ Not ready", cause);
}

/** The clock stops at its last reading: a line that went on moving would look like a live plan. */
function lost() {
  const last = board.clock.now;
  update({ clock: clockAt(last) });
  const shown = board.model ? `This is the plan as of ${moment(last)}. ` : "";
  report("bad", "✕ Offline", `Connection to the daemon lost. ${shown}Trying again…`);
}

async function poll() {
  const state = await fetchState(version).catch(() => null);
  setTimeout(poll, state ? POLL_MS : RETRY_MS);
  if (state) connected(state);
  else lost();
}

mountPage();
poll();
