// Building elements. Strings only ever become text nodes, so no id or name can turn into markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

export const el = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace a node's children. Keyboard focus stays on the element with the same `data-key`. */
export function fill(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...present(children));
  if (key) node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** Swap only the children that differ, so that a ticking clock does not disturb a reader. */
export function refresh(node, children) {
  children.forEach((child, index) => {
    const old = node.children[index];
    if (!old) node.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
}

/** Set text only if it differs, so that a screen reader does not repeat it. */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Give a select these [value, label] pairs, and keep its choice if that is still among them. */
export function offer(select, choices) {
  const chosen = select.value;
  fill(select, choices.map(([value, label]) => el("option", { value }, label)));
  if (choices.some(([value]) => value === chosen)) select.value = chosen;
}

export const swatch = (order) => el("i", { class: "swatch", style: { background: order.colour } });

export function meter(share, ...marks) {
  const width = `${(100 * Math.min(1, Math.max(0, share))).toFixed(1)}%`;
  return el("span", { class: "meter", "aria-hidden": true }, el("i", { style: { width } }), marks);
}

/** A table whose columns are [heading, class] pairs. */
export function table(columns, rows) {
  const cells = (tag, values) =>
    el("tr", {}, values.map((value, index) => el(tag, { class: columns[index][1] }, value)));
  return el(
    "table",
    {},
    el("thead", {}, cells("th", columns.map(([heading]) => heading))),
    el("tbody", {}, rows.map((row) => cells("td", row))),
  );
}
