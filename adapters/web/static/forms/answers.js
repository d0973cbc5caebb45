// A quote's answers: the day that each lets the planner promise, and what it costs the other orders.

import { HOUR, count, dated, dayStart, deadline, duration, instant, moment, share, some } from "../core/format.js";
import { canWrite } from "../core/store.js";
import { html, useRead } from "../parts/html.js";
import { readChanges } from "../plan/changes.js";
import { SAFE_CHANCE } from "../plan/model.js";

const HEADINGS = { without_moving: "With nothing moved", on_time: "To meet the wanted date", earliest: "At the earliest" };

/** An answer that gives no earlier date than a calmer one is no choice. */
function choices(quote) {
  const given = Object.keys(HEADINGS).filter((key) => quote[key]);
  const finish = (key) => instant(quote[key].finish);
  return given.filter((key, index) => given.slice(0, index).every((calmer) => finish(key) < finish(calmer)));
}

/** A bare date is due at that day's end. */
const dueTime = (due) => (due.includes("T") ? instant(due) : dayStart(instant(due), 1));

/**
 * The end of the day on which the order is safely done. It is null where the wanted date stands:
 * that is met, and the planner has not picked this answer for an earlier day.
 */
export function promisedDay(key, answer, due) {
  const day = dayStart(Math.max(instant(answer.finish), instant(answer.safe_finish)) - 1, 1);
  const stands = due && !answer.late_hours && (key !== "earliest" || day >= dueTime(due));
  return stands ? null : day;
}

/** `partial` is true while the answers that take a search are still to come. */
export function Answers({ request, quote, partial, ...actions }) {
  const { answer: drafts = [] } = useRead(quote.without_moving.draft && "api/drafts", quote);
  const changed = (key) => drafts.find(({ id }) => id === quote[key].draft)?.changes.filter(({ order }) => order !== request.order);
  const card = (key) => html`<${Answer} key=${key} name=${key} answer=${quote[key]} due=${request.due} changed=${changed(key)} ...${actions} />`;
  return html`
    <div id="answers">
      ${choices(quote).map(card)}
      ${partial && actions.busy && html`<p class="answer waiting quiet">Looking for earlier dates…</p>`}
    </div>
    ${!partial && html`<${Conclusion} request=${request} quote=${quote} />`}`;
}

function Conclusion({ request, quote }) {
  const keys = choices(quote);
  if (!quote.without_moving.finish) return null;
  if (request.due && keys.every((key) => quote[key].late_hours > 0)) {
    return html`<p class="notice warn">No plan was found that meets the wanted date. Overtime or fewer pieces may help.</p>`;
  }
  return !keys.includes("earliest") && html`<p class="notice">No plan was found that finishes it earlier still.</p>`;
}

function Answer({ name, answer, due, changed, busy, onBook, onLook }) {
  const { finish, late_hours: late, makes_late: victims, added_late_hours: added, on_time_chance: chance } = answer;
  if (!finish) return html`<div class="answer"><h3>${HEADINGS[name]}</h3><strong>No machine can take it</strong></div>`;
  const line = (bad, text) => html`<p class=${bad ? "bad" : "good"}>${bad ? "▲" : "✓"} ${text}</p>`;
  const meets = chance !== null && chance < SAFE_CHANCE
    ? html`<p class="warn">◆ Meets the wanted date, but only ${share(chance)} sure</p>`
    : line(false, "Meets the wanted date");
  const safe = instant(answer.safe_finish);
  const promised = promisedDay(name, answer, due) ?? dueTime(due);
  const others = changed ? count(readChanges(changed).length, "other order") : "other orders";
  return html`
    <div class="answer">
      <h3>${HEADINGS[name]}</h3>
      <strong>${deadline(promised)}</strong>
      <p class="quiet">Planned to finish ${moment(instant(finish))}</p>
      ${safe > instant(finish) && html`<p class="quiet">Safe by ${moment(safe)}</p>`}
      ${due && (late > 0 ? line(true, `${duration(late * HOUR)} after the wanted date`) : meets)}
      ${line(victims.length, victims.length ? `Makes ${count(victims.length, "order")} late: ${some(victims)}` : "Makes no other order late")}
      ${added > 0 && line(true, `Adds ${duration(added * HOUR)} of lateness to others`)}
      ${name !== "without_moving" && html`<p class="warn">◆ Replans the shop, which moves the finish of ${others}</p>`}
      ${canWrite() && html`
        <div class="buttons">
          <button type="button" class="primary" disabled=${busy} onClick=${() => onBook(name)}>Promise ${dated(promised - 1)}</button>
          ${onLook && html`<button type="button" disabled=${busy} onClick=${() => onLook(name)}>Look first</button>`}
        </div>`}
    </div>`;
}
