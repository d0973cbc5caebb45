// The operations: their boxes on screen, their bars and their labels.

import { HOUR } from "../core/format.js";
import { isDone } from "../plan/progress.js";

const FADED = 0.22;
const PAST = 0.5;
export const DETAILED = 5; // pixels; a narrower bar is a plain rectangle, which keeps thousands smooth
const MARKED = 16; // on narrower bars a corner mark would be noise
const MANY_MOVED = 100;
const AIR = [14, 7, 0]; // spare pixels that each label wants, from the longest to the shortest

const labelsOf = new WeakMap();

/** Cut off a little outside the canvas, and on a whole pixel: that is crisp, and quick to fill. */
export const edgeAt = (view, time) => Math.round(Math.max(-8, Math.min(view.width + 8, view.x(time))));

/** Where a lane's stretch of time lies on the canvas. */
export function boxOf({ view, top, laneHeight }, { lane, start, end }) {
  const x = edgeAt(view, start);
  return { x, y: top + lane.index * laneHeight + 3, width: edgeAt(view, end) - x, height: laneHeight - 5 };
}

/** The bars on screen, order by order. Just after a replan the moved ones are still on their way. */
export function visibleBars(scene) {
  const bars = [];
  for (const order of scene.model.orders.values()) {
    for (const op of order.operations) {
      if (op.end < scene.start || (op.changeover ?? op.start) > scene.end) continue;
      const bar = boxOf(scene, op);
      const sliding = op.was && scene.slide > 0;
      if (sliding) {
        const from = boxOf(scene, op.was);
        for (const side of ["x", "y", "width"]) bar[side] += (from[side] - bar[side]) * scene.slide;
      }
      if (bar.y + bar.height < 0 || bar.y > scene.height) continue;
      bar.op = op;
      bar.pieces = sliding || op.stints.length === 1 ? [bar] : op.stints.map((stint) => boxOf(scene, stint));
      bar.strength = strengthOf(op, scene);
      bars.push(bar);
    }
  }
  return bars;
}

function strengthOf(op, { selected, showMoves, now }) {
  if (selected?.operations.length) return op.order === selected ? 1 : FADED;
  if (showMoves) return op.was || op.added ? 1 : FADED;
  return isDone(op, now) ? PAST : 1;
}

/** An operation that pauses is drawn in pieces, with a thread between them. */
export function paintBars(scene, bars) {
  const { pen, colourOf } = scene;
  let [colour, alpha] = [null, null];
  for (const { op, y, height, pieces, strength } of bars) {
    if (alpha !== strength) pen.globalAlpha = alpha = strength;
    const own = colourOf(op.order, op);
    if (colour !== own) pen.fillStyle = colour = own;
    let from = null;
    for (const piece of pieces) {
      if (from !== null) pen.fillRect(from, y + (height >> 1) - 1, piece.x - from, 3);
      if (piece.width < DETAILED) pen.fillRect(piece.x, y, piece.width || 1, height);
      else outline(pen, piece, 0).fill();
      from = piece.x + piece.width - 1;
    }
  }
  paintChangeovers(scene, bars);
  paintMarks(scene, bars);
  pen.globalAlpha = 1;
}

function outline(pen, { x, y, width, height }, inset) {
  pen.beginPath();
  pen.roundRect(x + inset, y + inset, width - 1 - 2 * inset, height - 2 * inset, 3);
  return pen;
}

const widest = (pieces) => pieces.reduce((a, b) => (b.width > a.width ? b : a));

function paintChangeovers(scene, bars) {
  const { pen, view, theme, slide } = scene;
  // Hatching that is a few pixels wide is only speckle.
  pen.fillStyle = view.scale * HOUR < MARKED / 2 ? theme.edge : theme.changeover;
  for (const { op, strength } of bars) {
    if (op.was && slide > 0) continue;
    for (const stint of op.changeoverStints) {
      const { x, y, width, height } = boxOf(scene, stint);
      if (width < 1) continue;
      pen.globalAlpha = strength;
      pen.fillRect(x, y + (height >> 1) - 5, width, 10);
    }
  }
}

/** Shapes that say late, new, moved and pinned without the help of colour. */
function paintMarks({ pen, theme, model, showMoves }, bars) {
  pen.strokeStyle = theme.ink;
  pen.lineWidth = 1.25;
  pen.fillStyle = theme.bad;
  let alpha = null;
  for (const { op, pieces, strength } of bars) {
    const late = op.order.late && op.end > op.order.due;
    if (!late && !op.added) continue;
    if (alpha !== strength) pen.globalAlpha = alpha = strength;
    for (const piece of pieces) {
      if (late) pen.fillRect(piece.x, piece.y + piece.height - 3, piece.width || 1, 3);
      if (op.added && piece.width >= DETAILED) outline(pen, piece, 0.5).stroke();
    }
  }
  pen.fillStyle = theme["bar-ink"];
  // Where most of a large plan has moved, a mark on every bar would say nothing.
  const marked = showMoves || model.moved.length <= Math.max(MANY_MOVED, model.operations.length / 2);
  for (const { op, pieces, strength } of marked ? bars : []) {
    const { x, y, width } = widest(pieces);
    if (!op.was || width < MARKED) continue;
    pen.globalAlpha = 0.8 * strength;
    pen.beginPath();
    pen.moveTo(x + width - 6, y);
    pen.lineTo(x + width - 1, y);
    pen.lineTo(x + width - 1, y + 5);
    pen.fill();
  }
  pen.strokeStyle = theme.card;
  pen.fillStyle = theme.ink;
  for (const { op, x, y, strength } of bars) {
    if (!op.pinned) continue;
    pen.globalAlpha = strength;
    const pin = new Path2D(`M${x + 1} ${y + 7}l-3.2 -5.5a3.7 3.7 0 1 1 6.4 0z`);
    pen.stroke(pin);
    pen.fill(pin);
  }
}

/** Each bar gets the longest that fits: order and batch, the order, or its short name. */
export function paintLabels({ pen, theme }, bars) {
  pen.font = `500 10.5px ${theme.font}`;
  for (const { op, pieces, strength } of bars) {
    const { x, y, width, height } = widest(pieces);
    const room = width + Math.min(0, x) - 2;
    if (room < 7 || strength === FADED) continue;
    const label = labels(pen, op).find((candidate) => candidate.width + candidate.air <= room);
    if (!label) continue;
    pen.fillStyle = strength === 1 ? theme["bar-ink"] : theme.ink;
    pen.globalAlpha = strength === 1 ? 1 : 0.75;
    const indent = Math.min(5, 1 + (room - label.width) / 2);
    pen.fillText(label.text, Math.max(0, x) + indent, y + height / 2 + 0.5);
  }
  pen.globalAlpha = 1;
}

function labels(pen, op) {
  if (!labelsOf.has(op)) {
    const { id, shortName, batches } = op.order;
    const texts = [batches > 1 ? `${id} · ${op.batch}` : id, id, shortName];
    const measured = (text, index) => ({ text, width: pen.measureText(text).width, air: AIR[index] });
    labelsOf.set(op, texts.map(measured));
  }
  return labelsOf.get(op);
}
