// A due date as two fields: a day, and an hour that may be left out.

import { endsDay, inputDate, timeOfDay } from "../core/format.js";
import { Field } from "../parts/dialog.js";
import { html } from "../parts/html.js";

export function dueFields(due) {
  if (due === null) return {};
  return endsDay(due) ? { day: inputDate(due - 1) } : { day: inputDate(due), hour: timeOfDay(due) };
}

/** The daemon reads a bare date as that day's end. */
export const dueOf = ({ day, hour }) => day && (hour ? `${day}T${hour}` : day);

export function DueFields({ label, due = null }) {
  const { day, hour } = dueFields(due);
  return html`
    <${Field} label=${label} name="day" type="date" value=${day} />
    <${Field} label="Time" note="optional" name="hour" type="time" value=${hour} />`;
}
