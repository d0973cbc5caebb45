// Requests to the daemon. Paths are relative, so the board also works under a proxy's sub-path.

const POST_TIMEOUT_MS = 60_000;
const POLL_TIMEOUT_MS = 5_000;

/** The daemon's clock and, unless we `have` its version already, all that the board shows. */
export async function fetchState(have) {
  const signal = AbortSignal.timeout(POLL_TIMEOUT_MS);
  const response = await fetch(`board/state?have=${have}`, { signal });
  if (!response.ok) throw new Error(`status ${response.status}`);
  return response.json();
}

/** Post JSON and return the answer, or throw the daemon's own words for refusing. */
export async function post(path, body, token) {
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const signal = AbortSignal.timeout(POST_TIMEOUT_MS);
  let response, answer;
  try {
    response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal });
    answer = await response.json();
  } catch {
    throw new Error("The daemon did not answer. Sending this again is safe.");
  }
  if (response.status === 401) throw new Error("The access token is wrong.");
  if (!response.ok) throw new Error(answer.error ?? answer[0].message);
  return answer;
}

/** A random id. randomUUID would do, but browsers withhold it from plain HTTP. */
export const eventId = () =>
  `board-${[...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("")}`;
