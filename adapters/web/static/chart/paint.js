// One frame of the chart, back to front.

import { dueMarks, paintAxis, ticks } from "./axis.js";
import { boxOf, edgeAt, paintBars, paintLabels, visibleBars } from "./bars.js";
import { paintDrag, paintMoves, paintRoute } from "./traces.js";

/** Paint a scene, and return what the pointer can hit in it. */
export function paint(given) {
  const { pen, view } = given;
  const scene = { ...given, start: view.timeAt(0), end: view.timeAt(view.width) };
  scene.dues = dueMarks(scene);
  const [bars, marks] = [visibleBars(scene), ticks(scene)];
  pen.textBaseline = "middle";
  paintGround(scene, marks);
  paintClosedHours(scene);
  paintOvertime(scene);
  const outages = paintBreakdowns(scene);
  paintBars(scene, bars);
  paintRoute(scene);
  paintMoves(scene, bars);
  paintLabels(scene, bars);
  paintDrag(scene);
  paintAxis(scene, marks);
  return { bars, outages, dues: scene.dues };
}

function paintGround({ pen, view, theme, model, top, laneHeight, height }, { days, hours }) {
  pen.fillStyle = theme.card;
  pen.fillRect(0, 0, view.width, height);
  let y = top;
  model.shop.stages.forEach(({ machines }, index) => {
    pen.fillStyle = index % 2 ? theme.band : theme.card;
    pen.fillRect(0, y, view.width, machines.length * laneHeight);
    pen.fillStyle = theme.rule;
    pen.fillRect(0, y, view.width, 1);
    y += machines.length * laneHeight;
  });
  pen.globalAlpha = 0.55;
  for (const time of hours.length ? hours : days) {
    pen.fillRect(Math.round(view.x(time)), 0, 1, height);
  }
  pen.globalAlpha = 1;
}

function paintClosedHours(scene) {
  const { pen, view, theme, model, top, laneHeight } = scene;
  pen.fillStyle = theme.closed;
  for (const { start, end, bands } of model.closed) {
    if (end < scene.start || start > scene.end) continue;
    const [left, right] = [edgeAt(view, start), edgeAt(view, end)];
    for (const { first, lanes } of bands) {
      pen.fillRect(left, top + first * laneHeight, right - left, lanes * laneHeight);
    }
  }
}

function paintOvertime(scene) {
  const { pen, theme, model } = scene;
  for (const lane of model.lanes) {
    for (const span of lane.overtime) {
      const { x, y, width, height } = boxOf(scene, { lane, ...span });
      pen.fillStyle = theme["good-wash"];
      pen.fillRect(x, y - 3, width, height + 5);
      pen.fillStyle = theme.good;
      pen.fillRect(x, y + height, width, 2);
    }
  }
}

function paintBreakdowns(scene) {
  const { pen, theme, model } = scene;
  const boxes = model.lanes.flatMap((lane) =>
    lane.outages.map((outage) => ({ ...boxOf(scene, { lane, ...outage }), outage })),
  );
  pen.strokeStyle = theme.bad;
  pen.lineWidth = 1;
  for (const { x, y, width, height } of boxes) {
    for (const [fill, alpha] of [[theme["bad-wash"], 1], [theme.breakdown, 0.5]]) {
      pen.fillStyle = fill;
      pen.globalAlpha = alpha;
      pen.fillRect(x, y, width, height);
    }
    pen.globalAlpha = 1;
    pen.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
  }
  return boxes;
}
