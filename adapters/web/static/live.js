// The live board: asks the daemon twice a second, and says so when it gets no answer.

import { poll, read } from "./core/api.js";
import { board, clockAt, update } from "./core/store.js";
import { resumeDraft } from "./plan/draft.js";
import { noteLook } from "./plan/looks.js";
import { buildModel } from "./plan/model.js";
import { mountPage } from "./shell/app.js";

const POLL_MS = 500;

let versions = [];
let heard = null; // the `news` whose trouble and proposals have been asked for

/** A revision that replans nothing must not wipe out what the last replan moved. */
function modelOf(shop, content) {
  const { live } = board;
  const source = { ...live?.source, ...content, shop: shop ?? live.shop };
  const calm = source.plan.mode === "none" && [0, 1].includes(source.plan.revision - live?.plan.revision);
  return buildModel({ ...source, previous: (calm && live.previous) || source.previous });
}

async function hear(news) {
  heard = news;
  try {
    const [trouble, drafts] = await Promise.all([read("api/trouble"), read("api/drafts")]);
    if (heard === news) update({ trouble, proposals: drafts.filter(({ origin }) => origin === "daemon") });
  } catch {
    heard = null;
  }
}

function answered({ shop, content, now, speed, soon, writing, ready, news, versions: latest }) {
  const first = !board.live;
  const live = shop || content ? modelOf(shop, content) : board.live;
  update({ clock: clockAt(now, speed, soon), live, writing, news, link: ready ? "live" : "unready" });
  versions = latest;
  noteLook();
  if (news !== heard) hear(news);
  if (first) resumeDraft();
}

/** The clock stops at its last reading: a line that went on moving would look like a live plan. */
function lost() {
  heard = null;
  update({ clock: clockAt(board.clock.now), link: "lost" });
}

mountPage();
poll(() => `board/state?${versions.map((version) => `have=${version}`).join("&")}`, POLL_MS, answered, lost);
