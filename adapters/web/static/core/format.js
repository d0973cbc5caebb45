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

/** Epoch seconds. Text without an offset is the shop's wall clock, and a bare date its midnight. */
export function instant(text) {
  if (!text) return null;
  if (typeof text === "number") return text;
  if (/T.*(Z|[+-]\d\d:\d\d)$/.test(text)) return Date.parse(text) / 1000;
  return fromWall(Date.parse(`${text}${text.includes("T") ? "" : "T00:00"}Z`) / 1000);
}

/** Midnight in the shop's zone, so many days after the day of `time`. */
export const dayStart = (time, days = 0) => fromWall((Math.floor(toWall(time) / DAY) + days) * DAY);

/** 0 for Monday. */
export const weekday = (time) => (wallDate(time).getUTCDay() + 6) % 7;

const wallDate = (time) => new Date(toWall(time) * 1000);

/** "2026-03-02T08:00", as a date input wants it. */
export const inputTime = (time) => wallDate(time).toISOString().slice(0, 16);
export const inputDate = (time) => inputTime(time).slice(0, 10);
export const timeOfDay = (time) => inputTime(time).slice(11);
const year = (time) => wallDate(time).getUTCFullYear();

export function day(time) {
  const date = wallDate(time);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** The day, with its year where that could be in doubt. */
export const dated = (time) => (Math.abs(time - now()) < 150 * DAY ? day(time) : `${day(time)} ${year(time)}`);

export const moment = (time) => (time === null ? "–" : `${dated(time)} ${timeOfDay(time)}`);
export const fullMoment = (time) => `${day(time)} ${year(time)} ${timeOfDay(time)}`;

/** An order due on a date is due at that day's end, and is shown under that day. */
export const endsDay = (time) => time !== null && toWall(time) % DAY === 0;
export const deadline = (time) => (endsDay(time) ? dated(time - 1) : moment(time));

/** The time alone, if it is today's. */
export const soon = (time) => (day(time) === day(now()) ? timeOfDay(time) : moment(time));

export const period = (start, end) =>
  end === Infinity
    ? `${moment(start)} until further notice`
    : `${moment(start)} – ${day(start) === day(end) ? timeOfDay(end) : moment(end)}`;

const figures = [];

export function figure(value, digits = 1) {
  figures[digits] ??= new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return figures[digits].format(value);
}

export const hours = (value) => `${figure(value)} h`;
export const percent = (ratio) => `${figure(100 * ratio).replace(/\.0$/, "")} %`;
export const share = (ratio) => `${Math.round(100 * ratio)} %`;
export const count = (number, noun) => `${figure(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds < MINUTE) return `${Math.round(seconds)} s`;
  if (seconds < HOUR) return `${Math.round(seconds / MINUTE)} min`;
  return seconds < 2 * DAY ? hours(seconds / HOUR) : `${figure(seconds / DAY)} days`;
}

/** The first few of what may be hundreds of names. */
export const some = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
