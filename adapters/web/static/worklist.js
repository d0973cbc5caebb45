// What each machine does next, as sheets to print. An open list does not change under its reader.

import { byId, el, fill, offer, table } from "./dom.js";
import { figure, fullMoment, moment } from "./format.js";
import { isDone } from "./model.js";
import { board, now } from "./store.js";

const ALL = "";
const COLUMNS = [
  ["Start"], ["End"], ["Order"], ["Batch", "number"], ["Product"], ["Pieces", "number"], ["Next"], ["Done"],
];

export function mountWorkList() {
  byId("open-worklist").onclick = () => board.model && openWorkList(ALL);
  byId("worklist-machine").onchange = showSheets;
  byId("print").onclick = () => print();
}

export function openWorkList(machine) {
  const machines = board.model.lanes.map(({ name }) => [name, name]);
  offer(byId("worklist-machine"), [[ALL, "All machines"], ...machines]);
  byId("worklist-machine").value = machine;
  showSheets();
  byId("worklist").showModal();
}

function showSheets() {
  const wanted = byId("worklist-machine").value;
  const lanes = board.model.lanes.filter(({ name }) => wanted === ALL || name === wanted);
  fill(byId("worklist-sheets"), lanes.map((lane) => sheet(lane, now())));
}

function sheet(lane, time) {
  const { shop, plan } = board.model;
  const rows = lane.operations.filter((op) => !isDone(op, time)).map(row);
  const stamp = `${shop.name} · revision ${plan.revision} · as of ${fullMoment(time)}`;
  return el(
    "section",
    { class: "sheet" },
    el("h3", {}, lane.name, " ", el("small", {}, lane.stage)),
    el("p", { class: "quiet" }, stamp),
    lane.outages.filter(({ end }) => end > time).map(downtime),
    rows.length ? table(COLUMNS, rows) : el("p", { class: "nothing" }, "No work is planned."),
  );
}

function downtime({ start, end }) {
  const until = end === Infinity ? "further notice" : moment(end);
  return el("p", { class: "bad" }, `✕ Down from ${moment(start)} until ${until}`);
}

function row(op) {
  const next = op.order.operations.find((other) => other.batch === op.batch && other.start > op.start);
  const changeover = op.changeover && el("div", {}, el("small", {}, `Change over ${moment(op.changeover)}`));
  return [
    [el("time", {}, moment(op.start)), changeover],
    el("time", {}, moment(op.end)),
    el("b", {}, op.order.id),
    op.batch,
    op.order.product,
    figure(op.quantity, 0),
    next?.lane.name ?? "–",
    el("i", { class: "tick" }),
  ];
}
