// The operations: their boxes on screen, their bars and their labels.

const FADED = 0.16;
const PAST = 0.5;
const DETAILED = 5; // pixels; a narrower bar is a plain rectangle, which keeps thousands smooth

const labelsOf = new WeakMap();

/** Where a lane's stretch of time lies on the canvas, cut off a little outside it. */
export function boxOf({ view, top, laneHeight }, { lane, start, end }) {
  const clip = (x) => Math.max(-8, Math.min(view.width + 8, x));
  const [x, right] = [clip(view.x(start)), clip(view.x(end))];
  return { x, y: top + lane.index * laneHeight + 3, width: right - x, height: laneHeight - 5 };
}

/** The bars on screen, order by order. Just after a replan the moved ones are still on their way. */
export function visibleBars(scene) {
  const bars = [];
  for (const order of scene.model.orders.values()) {
    for (const op of order.operations) {
      if (op.end < scene.start || (op.changeover ?? op.start) > scene.end) continue;
      const bar = boxOf(scene, op);
      if (op.was && scene.slide > 0) {
        const from = boxOf(scene, op.was);
        for (const side of ["x", "y", "width"]) bar[side] += (from[side] - bar[side]) * scene.slide;
      }
      if (bar.y + bar.height < 0 || bar.y > scene.height) continue;
      bar.op = op;
      bar.strength = strengthOf(op, scene);
      bars.push(bar);
    }
  }
  return bars;
}

function strengthOf(op, { selected, showMoves, now }) {
  if (selected) return op.order === selected ? 1 : FADED;
  if (showMoves) return op.was || op.added ? 1 : FADED;
  return op.end <= now ? PAST : 1;
}

export function paintBars(scene, bars) {
  const { pen } = scene;
  let colour = null;
  for (const { op, x, y, width, height, strength } of bars) {
    pen.globalAlpha = strength;
    if (colour !== op.order.colour) pen.fillStyle = colour = op.order.colour;
    if (width < DETAILED) {
      pen.fillRect(x, y, Math.max(width - 0.3, 0.6), height);
    } else {
      pen.beginPath();
      pen.roundRect(x + 0.5, y, width - 1, height, 3);
      pen.fill();
    }
  }
  paintChangeovers(scene, bars);
  paintMarks(scene, bars);
  pen.globalAlpha = 1;
}

function paintChangeovers({ pen, view, theme, slide }, bars) {
  pen.fillStyle = theme.changeover;
  for (const { op, x, y, height, strength } of bars) {
    if (op.changeover === null || (op.was && slide > 0)) continue;
    const left = Math.max(-8, view.x(op.changeover));
    pen.globalAlpha = strength;
    if (x - left >= 1) pen.fillRect(left, y + height / 2 - 4, x - left, 8);
  }
}

/** Shapes that say late, moved and new without the help of colour. */
function paintMarks({ pen, theme }, bars) {
  pen.strokeStyle = theme.ink;
  pen.lineWidth = 1.25;
  pen.fillStyle = theme.bad;
  for (const { op, x, y, width, height, strength } of bars) {
    pen.globalAlpha = strength;
    if (op.order.late && op.end > op.order.due) pen.fillRect(x, y + height - 3, width, 3);
    if (!op.added || width < DETAILED) continue;
    pen.beginPath();
    pen.roundRect(x + 1, y + 0.5, width - 2, height - 1, 3);
    pen.stroke();
  }
  pen.fillStyle = theme["bar-ink"];
  for (const { op, x, y, width, strength } of bars) {
    if (!op.was || width < DETAILED) continue;
    pen.globalAlpha = 0.8 * strength;
    pen.beginPath();
    pen.moveTo(x + width - 5.5, y);
    pen.lineTo(x + width - 0.5, y);
    pen.lineTo(x + width - 0.5, y + 5);
    pen.fill();
  }
}

/** Each bar gets the longest that fits: order and batch, the order, or the end of its number. */
export function paintLabels({ pen, theme }, bars) {
  pen.font = `500 10.5px ${theme.font}`;
  for (const { op, x, y, width, height, strength } of bars) {
    const room = width + Math.min(0, x) - 3;
    if (room < 7 || strength === FADED) continue;
    const label = labels(pen, op).find((candidate) => candidate.width <= room);
    if (!label) continue;
    pen.fillStyle = strength === 1 ? theme["bar-ink"] : theme.ink;
    pen.globalAlpha = strength === 1 ? 1 : 0.75;
    const indent = Math.min(5, 1.5 + (room - label.width) / 2);
    pen.fillText(label.text, Math.max(0, x) + indent, y + height / 2 + 0.5);
  }
  pen.globalAlpha = 1;
}

function labels(pen, op) {
  if (!labelsOf.has(op)) {
    const { id } = op.order;
    const texts = [`${id} · ${op.batch}`, id, id.match(/[\p{L}\p{N}]{1,4}$/u)?.[0] ?? id];
    labelsOf.set(op, texts.map((text) => ({ text, width: pen.measureText(text).width })));
  }
  return labelsOf.get(op);
}
