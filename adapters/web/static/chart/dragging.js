// Dragging an operation to another time or machine, which pins it there in the draft.

import { MINUTE, inputTime, moment } from "../core/format.js";
import { board, canWrite, complain, now } from "../core/store.js";
import { move } from "../forms/move.js";
import { nextOpen } from "../plan/lanes.js";
import { hasStarted } from "../plan/progress.js";

const GRID = 5 * MINUTE;
const STRAIGHT = 8; // pixels sideways that still count as straight up or down

export const canMove = (op) => canWrite() && !hasStarted(op, now());

/** Where an operation lands when pulled `across` pixels, with the pointer at height `y`. */
export function landing({ view, top, laneHeight }, op, across, y) {
  const row = (y - top) / laneHeight - 0.5;
  const lane = board.model.lanes
    .filter(({ name }) => op.machines.includes(name))
    .reduce((a, b) => (Math.abs(b.index - row) < Math.abs(a.index - row) ? b : a), op.lane);
  if (Math.abs(across) < STRAIGHT) return { op, lane, start: op.start, timed: false };
  const wanted = Math.round(view.timeAt(view.x(op.start) + across) / GRID) * GRID;
  const start = Math.max(wanted, Math.ceil((now() + MINUTE) / GRID) * GRID);
  return { op, lane, start: nextOpen(lane, start) ?? start, timed: true };
}

export const describeLanding = ({ op, lane, start, timed }) => ({
  heading: `Move ${op.order.id}, step ${op.step}`,
  lines: [["To", lane.name], ["Start", timed ? moment(start) : "whenever it fits best"]],
});

export function drop({ op, lane, start, timed }) {
  if (!timed && lane === op.lane) return;
  move(op, { machine: lane.name, ...(timed && { start: inputTime(start) }) }).catch(complain);
}
