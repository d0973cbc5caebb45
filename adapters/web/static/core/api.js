// Requests to the daemon. Paths count from the board's own address, so a proxy's sub-path works.

import { board, update } from "./store.js";
import { offeredStart, plainly } from "./words.js";

const WRITE_TIMEOUT_MS = 120_000;
const READ_TIMEOUT_MS = 8_000;

let token = ""; // in memory only, so a reload forgets it

export const address = (path) => `${document.body.dataset.root ?? ""}${path}`;

export const rejection = ({ message }) => Object.assign(new Error(plainly(message)), { offer: offeredStart(message) });

/** The daemon's own words for refusing, with its `status`. */
function refusal(status, answer) {
  const [receipt] = (Array.isArray(answer) ? answer : answer?.receipts) ?? [];
  if (receipt?.message) return Object.assign(rejection(receipt), { status });
  const cause = answer?.problems?.join("\n") || answer?.error;
  return Object.assign(new Error(cause ?? `Shopwolf failed with status ${status}. Its log says why.`), { status });
}

async function call(path, options, timeout) {
  let response, answer;
  try {
    response = await fetch(address(path), { ...options, signal: AbortSignal.timeout(timeout) });
    answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : null;
  } catch {
    throw new Error("Shopwolf did not answer. Trying this again is safe.");
  }
  if (!response.ok) throw refusal(response.status, answer);
  return answer;
}

export const read = (path) => call(path, {}, READ_TIMEOUT_MS);

/** Send JSON or a file. If the daemon wants the token, ask for it and send again. */
export async function write(path, body, method = "POST") {
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  for (;;) {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    try {
      return await call(path, { method, headers, body: sent }, WRITE_TIMEOUT_MS);
    } catch (error) {
      if (error.status !== 401) throw error;
      token = await askForToken(Boolean(token));
    }
  }
}

function askForToken(wrong) {
  if (board.tokenDialog) return board.tokenDialog.promise;
  const dialog = { wrong };
  dialog.promise = new Promise((resolve, reject) => {
    dialog.answer = (given) => {
      update({ tokenDialog: null });
      if (given) resolve(given);
      else reject(new Error("This change needs the access token."));
    };
  });
  update({ tokenDialog: dialog });
  return dialog.promise;
}

/** An event with an id of its own, so that sending it twice counts once and it can be taken back. */
export function newEvent(type, fields = {}, source = "board") {
  // randomUUID would do, but browsers withhold it from plain HTTP.
  const parts = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36));
  return { id: `board-${parts.join("")}`, source, type, ...fields };
}

/** Ask again and again, a pause after each answer. `lost` is called while there is none. */
export async function poll(path, pauseMs, answered, lost) {
  const answer = await read(path()).catch((error) => void lost(error));
  setTimeout(poll, answer ? pauseMs : 3 * pauseMs, path, pauseMs, answered, lost);
  if (answer) answered(answer);
}
