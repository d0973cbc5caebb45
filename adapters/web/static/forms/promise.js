// Promising a date: quote, pick an answer, and the order is in the plan with that date.

import { newEvent, write } from "../core/api.js";
import { HOUR, inputDate, instant, moment } from "../core/format.js";
import { board, canWrite, closeDialog, say, selectOrder } from "../core/store.js";
import { Choice, Dialog, Field, Problem, useAction, valuesOf } from "../parts/dialog.js";
import { html, useMemo, useRef, useState } from "../parts/html.js";
import { commitDraft, openDraft } from "../plan/draft.js";
import { Answers, promisedDay } from "./answers.js";
import { DueFields, dueOf } from "./due.js";

const NAMES_ONLY = ["order", "customer", "label"];

function requestOf(form) {
  const { day, hour, quantity, priority, ...named } = valuesOf(form);
  return { ...named, quantity: Number(quantity), priority: priority && Number(priority), due: dueOf({ day, hour }) };
}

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
    const quote = await write("api/quote", { ...request, source: "board" });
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
  function dueDateFor(key, answer) {
    const { order, due } = requestOf(form.current);
    const day = promisedDay(key, answer, due);
    return day ? [newEvent("order.changed", { order, due: inputDate(day - 1) })] : [];
  }

  async function book(key) {
    const answer = await drafted(key);
    const { order } = requestOf(form.current);
    try {
      await commitDraft(answer.draft, dueDateFor(key, answer));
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
    await openDraft(answer.draft, dueDateFor(key, answer));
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
  return html`
    <${Dialog} id="promise" title=${canWrite() ? "Promise a date" : "Quote a date"}>
      <form ref=${form} autocomplete="off" onSubmit=${submit} onInput=${edited}>
        <p class="quiet">
          ${canWrite() ? "Nothing changes until you pick an answer." : "This board is read-only. A quote changes nothing."}
          ${board.draft && " These dates leave your open draft out."}
        </p>
        <div class="fields four">
          <${Choice} label="Product" name="product" choices=${products} required />
          <${Field} label="Pieces" name="quantity" type="number" min="1" required />
          <${DueFields} label="Wanted" />
          ${canWrite() && html`
            <${Field} label="Order number" name="order" />
            <${Field} label="Customer" name="customer" />
            <${Field} label="Label" name="label" />`}
          <${Field} label="Priority" note="2 counts double" name="priority" type="number" min="0" step="any" placeholder="1" />
        </div>
        <div role="status">
          ${quoted && html`
            <${Answers} ...${quoted} busy=${action.busy} onBook=${(key) => pick(() => book(key))}
              onLook=${!board.draft && ((key) => pick(() => look(key)))} />`}
        </div>
        <${Problem} text=${action.error} />
        <footer>
          <button type="button" onClick=${closeDialog}>Close</button>
          <button class=${quoted ? "" : "primary"} aria-busy=${action.busy}>Find dates</button>
        </footer>
      </form>
    <//>`;
}
