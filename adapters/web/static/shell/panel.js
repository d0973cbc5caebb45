// The panel beside every view, for the selected order or machine.

import { board, selectOrder } from "../core/store.js";
import { html, useLayoutEffect, useRef } from "../parts/html.js";
import { MachineDetails } from "../views/machine.js";
import { OrderDetails } from "../views/order.js";

const PANEL_JOBS = 8;

export function Panel({ model }) {
  const order = model.orders.get(board.selected);
  const lane = model.lanes.find(({ name }) => name === board.machine);
  if (!order && !lane) return null;
  return html`
    <${Frame} name=${order?.id ?? lane.name}>
      ${order ? html`<${OrderDetails} order=${order} />` : html`<${MachineDetails} lane=${lane} jobs=${PANEL_JOBS} />`}
    <//>`;
}

/** Takes the focus from a list, whose end is many tabs away, and gives it back. The chart keeps its own. */
function Frame({ name, children }) {
  const panel = useRef();
  useLayoutEffect(() => {
    const [from, element] = [document.activeElement, panel.current];
    if (from.id !== "canvas") element.focus({ preventScroll: true });
    return () => element.contains(document.activeElement) && from.focus({ preventScroll: true });
  }, [name]);
  return html`
    <aside id="panel" class="card" ref=${panel} tabindex="-1" aria-label=${name}>
      <button class="plain close" aria-label="Close the panel" title="Close (Escape)" onClick=${() => selectOrder(null)}>✕</button>
      ${children}
    </aside>`;
}
