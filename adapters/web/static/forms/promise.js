// Promising a date: quote, pick an answer, and the order is in the plan with that date.

import { newEvent, write } from "../core/api.js";
import { HOUR, count, dated, duration, inputDate, instant, moment, share, some } from "../core/format.js";
import { board, canWrite, closeDialog, say, selectOrder } from "../core/store.js";
import { Choice, Dialog, Field, Problem, useAction, valuesOf } from "../parts/dialog.js";
import { html, useMemo, useRef, useState } from "../parts/html.js";
import { commitDraft, openDraft } from "../plan/draft.js";
import { DueFields, dueOf } from "./due.js";

const ANSWERS = { without_moving: "With nothing moved", on_time: "To meet the wanted date", earliest: "At the earliest" };
const NAMES_ONLY = ["order", "customer", "label"];

function requestOf(form) {
  const { day, hour, quantity, priority, ...named } = valuesOf(form);
  return { ...named, quantity: Number(quantity), priority: priority && Number(priority), due: dueOf({ day, hour }) };
}

/** An answer that gives no earlier date than a calmer one is no choice. */
function choices(quote) {
  const given = Object.keys(ANSWERS).filter((key) => quote[key]);
  const finish = (key) => instant(quote[key].finish);
  return given.filter((key, index) => given.slice(0, index).every((calmer) => finish(key) < finish(calmer)));
}

/** The day that the customer hears: the wanted one if it is met. */
const promisedDay = (answer, due) => (due && !answer.late_hours ? null : instant(answer.finish) - 1);

/** Product numbers say little, so each has the label that all its orders share. */
function productChoices({ shop, orders }) {
  const labels = new Map(shop.products.map(({ name }) => [name, new Set()]));
  for (const { product, label } of orders.values()) if (label) labels.get(product)?.add(label);
  return [...labels].map(([name, own]) => [name, own.size === 1 ? `${name} · ${[...own]}` : name]);
}

export function PromiseForm() {
  const form = useRef();
  const edits = useRef(0);
  const [quoted, setQuoted] = useState(null); // { request, quote, partial }
  const action = useAction();

  /** The quick answer shows at once, and those that take a search follow. */
  async function ask() {
    const [request, edit] = [requestOf(form.current), edits.current];
    const { order, ...nameless } = request;
    const quick = await write("api/quote?earliest=false", nameless);
    if (edit === edits.current) setQuoted({ request, quote: quick, partial: true });
    const quote = await write("api/quote", request);
    if (edit !== edits.current) return null; // the form has changed, so these dates are another order's
    setQuoted({ request, quote });
    return quote;
  }

  /** The answer with its draft. That takes a fresh quote if the order was named after the last one. */
  async function drafted(key) {
    const shown = quoted.quote[key];
    if (JSON.stringify(requestOf(form.current)) === JSON.stringify(quoted.request) && shown.draft) return shown;
    const fresh = (await ask())?.[key];
    if (fresh && !fresh.draft) throw new Error(`There is an order ${requestOf(form.current).order} already. Give another number.`);
    const holds = fresh && instant(fresh.finish) <= instant(shown.finish) + HOUR;
    if (holds && fresh.makes_late.length <= shown.makes_late.length) return fresh;
    throw new Error("The plan has moved on since that answer. Pick from these new dates.");
  }

  /** Only a due date keeps later replans from giving the promised day away. */
  function dueDateFor(answer) {
    const { order, due } = requestOf(form.current);
    const day = promisedDay(answer, due);
    return day ? [newEvent("order.changed", { order, due: inputDate(day) })] : [];
  }

  async function book(key) {
    const answer = await drafted(key);
    const { order } = requestOf(form.current);
    try {
      await commitDraft(answer.draft, dueDateFor(answer));
    } catch (error) {
      if (![404, 409].includes(error.status)) throw error;
      await ask();
      throw new Error("The plan has moved on, so nothing was booked. Pick from these new dates.");
    }
    say(`${order} is in the plan, and finishes ${moment(instant(answer.finish))}.`);
  }

  const pick = (act) => {
    const { order } = form.current.elements;
    order.required = true;
    const named = form.current.reportValidity();
    order.required = false;
    if (!named) return;
    action.run(async () => {
      await act();
      closeDialog();
      selectOrder(order.value.trim());
    });
  };
  async function look(key) {
    const answer = await drafted(key);
    await openDraft(answer.draft, dueDateFor(answer));
  }

  function edited({ target }) {
    action.clear();
    if (NAMES_ONLY.includes(target.name)) return;
    edits.current += 1;
    setQuoted(null);
  }
  const submit = (event) => {
    event.preventDefault();
    action.run(ask);
  };
  const products = useMemo(() => productChoices(board.live), []);
  const answer = (key) => html`
    <${Answer} key=${key} heading=${ANSWERS[key]} answer=${quoted.quote[key]} due=${quoted.request.due} busy=${action.busy}
      onBook=${() => pick(() => book(key))} onLook=${!board.draft && (() => pick(() => look(key)))} />`;
  return html`
    <${Dialog} id="promise" title=${canWrite() ? "Promise a date" : "Quote a date"}>
      <form ref=${form} autocomplete="off" onSubmit=${submit} onInput=${edited}>
        <p class="quiet">
          ${canWrite() ? "Nothing changes until you pick an answer." : "This board is read-only. A quote changes nothing."}
          ${board.draft && " These dates leave your open draft out."}
        </p>
        <div class="fields four">
          <${Choice} label="Product" name="product" choices=${products} required wide />
          <${Field} label="Pieces" name="quantity" type="number" min="1" required />
          <${Field} label="Priority" note="2 counts double" name="priority" type="number" min="0" step="any" placeholder="1" />
          <${DueFields} label="Wanted" />
          ${canWrite() && html`
            <${Field} label="Order number" name="order" />
            <${Field} label="Customer" name="customer" />
            <${Field} label="Label" name="label" wide />`}
        </div>
        <div id="answers" role="status">
          ${quoted && choices(quoted.quote).map(answer)}
          ${action.busy && (!quoted || quoted.partial) && html`<p class="answer waiting quiet">Looking for earlier dates…</p>`}
        </div>
        ${quoted && !quoted.partial && html`<${Conclusion} ...${quoted} />`}
        <${Problem} text=${action.error} />
        <footer>
          <button type="button" onClick=${closeDialog}>Close</button>
          <button class=${quoted ? "" : "primary"} aria-busy=${action.busy}>Find dates</button>
        </footer>
      </form>
    <//>`;
}

function Conclusion({ request, quote }) {
  const answers = choices(quote).map((key) => quote[key]);
  if (!answers[0].finish) return null;
  if (request.due && answers.every(({ late_hours }) => late_hours > 0)) {
    return html`<p class="notice warn">No plan was found that meets the wanted date. Overtime or fewer pieces may help.</p>`;
  }
  return answers.length === 1 && html`<p class="notice">Moving other work gives no earlier date.</p>`;
}

function Answer({ heading, answer, due, busy, onBook, onLook }) {
  const { finish, late_hours: late, makes_late: victims, added_late_hours: added, on_time_chance: chance } = answer;
  if (!finish) return html`<div class="answer"><h3>${heading}</h3><strong>No machine can take it</strong></div>`;
  const line = (bad, text) => html`<p class=${bad ? "bad" : "good"}>${bad ? "▲" : "✓"} ${text}</p>`;
  const sure = chance > 0 && chance < 1 ? `, ${share(chance)} sure` : "";
  const safe = instant(answer.safe_finish);
  const day = promisedDay(answer, due);
  return html`
    <div class="answer">
      <h3>${heading}</h3>
      <strong>${moment(instant(finish))}</strong>
      ${safe > instant(finish) && html`<p class="quiet">Safe: ${moment(safe)}</p>`}
      ${due && line(late > 0, late > 0 ? `${duration(late * HOUR)} after the wanted date` : `Meets the wanted date${sure}`)}
      ${line(victims.length, victims.length ? `Makes ${count(victims.length, "order")} late: ${some(victims)}` : "Makes no other order late")}
      ${added > 0 && line(true, `Adds ${duration(added * HOUR)} of lateness to others`)}
      ${canWrite() && html`
        <div class="buttons">
          <button type="button" class="primary" disabled=${busy} onClick=${onBook}>
            Promise ${dated(day ?? instant(due))}
          </button>
          ${onLook && html`<button type="button" disabled=${busy} onClick=${onLook}>Look first</button>`}
        </div>`}
    </div>`;
}
