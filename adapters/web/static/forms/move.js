// Moving an operation without a pointer.

import { newEvent } from "../core/api.js";
import { inputTime, moment } from "../core/format.js";
import { Choice, Field, FormDialog } from "../parts/dialog.js";
import { html } from "../parts/html.js";
import { operationFields, propose } from "../plan/draft.js";

export function MoveForm({ op }) {
  const hint = `It is planned on ${op.lane.name} at ${moment(op.start)}. It will be pinned where you put it.`;
  const submit = (place) => propose(newEvent("order.pinned", { ...operationFields(op), ...place }));
  return html`
    <${FormDialog} title="Move ${op.order.id}, step ${op.step}" hint=${hint} onSubmit=${submit}>
      <${Choice} label="Machine" name="machine" value=${op.lane.name} choices=${op.machines.map((name) => [name, name])} />
      <${Field} label="Start" note="empty: when it fits" name="start" type="datetime-local" value=${inputTime(op.start)} />
    <//>`;
}
