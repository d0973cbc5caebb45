// Changing an order: its values, a hold, and rework.

import { newEvent } from "../core/api.js";
import { inputTime } from "../core/format.js";
import { Choice, Field, FormDialog } from "../parts/dialog.js";
import { html } from "../parts/html.js";
import { operationFields, propose } from "../plan/draft.js";
import { DueFields, dueFields, dueOf } from "./due.js";

/** Only what differs is sent, so that a change from the ERP to another field is not undone. */
function differences(order, values) {
  const due = dueOf(values);
  const pairs = {
    quantity: [Number(values.quantity), order.quantity],
    priority: [Number(values.priority), order.priority],
    due: [due, dueOf(dueFields(order.due))],
    clear_due: [!due && order.due !== null, false],
    release: [values.release, order.release && inputTime(order.release)],
    label: [values.label ?? "", order.label],
    customer: [values.customer ?? "", order.customer],
  };
  const changed = Object.entries(pairs).filter(([, [value, old]]) => value !== undefined && value !== old);
  return Object.fromEntries(changed.map(([name, [value]]) => [name, value]));
}

export function EditForm({ order }) {
  function submit(values) {
    const changes = differences(order, values);
    if (!Object.keys(changes).length) throw new Error("Nothing differs from the order as it is.");
    return propose(newEvent("order.changed", { order: order.id, ...changes }));
  }
  const release = order.release && inputTime(order.release);
  return html`
    <${FormDialog} title="Edit ${order.id}" hint=${order.product} onSubmit=${submit}>
      <${DueFields} label="Due" due=${order.due} />
      <${Field} label="Pieces" name="quantity" type="number" min="1" required value=${order.quantity} />
      <${Field} label="Priority" note="2 counts double" name="priority" type="number" min="0" step="any" required value=${order.priority} />
      <${Field} label="Not before" note="when its material comes" name="release" type="datetime-local" value=${release} required=${Boolean(release)} wide />
      <${Field} label="Customer" name="customer" value=${order.customer} />
      <${Field} label="Label" name="label" value=${order.label} />
    <//>`;
}

export const HoldForm = ({ order }) => html`
  <${FormDialog} title="Hold ${order.id}" hint="Work that has not started leaves the plan until you resume the order."
    onSubmit=${(values) => propose(newEvent("order.held", { order: order.id, ...values }))}>
    <${Field} label="Reason" note="optional" name="reason" wide />
  <//>`;

/** `operations` are those that have run, and so can be run again. */
export function ReworkForm({ order, operations }) {
  const name = (op) => `${op.step} on ${op.lane.name}${order.batches > 1 ? `, batch ${op.batch}` : ""}`;
  const submit = ({ from, pieces }) =>
    propose(newEvent("order.reworked", { ...operationFields(operations[from]), pieces: Number(pieces) }));
  return html`
    <${FormDialog} title="Rework pieces of ${order.id}" hint="They leave their batch, and run again from that step." onSubmit=${submit}>
      <${Choice} label="From step" name="from" value=${operations.length - 1} choices=${operations.map((op, index) => [index, name(op)])} />
      <${Field} label="Pieces" name="pieces" type="number" min="1" required />
    <//>`;
}
