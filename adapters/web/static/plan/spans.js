// Sorted lists of { start, end } in epoch seconds.

/** Sorted, with those that touch joined. */
export function merged(spans) {
  const joined = [];
  for (const { start, end } of [...spans].sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last?.end >= start) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

/** What is left from `start` to `end` outside the pauses, which are merged. */
export function outside(pauses, start, end) {
  let [index, high] = [0, pauses.length];
  while (index < high) {
    const middle = (index + high) >> 1;
    if (pauses[middle].end <= start) index = middle + 1;
    else high = middle;
  }
  const left = [];
  let from = start;
  for (; index < pauses.length && pauses[index].start < end; index++) {
    if (from < pauses[index].start) left.push({ start: from, end: pauses[index].start });
    from = pauses[index].end;
  }
  if (from < end) left.push({ start: from, end });
  return left;
}

export const without = (spans, pauses) => spans.flatMap(({ start, end }) => outside(pauses, start, end));

/** Seconds of the spans that lie from `from` to `to`. */
export const within = (spans, from, to) =>
  spans.reduce((sum, { start, end }) => sum + Math.max(0, Math.min(end, to) - Math.max(start, from)), 0);
