// The top of the chart: days, hours, due dates, and the marks for now and the cycle's end.

import { DAY, HOUR, MINUTE, day, fromWall, timeOfDay, toWall } from "../core/format.js";

export const AXIS = 60;
export const DUE_ROW = 49;

const STEPS = [1, 5, 15, 30, 60, 120, 180, 240, 360, 720].map((minutes) => minutes * MINUTE);
const TICK_ROOM = 44;
const MARK_ROOM = 6;
const DAY_ROOM = { short: 50, full: 80 }; // pixels for "Wed 11" and for "Wed 11 Mar"

/** Midnights and round hours on screen, found by the wall clock so that clock changes show. */
export function ticks({ view, start, end }) {
  const stride = DAY * Math.ceil(view.length / DAY / (view.width / 12));
  const step = STEPS.find((seconds) => seconds * view.scale >= TICK_ROOM);
  const [first, last] = [toWall(start), toWall(end)];
  const days = [];
  for (let wall = first - (first % stride); wall < last + stride; wall += stride) {
    days.push(fromWall(wall));
  }
  const hours = [];
  for (let wall = first - (first % step); wall < last + HOUR; wall += step) {
    if (!view.isFolded(fromWall(wall))) hours.push(fromWall(wall));
  }
  return { days, hours };
}

/** The due dates on screen. Orders that share one fan out to its left, late ones on top. */
export function dueMarks({ model, view, start, end, selected }) {
  const orders = [...model.orders.values()]
    .filter(({ due, state }) => state !== "cancelled" && state !== "held" && due >= start && due <= end)
    .sort((a, b) => b.due - a.due || b.late - a.late);
  const fan = Math.min(5, Math.floor((view.scale * DAY) / 60));
  const sharing = new Map();
  for (const order of orders) sharing.set(order.due, sharing.get(order.due) ?? []).get(order.due).push(order);
  let behind = 0;
  const marks = orders.map((order, index) => {
    behind = orders[index - 1]?.due === order.due ? behind + 1 : 0;
    return { order, x: view.x(order.due) - 7 * Math.min(behind, fan), sharing: sharing.get(order.due) };
  });
  return thinned(marks.reverse(), selected);
}

/** Of marks that would cover each other, the one that matters most. */
function thinned(marks, selected) {
  const weight = ({ order }) => 2 * (order === selected) + order.late;
  const kept = [];
  for (const mark of marks) {
    if (!(Math.abs(mark.x - kept.at(-1)?.x) < MARK_ROOM)) kept.push(mark);
    else if (weight(mark) > weight(kept.at(-1))) kept[kept.length - 1] = mark;
  }
  return kept;
}

export function paintAxis(scene, { days, hours }) {
  const { pen, view, theme } = scene;
  pen.fillStyle = theme.card;
  pen.fillRect(0, 0, view.width, AXIS);
  pen.fillStyle = theme.rule;
  pen.fillRect(0, AXIS, view.width, 1);
  paintDays(scene, { days, hours });
  pen.font = `10px ${theme.font}`;
  pen.fillStyle = theme.quiet;
  const nowX = view.x(scene.now);
  let free = 16;
  for (const time of hours) {
    const x = view.x(time);
    if (x < free || x > view.width - 16 || Math.abs(x - nowX) < 34) continue;
    pen.fillText(timeOfDay(time), x - 14, 29);
    free = x + TICK_ROOM - 6;
  }
  paintCycleEnd(scene);
  paintNow(scene, nowX);
  paintDueDates(scene);
}

/**
 * A day's name stays at the left edge while the day is on screen. Narrow days lose their month to the
 * row below, where there are then no hours. Days that are folded away have no name.
 */
function paintDays({ pen, view, theme }, { days, hours }) {
  pen.font = `600 11px ${theme.font}`;
  const span = (index) => view.x(days[index + 1]) - view.x(days[index]);
  const widest = Math.max(...days.slice(1).map((_, index) => span(index)));
  let [free, month] = [0, null];
  days.slice(0, -1).forEach((time, index) => {
    const [x, next] = [Math.max(0, view.x(time)), view.x(days[index + 1])];
    const words = day(time).split(" ");
    const name = words.slice(0, widest < DAY_ROOM.short || next - x >= DAY_ROOM.full ? 3 : 2).join(" ");
    const width = pen.measureText(name).width + 6;
    const cramped = widest < DAY_ROOM.short ? span(index) < widest / 4 || view.x(time) < 0 : next - x < width;
    if (x < free || x + width > view.width || cramped) return;
    pen.fillStyle = theme.edge;
    if (x > 0) pen.fillRect(Math.round(x), 5, 1, 13);
    pen.fillStyle = theme.ink;
    pen.fillText(name, x + 5, 12);
    free = x + width;
    if (hours.length || name.endsWith(words[2]) || (month === words[2] && words[0] !== "Mon")) return;
    month = words[2];
    pen.fillStyle = theme.quiet;
    pen.fillText(month, x + 5, 28);
  });
}

function paintNow({ pen, theme, height }, x) {
  pen.fillStyle = theme.accent;
  pen.fillRect(x - 1, 30, 2, height);
  pen.beginPath();
  pen.roundRect(x - 16, 21, 32, 15, 7.5);
  pen.fill();
  pen.fillStyle = theme.card;
  pen.font = `600 10px ${theme.font}`;
  pen.fillText("now", x - pen.measureText("now").width / 2, 28.5);
}

function paintCycleEnd({ pen, view, theme, height, model }) {
  if (!model.cycle) return;
  const x = Math.round(view.x(model.cycle.end));
  pen.fillStyle = theme.quiet;
  for (let y = AXIS + 2; y < height; y += 4) pen.fillRect(x, y, 1, 2);
  pen.save();
  pen.translate(x + 8, AXIS + 8);
  pen.rotate(Math.PI / 2);
  pen.fillText("cycle ends", 0, 0);
  pen.restore();
}

/** A diamond for each order, and a triangle for a missed date. Names stand to the left, under the day that is meant. */
function paintDueDates({ pen, theme, dues, selected, colourOf }) {
  pen.font = `500 10px ${theme.font}`;
  dues.forEach(({ order, x, sharing }, index) => {
    const room = x - (dues[index - 1]?.x ?? 0) - 20;
    pen.globalAlpha = selected && selected !== order ? 0.25 : 1;
    pen.fillStyle = colourOf(order);
    pen.strokeStyle = order.late ? theme.bad : theme.quiet;
    pen.lineWidth = order.late ? 1.5 : 0.75;
    const shape = order.late ? "m0 -5.5l6 10.5h-12z" : "m0 -5l5 5l-5 5l-5 -5z";
    const mark = new Path2D(`M${x} ${DUE_ROW}${shape}`);
    pen.fill(mark);
    pen.stroke(mark);
    if (room < 30) return;
    const late = sharing.filter((one) => one.late).length;
    const name = sharing.length > 1 ? `${sharing.length} due${late ? `, ${late} late` : ""}` : order.id;
    const { width } = pen.measureText(name);
    pen.fillStyle = late ? theme.bad : theme.quiet;
    if (width <= room) pen.fillText(name, x - 9 - width, DUE_ROW + 0.5);
  });
  pen.globalAlpha = 1;
}
