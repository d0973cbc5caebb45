// One dialog to quote, insert, expedite and cancel. It posts the same events as any sender.

import { eventId, post } from "./api.js";
import { byId, el, fill, offer } from "./dom.js";
import { HOUR, count, deadline, duration, inputTime, instant, moment, some } from "./format.js";
import { board, update } from "./store.js";

const TOAST_MS = 5000;
const KINDS = {
  insert: {
    type: "order.inserted",
    fields: ["product", "quantity", "due", "priority", "order"],
    title: () => "Quote or insert an order",
    hint: () => "A quote changes nothing. Inserting hands the order to the daemon.",
    button: "Insert order",
  },
  expedite: {
    type: "order.expedited",
    fields: ["due"],
    title: (order) => `Expedite ${order.id}`,
    hint: (order) =>
      `${order.due ? `Due ${deadline(order.due)}` : "No due date"}, ` +
      (order.finish ? `planned to finish ${moment(order.finish)}.` : "not placed yet."),
    button: "Expedite order",
  },
  cancel: {
    type: "order.cancelled",
    fields: [],
    title: (order) => `Cancel ${order.id}?`,
    hint: (order) =>
      `${count(order.quantity, "piece")} of ${order.product}. ` +
      "Running operations end as planned, and the rest leaves the plan. This cannot be undone.",
    button: "Cancel order",
  },
};

const form = byId("order-form");
const answer = byId("form-answer");
let draft = null; // its id lasts while the dialog is open, so a repeated send counts once
let toastTimer = null;

export function openForm(name, order) {
  const kind = KINDS[name];
  const { shop } = board.model;
  const { product, due, token } = form.elements;
  draft = { kind, order, id: eventId() };
  const typedToken = token.value;
  form.reset();
  token.value = typedToken;
  const shown = [...kind.fields, board.writing === "token" && "token"];
  for (const field of form.querySelectorAll("[name]")) {
    field.disabled = field.closest("label").hidden = !shown.includes(field.name);
  }
  offer(product, shop.products.map((item) => [item, item]));
  due.required = name === "expedite";
  if (order?.due) due.value = inputTime(order.due);
  const readOnly = board.writing === "closed";
  fill(byId("form-title"), readOnly ? "Quote an order" : kind.title(order));
  fill(byId("form-hint"), readOnly ? "This board is read-only. A quote changes nothing." : kind.hint(order));
  fill(byId("form-zone"), shop.timezone);
  fill(answer);
  byId("form-quote").hidden = byId("form-quote").disabled = name !== "insert";
  byId("form-quote").type = name === "insert" ? "submit" : "button";
  const className = name === "cancel" ? "danger" : "primary";
  Object.assign(byId("form-send"), { textContent: kind.button, className, hidden: readOnly });
  byId("order-dialog").showModal();
}

export function mountForms() {
  byId("new-order").onclick = byId("first-order").onclick = () => board.model && openForm("insert");
  // Only inserting needs these, and the browser validates after the click.
  const require = (required) => () => {
    form.elements.order.required = form.elements.token.required = required;
  };
  byId("form-quote").onclick = require(false);
  byId("form-send").onclick = require(true);
  form.oninput = ({ target }) => ["order", "token"].includes(target.name) || fill(answer);
  form.onsubmit = async (event) => {
    event.preventDefault();
    const { submitter } = event;
    if (submitter.ariaBusy) return;
    const filled = [...new FormData(form)].filter(([, value]) => value !== "");
    const { token, ...fields } = Object.fromEntries(filled);
    for (const name of ["quantity", "priority"]) fields[name] &&= Number(fields[name]);
    submitter.ariaBusy = "true";
    try {
      await (submitter.id === "form-quote" ? quote(fields) : send(fields, token));
    } catch (error) {
      fill(answer, el("p", { class: "bad" }, `▲ ${error.message}`));
    } finally {
      submitter.ariaBusy = null;
    }
  };
}

async function send(fields, token) {
  const { kind, id } = draft;
  const order = draft.order?.id ?? fields.order.trim();
  const event = { ...fields, id, source: "board", type: kind.type, order };
  const [receipt] = await post("api/events", event, token);
  byId("order-dialog").close();
  if (kind !== KINDS.cancel) update({ selected: order });
  const outcome = receipt.status === "accepted" ? "Accepted" : "Known already, so nothing changes";
  fill(byId("toast"), `${outcome}: ${kind.button.toLowerCase()} ${order}`);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), TOAST_MS);
}

/** The quick answer shows at once, and the one that takes a search follows. */
async function quote({ product, quantity, due, priority }) {
  const pending = el("p", { class: "quiet" }, "Searching…");
  fill(answer, pending);
  for (const path of ["api/quote?earliest=false", "api/quote"]) {
    const dates = await post(path, { product, quantity, due, priority });
    if (!pending.isConnected) return; // the form has changed, so these dates are another order's
    fill(
      answer,
      promise("With nothing moved", dates.without_moving, due),
      dates.earliest && promise("At the earliest", dates.earliest, due),
      path.includes("?") && pending,
    );
  }
}

function promise(heading, { finish, late_hours: late, makes_late: victims }, due) {
  const verdict = (bad, text) => el("p", { class: bad ? "bad" : "good" }, `${bad ? "▲" : "✓"} ${text}`);
  const lateness = late > 0 ? `${duration(late * HOUR)} after its due date` : "Meets its due date";
  const harm = victims.length ? `Makes late: ${some(victims, 8)}` : "Makes no other order late";
  return el(
    "div",
    {},
    el("h3", {}, heading),
    el("strong", {}, finish ? moment(instant(finish)) : "No machine for it"),
    finish && [due && verdict(late > 0, lateness), verdict(victims.length > 0, harm)],
  );
}
