// The theme's colours for the canvas.

const INKS = "card band rule edge ink quiet closed bar-ink accent bad bad-wash good good-wash".split(" ");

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
