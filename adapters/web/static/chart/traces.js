// Lines over the bars: the selected order's route, where moved operations came from, and a drag.

import { AXIS } from "./axis.js";
import { DETAILED, boxOf } from "./bars.js";

const FEW_MOVES = 12; // this many are traced unasked
const MANY_MOVES = 300; // more arrows than this on screen would hide the plan

const middle = (box) => box.y + box.height / 2;

export function paintRoute(scene) {
  const { pen, view, theme, selected } = scene;
  if (!selected) return;
  const lastOfBatch = new Map();
  pen.strokeStyle = theme.ink;
  pen.lineWidth = 1;
  pen.globalAlpha = 0.7;
  pen.beginPath();
  for (const op of selected.operations) {
    const [from, to] = [lastOfBatch.get(op.batch), boxOf(scene, op)];
    lastOfBatch.set(op.batch, to);
    if (!from) continue;
    const [x, y] = [from.x + from.width, middle(from)];
    pen.moveTo(x, y);
    pen.bezierCurveTo(x + 12, y, to.x - 12, middle(to), to.x, middle(to));
  }
  pen.stroke();
  pen.globalAlpha = 1;
  if (selected.due === null) return;
  pen.fillStyle = selected.late ? theme.bad : theme.ink;
  const x = view.x(selected.due) - 0.75;
  for (let y = AXIS; y < scene.height; y += 9) pen.fillRect(x, y, 1.5, 6);
}

export function paintMoves(scene, bars) {
  const { pen, theme, model, selected, showMoves, pointed } = scene;
  const wanted = showMoves || model.moved.length <= FEW_MOVES;
  const traced = bars.filter(({ op }) => op.was && wanted && (!selected || op.order === selected));
  pen.strokeStyle = pen.fillStyle = theme.ink;
  pen.lineWidth = 1;
  pen.globalAlpha = traced.length > 40 ? 0.4 : 0.7;
  const legible = traced.length > MANY_MOVES ? traced.filter(({ width }) => width >= DETAILED) : traced;
  for (const bar of legible.slice(0, MANY_MOVES)) trace(pen, boxOf(scene, bar.op.was), bar);
  pen.globalAlpha = 1;
  if (!pointed?.lane) return;
  const box = boxOf(scene, pointed);
  pen.strokeStyle = pen.fillStyle = theme.accent;
  pen.lineWidth = 1.5;
  if (pointed.was) trace(pen, boxOf(scene, pointed.was), box);
  pen.lineWidth = 2;
  pen.beginPath();
  pen.roundRect(box.x - 1, box.y - 1, box.width + 2, box.height + 2, 4);
  pen.stroke();
}

/** Machines that cannot take the dragged operation are veiled, and its bar follows the pointer. */
export function paintDrag(scene) {
  const { pen, view, theme, model, top, laneHeight, dragged, colourOf } = scene;
  if (!dragged) return;
  const { op, lane, start } = dragged;
  pen.globalAlpha = 0.7;
  pen.fillStyle = theme.card;
  for (const { name, index } of model.lanes) {
    if (!op.machines.includes(name)) pen.fillRect(0, top + index * laneHeight, view.width, laneHeight);
  }
  const [from, to] = [boxOf(scene, op), boxOf(scene, { lane, start, end: start })];
  to.width = Math.max(DETAILED, from.width);
  pen.globalAlpha = 1;
  pen.fillStyle = colourOf(op.order, op);
  pen.fillRect(to.x, to.y, to.width, to.height);
  pen.strokeStyle = pen.fillStyle = theme.accent;
  pen.lineWidth = 2;
  pen.strokeRect(to.x, to.y, to.width, to.height);
  pen.lineWidth = 1.5;
  trace(pen, from, to);
}

/** A dashed outline of the old place, and an arrow from its start to the new start. */
function trace(pen, from, to) {
  pen.setLineDash([3, 2]);
  pen.strokeRect(from.x + 0.5, from.y + 0.5, from.width - 1, from.height - 1);
  pen.setLineDash([]);
  const [fromY, toY] = [from.y + from.height + 1, to.y + to.height + 1];
  const angle = Math.atan2(toY - fromY, to.x - from.x);
  pen.beginPath();
  pen.moveTo(from.x, fromY);
  pen.lineTo(to.x, toY);
  pen.stroke();
  pen.beginPath();
  pen.moveTo(to.x, toY);
  for (const side of [-0.45, 0.45]) {
    pen.lineTo(to.x - 6 * Math.cos(angle + side), toY - 6 * Math.sin(angle + side));
  }
  pen.fill();
}
