// The time axis: which stretch is on screen, with the hours when all is closed folded away.
// Positions are seconds along the folded axis; without folds they are plain times.

import { DAY, HOUR, MINUTE } from "../core/format.js";

const FOLDED = 0.75 * HOUR;
const SHORTEST = 2 * MINUTE;
const LONGEST = 20 * 365 * DAY;

/** The last fold whose `edge` is at or before `value`. */
function foldBefore(folds, edge, value) {
  let [low, high] = [0, folds.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (folds[middle][edge] <= value) low = middle + 1;
    else high = middle;
  }
  return folds[low - 1];
}

/** The spans in which every machine is closed, whatever calendars they follow. */
export function standstills({ closed, lanes }) {
  const edges = closed
    .flatMap(({ start, end, machines }) => [[start, machines.length], [end, -machines.length]])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  let shut = 0;
  return edges.flatMap(([start, change], index) => {
    shut += change;
    return shut === lanes.length ? [{ start, end: edges[index + 1][0] }] : [];
  });
}

export class Viewport {
  folds = [];
  left = 0;
  length = DAY;
  width = 1;

  /** Fold these spans, and keep the same times on screen. */
  fold(spans) {
    const [start, end] = [this.timeAt(0), this.timeAt(this.width)];
    let saved = 0;
    this.folds = spans
      .filter((span) => span.end - span.start > FOLDED)
      .map((span) => {
        const position = span.start - saved;
        saved += span.end - span.start - FOLDED;
        return { ...span, position };
      });
    this.show(this.position(start), this.position(end));
  }

  position(time) {
    const fold = foldBefore(this.folds, "start", time);
    if (!fold) return time;
    if (time >= fold.end) return fold.position + FOLDED + time - fold.end;
    return fold.position + (FOLDED * (time - fold.start)) / (fold.end - fold.start);
  }

  timeAt(x) {
    const position = this.left + x / this.scale;
    const fold = foldBefore(this.folds, "position", position);
    if (!fold) return position;
    const past = position - fold.position;
    if (past >= FOLDED) return fold.end + past - FOLDED;
    return fold.start + (past * (fold.end - fold.start)) / FOLDED;
  }

  isFolded(time) {
    return time < foldBefore(this.folds, "start", time)?.end;
  }

  /** Pixels a second, outside the folds. */
  get scale() {
    return this.width / this.length;
  }

  x(time) {
    return (this.position(time) - this.left) * this.scale;
  }

  show(left, right) {
    this.left = left;
    this.length = Math.min(LONGEST, Math.max(SHORTEST, right - left));
  }

  /** Bring `time` to a share of the width. */
  place(time, share) {
    this.left = this.position(time) - share * this.length;
  }

  pan(pixels) {
    this.left += pixels / this.scale;
  }

  zoom(factor, x = this.width / 2) {
    const anchor = this.timeAt(x);
    this.show(0, this.length / factor);
    this.place(anchor, x / this.width);
  }

  /** Show `start` to `end` with a margin on both sides. */
  frame(start, end) {
    const [left, right] = [this.position(start), this.position(end)];
    const margin = 0.02 * (right - left);
    this.show(left - margin, right + margin);
  }
}
