// Taking hours from a machine, and giving it more.

import { newEvent } from "../core/api.js";
import { HOUR, inputTime } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Choice, Field, FormDialog } from "../parts/dialog.js";
import { html } from "../parts/html.js";
import { propose } from "../plan/draft.js";

const USUAL_OVERTIME = 2 * HOUR;

export function DowntimeForm({ machine }) {
  const machines = board.model.lanes.map(({ name, stage }) => [name, `${name} (${stage})`]);
  return html`
    <${FormDialog} title="Downtime" hint="A breakdown, or a service that is still to come."
      onSubmit=${(values) => propose(newEvent("machine.down", values))}>
      <${Choice} label="Machine" name="machine" value=${machine} choices=${machines} wide />
      <${Field} label="From" note="empty: now" name="from" type="datetime-local" />
      <${Field} label="Until" note="empty: further notice" name="until" type="datetime-local" />
    <//>`;
}

export function OvertimeForm({ machine }) {
  const { lanes, shop } = board.model;
  const places = [
    [{}, "The whole shop"],
    ...shop.stages.filter(({ machines }) => machines.length > 1).map(({ name }) => [{ stage: name }, `All of ${name}`]),
    ...lanes.map(({ name, stage }) => [{ machine: name }, `${name} (${stage})`]),
  ].map(([fields, name]) => [JSON.stringify(fields), name]);
  const lane = lanes.find(({ name }) => name === machine) ?? lanes[0];
  const closes = lane.closed.find(({ start }) => start > now())?.start;
  const [from, until] = closes ? [closes, closes + USUAL_OVERTIME].map(inputTime) : [];
  const submit = ({ where, ...span }) => propose(newEvent("machine.opened", { ...JSON.parse(where), ...span }));
  return html`
    <${FormDialog} title="Overtime" hint="Extra hours outside the shifts. The crews that the work needs stay too." onSubmit=${submit}>
      <${Choice} label="For" name="where" value=${JSON.stringify({ machine })} choices=${places} wide />
      <${Field} label="From" name="from" type="datetime-local" value=${from} required />
      <${Field} label="Until" name="until" type="datetime-local" value=${until} required />
    <//>`;
}
