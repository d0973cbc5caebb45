// One of the three summaries above the chart: a headline, and the rows behind it.

import { html } from "../parts/html.js";

export function Tile({ title, headline, note, link, empty, children }) {
  const rows = [children].flat(Infinity).filter(Boolean);
  return html`
    <section class="card tile" aria-label=${title}>
      <div class="heading"><h2>${title}</h2>${link}</div>
      <strong>${headline}</strong>
      <p class="quiet note">${note}</p>
      ${rows.length ? html`<ul>${rows}</ul>` : empty && html`<p class="instead">${empty}</p>`}
    </section>`;
}
