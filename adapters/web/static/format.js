// Times and figures as text. Every time is in the shop's zone, wherever the browser is.

import { now } from "./store.js";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

let zone = null;
let offsetNames = null;
const offsets = new Map();

export function useZone(timeZone) {
  if (timeZone === zone) return;
  zone = timeZone;
  offsetNames = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  offsets.clear();
}

/** Seconds east of UTC. Cached by the quarter hour, since the axis asks on every frame. */
function offset(time) {
  const quarter = Math.floor(time / (15 * MINUTE));
  if (!offsets.has(quarter)) {
    if (offsets.size > 50_000) offsets.clear();
    const [, sign, hh, mm] = offsetNames.format(time * 1000).match(/GMT([+-])(\d+):(\d+)/) ?? [];
    offsets.set(quarter, sign ? Number(`${sign}1`) * (hh * HOUR + mm * MINUTE) : 0);
  }
  return offsets.get(quarter);
}

/** Wall-clock seconds, in which every day is 24 hours long, and back. */
export const toWall = (time) => time + offset(time);
export const fromWall = (wall) => wall - offset(wall - offset(wall));

export const instant = (text) => (text ? Date.parse(text) / 1000 : null);

const wallDate = (time) => new Date(toWall(time) * 1000);

/** "2026-03-02T08:00", as a date input wants it. */
export const inputTime = (time) => wallDate(time).toISOString().slice(0, 16);
export const timeOfDay = (time) => inputTime(time).slice(11);
const year = (time) => wallDate(time).getUTCFullYear();

export function day(time) {
  const date = wallDate(time);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** The day, with its year where that could be in doubt. */
const dated = (time) => (Math.abs(time - now()) < 150 * DAY ? day(time) : `${day(time)} ${year(time)}`);

export const moment = (time) => (time === null ? "–" : `${dated(time)} ${timeOfDay(time)}`);
export const fullMoment = (time) => `${day(time)} ${year(time)} ${timeOfDay(time)}`;

/** An order due on a date is due at that day's end, and is shown under that day. */
export const deadline = (time) =>
  time !== null && toWall(time) % DAY === 0 ? `${dated(time - 1)} 24:00` : moment(time);

export const period = (start, end) =>
  `${moment(start)} – ${day(start) === day(end) ? timeOfDay(end) : moment(end)}`;

export const figure = (value, digits = 1) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });

export const hours = (value) => `${figure(value)} h`;
export const percent = (ratio) => `${figure(100 * ratio).replace(/\.0$/, "")} %`;
export const count = (number, noun) => `${figure(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds < MINUTE) return `${Math.round(seconds)} s`;
  return seconds < HOUR ? `${Math.round(seconds / MINUTE)} min` : hours(seconds / HOUR);
}

/** The first few of what may be hundreds of names. */
export const some = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
