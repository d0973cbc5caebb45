// Taking hours from a machine, and giving it more.

import { newEvent } from "../core/api.js";
import { DAY, HOUR, day, fromWall, inputTime, toWall } from "../core/format.js";
import { board, now } from "../core/store.js";
import { Choice, Field, FormDialog } from "../parts/dialog.js";
import { Switch } from "../parts/figures.js";
import { html, useState } from "../parts/html.js";
import { propose } from "../plan/draft.js";

const [LONGER_DAY, EXTRA_SHIFT] = [2 * HOUR, 8 * HOUR];

/** A longer day, and a shift on the next day that is closed, from the hour at which work usually starts. */
function usualOvertime({ closed }) {
  const ahead = closed.filter(({ start }) => start > now());
  const free = ahead.find(({ start, end }) => end - start > DAY + EXTRA_SHIFT);
  const opens = free && fromWall(toWall(free.end) - DAY * Math.floor((toWall(free.end) - toWall(free.start)) / DAY));
  return {
    ...(ahead.length && { [`${day(ahead[0].start - 1)}, two hours longer`]: [ahead[0].start, ahead[0].start + LONGER_DAY] }),
    ...(free && { [`A shift on ${day(opens)}`]: [opens, opens + EXTRA_SHIFT] }),
  };
}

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
  const usual = usualOvertime(lanes.find(({ name }) => name === machine) ?? lanes[0]);
  const [picked, pick] = useState(Object.keys(usual)[0]);
  const [from, until] = usual[picked]?.map(inputTime) ?? [];
  const submit = ({ where, ...span }) => propose(newEvent("machine.opened", { ...JSON.parse(where), ...span }));
  return html`
    <${FormDialog} title="Overtime" hint="Extra hours outside the shifts. The crews that the work needs stay too." onSubmit=${submit}>
      <${Choice} label="For" name="where" value=${JSON.stringify({ machine })} choices=${places} wide />
      ${picked && html`
        <div class="wide">
          <${Switch} label="Usual overtime" choices=${Object.fromEntries(Object.keys(usual).map((name) => [name, name]))} value=${picked} onPick=${pick} />
        </div>`}
      <${Field} key="from ${picked}" label="From" name="from" type="datetime-local" value=${from} required />
      <${Field} key="until ${picked}" label="Until" name="until" type="datetime-local" value=${until} required />
    <//>`;
}
