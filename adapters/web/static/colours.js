// A colour for each order, and the theme's colours for the canvas.

// Lightness, chroma and hue. These are picked to differ most; further ones lie a golden angle apart.
const FIRST = [
  "0.77 0.12 255", "0.81 0.125 58", "0.82 0.125 155", "0.78 0.115 305", "0.9 0.135 98", "0.87 0.08 205",
  "0.77 0.125 10", "0.72 0.095 190", "0.89 0.06 340", "0.72 0.075 70", "0.84 0.025 260", "0.74 0.135 125",
];
const TONES = ["0.82 0.095", "0.75 0.115", "0.88 0.075"];
const INKS = "card band rule edge ink quiet closed bar-ink accent bad bad-wash".split(" ");

let slots = new Map();

/** An order keeps its colour while it is in the plan. */
export function orderColours(ids) {
  slots = new Map(ids.filter((id) => slots.has(id)).map((id) => [id, slots.get(id)]));
  const taken = new Set(slots.values());
  let free = 0;
  return ids.map((id) => {
    while (taken.has(free)) free += 1;
    if (!slots.has(id)) slots.set(id, free++);
    const slot = slots.get(id);
    const hue = ((slot * 137.508) % 360).toFixed(1);
    return `oklch(${FIRST[slot] ?? `${TONES[slot % TONES.length]} ${hue}`})`;
  });
}

/** The theme's variables as plain colours, with the hatchings that are made from them. */
export function readTheme(canvas) {
  const theme = { font: getComputedStyle(canvas).fontFamily };
  for (const name of INKS) {
    canvas.style.color = `var(--${name})`;
    theme[name] = getComputedStyle(canvas).color;
  }
  theme.changeover = hatching(theme.quiet, 4, "M-1 5L5 -1M-1 1L1 -1M3 5L5 3");
  theme.breakdown = hatching(theme.bad, 8, "M0 0L8 8M8 0L0 8");
  return theme;
}

function hatching(colour, size, path) {
  const pen = new OffscreenCanvas(size, size).getContext("2d");
  pen.strokeStyle = colour;
  pen.stroke(new Path2D(path));
  return pen.createPattern(pen.canvas, "repeat");
}
