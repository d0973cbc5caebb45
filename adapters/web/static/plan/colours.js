// Colours for bars: by order, by family or by lateness.

import { board } from "../core/store.js";

// Lightness, chroma and hue. These are picked to differ most; further ones lie a golden angle apart.
const FIRST = [
  "0.77 0.12 255", "0.81 0.125 58", "0.82 0.125 155", "0.78 0.115 305", "0.9 0.135 98", "0.87 0.08 205",
  "0.77 0.125 10", "0.72 0.095 190", "0.89 0.06 340", "0.72 0.075 70", "0.84 0.025 260", "0.74 0.135 125",
];
const TONES = ["0.82 0.095", "0.75 0.115", "0.88 0.075"];
const FEW_ORDERS = 30; // more than this cannot be told apart by colour

export const LATENESS = {
  late: { name: "Late", colour: "oklch(0.72 0.16 22)" },
  risk: { name: "At risk", colour: "oklch(0.87 0.12 85)" },
  fine: { name: "On time", colour: "oklch(0.81 0.06 252)" },
};

const nth = (slot) => `oklch(${FIRST[slot] ?? `${TONES[slot % TONES.length]} ${((slot * 137.508) % 360).toFixed(1)}`})`;

/** Gives names their colours. A name keeps its own for as long as it is among them. */
function palette() {
  let slots = new Map();
  return (names) => {
    slots = new Map(names.filter((name) => slots.has(name)).map((name) => [name, slots.get(name)]));
    const taken = new Set(slots.values());
    let free = 0;
    for (const name of names) {
      while (taken.has(free)) free += 1;
      if (!slots.has(name)) slots.set(name, free++);
    }
    return new Map([...slots].map(([name, slot]) => [name, nth(slot)]));
  };
}

export const orderColours = palette();

const familyPalette = palette();
const NO_FAMILY = "oklch(0.84 0.03 252)";
export const NAMED_FAMILIES = 12;

/** A family that is a colour's name, such as a paint, gets a tint of it on which labels can be read. */
const ownColour = (name) =>
  /^[a-z]+$/i.test(name) && CSS.supports("color", `oklch(from ${name} l c h)`) && `oklch(from ${name} calc(0.6 + 0.34 * l) min(c, 0.16) h)`;

/** Where there are too many to name, those that steps state are told apart, and mere products are not. */
export function familyColours(operations) {
  const among = (some) => [...new Set(some.map(({ family }) => family))].sort();
  const [all, stated] = [among(operations), among(operations.filter((op) => op.family !== op.order.product))];
  const colours = familyPalette(all.length > NAMED_FAMILIES && stated.length ? stated : all);
  return new Map([...colours].map(([name, colour]) => [name, (stated.includes(name) && ownColour(name)) || colour]));
}

export const colourMode = (model) => board.colourBy ?? (model.orders.size > FEW_ORDERS ? "lateness" : "order");

const MODES = {
  order: (order) => order.colour,
  family: (order, op = order.operations.find(({ familyColour }) => familyColour)) => op?.familyColour ?? NO_FAMILY,
  lateness: (order) => LATENESS[order.late ? "late" : order.atRisk ? "risk" : "fine"].colour,
};

/** The function from an order, and perhaps one of its operations, to a colour. */
export const colouring = (model) => MODES[colourMode(model)];
