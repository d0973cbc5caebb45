// Moving an operation. If it cannot start then, the form offers the first time at which it can.

import { newEvent } from "../core/api.js";
import { inputTime, moment } from "../core/format.js";
import { openDialog } from "../core/store.js";
import { Choice, Field, FormDialog } from "../parts/dialog.js";
import { html } from "../parts/html.js";
import { operationFields, propose } from "../plan/draft.js";

/** `place` has the `machine`, and perhaps the `start`. */
export async function move(op, place) {
  try {
    await propose(newEvent("order.pinned", { ...operationFields(op), ...place }));
  } catch (error) {
    if (!error.offer) throw error;
    openDialog(MoveForm, { op, machine: place.machine, start: error.offer, refusal: error.message });
  }
}

export function MoveForm({ op, machine = op.lane.name, start = op.start, refusal }) {
  const hint = `It is planned on ${op.lane.name} at ${moment(op.start)}. It will be pinned where you put it.`;
  return html`
    <${FormDialog} title="Move ${op.order.id}, step ${op.step}" hint=${hint} onSubmit=${(place) => move(op, place)}>
      <${Choice} label="Machine" name="machine" value=${machine} choices=${op.machines.map((name) => [name, name])} />
      <${Field} label="Start" note="empty: when it fits" name="start" type="datetime-local" value=${inputTime(start)} />
      ${refusal && html`<p class="notice warn wide" role="alert">${refusal}. That time is filled in above.</p>`}
    <//>`;
}
